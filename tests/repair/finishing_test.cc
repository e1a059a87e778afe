// What goes out of a damaged capture, and the facts that only the finishing pass can act on.
#include <gtest/gtest.h>

#include "fuzz/guarantees.h"
#include "pcapmend/engine/pipeline.h"
#include "support/damage.h"
#include "support/run.h"
#include "support/wrapping.h"

namespace pcapmend::test {
namespace {

constexpr size_t kEthernetAndIpv4Bytes = 34;

Buffer WithLastByteFlipped(const Capture& c, Buffer bytes, size_t index) {
  bytes.at(c.Data(index) + c.packets[index].caplen() - 1) ^= 1U;
  return bytes;
}

Packets WithHeadersOnly(Packets packets, size_t index) {
  packets[index] = Sliced(packets[index], kEthernetAndIpv4Bytes);
  return packets;
}

const Place& OnlyPlace(const Outcome& outcome, Code code) {
  static const Place kNone;
  EXPECT_EQ(outcome.Count(code), 1U) << outcome;
  return outcome.Has(code) ? outcome.report.Find(code)->places.at(0) : kNone;
}

Outcome CheckPipe(const Buffer& input) {
  const Settings settings;
  Pipeline pipeline(settings, nullptr);
  pipeline.Feed(input);
  return {pipeline.Finish()};
}

class FinishingTest : public testing::TestWithParam<Flavor> {
 protected:
  // The outcome, once the report, a check and another chunking have been seen to agree with the output.
  static Outcome RepairAndVerify(const Buffer& input, const Settings& settings = {}) {
    EXPECT_EQ(fuzz::BrokenGuarantee(input, {.settings = settings, .chunking = 7}), "");
    return Repair(input, settings);
  }

  Buffer WithGap(const Buffer& bytes) const { return Insert(bytes, c_.Start(60), Noise(50)); }

  // In these packets, IPv4 carries TCP or UDP.
  static constexpr size_t kEarly = 21;
  static constexpr size_t kLate = 71;
  const Capture c_{GetParam(), Traffic{.count = 80}};
  const Buffer flipped_ = WithLastByteFlipped(c_, c_.bytes, kEarly);
};

TEST_P(FinishingTest, APacketThatLostBytesKeepsOnlyItsHeaders) {
  const Buffer damaged = Erase(c_.bytes, c_.Data(kEarly) + 40, c_.Data(kEarly) + 43);
  EXPECT_EQ(RepairAndVerify(damaged).packets(), WithHeadersOnly(c_.packets, kEarly));
  EXPECT_EQ(RepairAndVerify(damaged, {.partial = Partial::kDrop}).packets(), Without(c_.packets, kEarly));
  EXPECT_GT(RepairKeepingAll(damaged).packets().at(kEarly).caplen(), 40U);
}

TEST_P(FinishingTest, APacketThatRunsIntoZerosKeepsWhatCameBeforeThem) {
  const Buffer damaged = Cut(c_.bytes, c_.Data(kLate) + 30) + Zeros(4096);
  EXPECT_EQ(RepairAndVerify(damaged).packets(), First(c_.packets, kLate) + Packets{Sliced(c_.packets[kLate], 30)});
}

TEST_P(FinishingTest, AGapGivesWrongChecksumsOnBothSidesOfItAMeaning) {
  const Outcome outcome = RepairAndVerify(WithGap(WithLastByteFlipped(c_, flipped_, kLate)));
  EXPECT_EQ(outcome.packets(), WithHeadersOnly(WithHeadersOnly(c_.packets, kEarly), kLate));
  ASSERT_EQ(outcome.Count(Code::kChecksumWrong), 2U);
  const std::vector<Place>& places = outcome.report.Find(Code::kChecksumWrong)->places;
  EXPECT_EQ(places[0].offset, c_.Start(kEarly));
  EXPECT_EQ(places[1].offset, c_.Start(kLate) + 50);
  EXPECT_EQ(places[1].packet, kLate + 1);
}

TEST_P(FinishingTest, ACutEndSaysNothingAgainstThePacketsBeforeIt) {
  EXPECT_EQ(RepairAndVerify(Cut(flipped_, c_.Start(kLate) + 9)).output, Cut(flipped_, c_.Start(kLate)));
}

TEST_P(FinishingTest, WhereWrongChecksumsAreCommonTheyProveNothing) {
  Buffer bytes = c_.bytes;
  for (size_t i = 0; i < 55; ++i) bytes = WithLastByteFlipped(c_, bytes, i);
  EXPECT_EQ(RepairAndVerify(WithGap(bytes)).output, bytes);
}

TEST_P(FinishingTest, LaterPlacesAreNumberedWithoutAPacketThatIsLeftOut) {
  const Outcome outcome = RepairAndVerify(WithGap(flipped_), {.partial = Partial::kDrop});
  EXPECT_EQ(outcome.packets(), Without(c_.packets, kEarly));
  EXPECT_EQ(OnlyPlace(outcome, Code::kFramingLost).packet, 60U);
}

TEST_P(FinishingTest, InALargeCaptureOnlyTheFirstPacketsWaitForTheFinishingPass) {
  const Capture c(GetParam(), Traffic{.count = 5000, .max_payload = 700});
  const Buffer spoilt = WithLastByteFlipped(c, WithLastByteFlipped(c, c.bytes, kEarly), 4900);
  const Buffer damaged = Insert(Insert(spoilt, c.Start(4950), Noise(50)), c.Start(60), Noise(50));
  const Settings drop{.partial = Partial::kDrop};
  const Outcome outcome = Repair(damaged, drop);
  EXPECT_TRUE(outcome.packets() == Without(Without(c.packets, 4900), kEarly));
  ASSERT_EQ(outcome.Count(Code::kFramingLost), 2U);
  EXPECT_EQ(outcome.report.Find(Code::kFramingLost)->places.at(1).packet, 4949U);
  EXPECT_EQ(outcome.report.outputs.at(0).packets, 4998U);
  EXPECT_EQ(Check(damaged, drop).report.packets, 4998U);
}

TEST_P(FinishingTest, APacketThatIsTrimmedLateGetsItsComment) {
  const Contents contents = Read(RepairAndVerify(WithGap(flipped_), {.annotate = true}).output);
  EXPECT_EQ(contents.comments.at(kEarly), "pcapmend: partial (checksum-wrong)");
}

TEST_P(FinishingTest, LateHeadersAndLateDoubtsMeetInOnePass) {
  const Capture nano(kFlavors[2], Traffic{.seed = 2});
  const Capture raw(kPcap, Traffic{.linktype = kLinkRaw, .seed = 3});
  const Buffer joined = WithGap(flipped_) + nano.bytes + raw.bytes;
  const Packets ethernet = WithHeadersOnly(c_.packets, kEarly) + nano.packets;
  EXPECT_EQ(RepairAndVerify(joined).packets(), ethernet + raw.packets);
  EXPECT_EQ(RepairAndVerify(joined, {.to = Format::kPcap}).packets(), ethernet);
}

TEST_P(FinishingTest, AStreamIsRefusedOnlyIfAWrongPacketWentOut) {
  constexpr Delivery kStream{.to_stream = true};
  EXPECT_TRUE(Repair(WithGap(flipped_), {}, kStream).Has(Code::kStreamCannotTakeBack));
  EXPECT_TRUE(HasOutput(Repair(WithGap(flipped_), {.partial = Partial::kKeep}, kStream).verdict()));
  const Buffer late = WithGap(WithLastByteFlipped(c_, c_.bytes, kLate));
  EXPECT_EQ(Repair(late, {}, kStream).packets(), WithHeadersOnly(c_.packets, kLate));
}

TEST_P(FinishingTest, ACheckOfAPipeReportsTheRangeInDoubt) {
  const Outcome outcome = CheckPipe(WithGap(flipped_));
  EXPECT_GT(OnlyPlace(outcome, Code::kPacketsUnchecked).suspect.value_or(PacketRange{}).last, kEarly);
  EXPECT_FALSE(CheckPipe(WithGap(c_.bytes)).Has(Code::kPacketsUnchecked));
}

TEST_P(FinishingTest, InACorruptStreamTroubleStartsAtTheFirstWrongChecksum) {
  Packets packets = c_.packets;
  packets[10].data[12] = 0x88;  // a protocol without checksums, before the trouble
  packets[30].data[12] = 0x88;  // and after it
  const Capture c(GetParam(), packets);
  const Buffer packed = StoredGzip(c.bytes);
  const size_t header_bytes = packed.size() - c.bytes.size() - 8;
  Buffer corrupt = packed;
  corrupt.at(header_bytes + c.Data(kEarly) + 45) ^= 1U;
  corrupt.at(header_bytes + c.Data(kLate)) ^= 4U;  // an address that no checksum covers

  const Outcome outcome = RepairAndVerify(corrupt);
  const Packets trusted = Without(Without(Without(packets, kLate), 30), kEarly);
  EXPECT_EQ(outcome.packets(), trusted);
  EXPECT_EQ(OnlyPlace(outcome, Code::kCompressedStreamCorrupt).packet, kEarly + 1);
  EXPECT_EQ(RepairAndVerify(corrupt, {.partial = Partial::kDrop}).packets(), Without(trusted, 10));
  EXPECT_EQ(RepairKeepingAll(corrupt).report.packets, packets.size());
  EXPECT_TRUE(Repair(corrupt, {}, {.to_stream = true}).Has(Code::kStreamCannotTakeBack));
  EXPECT_EQ(OnlyPlace(CheckPipe(corrupt), Code::kCompressedStreamCorrupt).suspect.value_or(PacketRange{}).last, 80U);
}

TEST_P(FinishingTest, WithoutChecksumsTroubleStartsBeforeTheFirstWildTime) {
  const Capture c(GetParam(), Traffic{.count = 80, .linktype = kLinkUser0});
  Buffer corrupt = StoredGzip(c.bytes);
  const size_t header_bytes = corrupt.size() - c.bytes.size() - 8;
  const size_t top_of_time = c.flavor.classic() ? 3 : 13;
  corrupt.at(header_bytes + c.Start(50) + top_of_time) ^= 8U;
  EXPECT_EQ(RepairAndVerify(corrupt).packets(), First(c.packets, 49));
}

TEST_P(FinishingTest, ADownloadThatWasTriedAgainGivesEachPacketOnce) {
  const Buffer first = Cut(c_.bytes, c_.Data(50) + 9);
  const Buffer second = Cut(c_.bytes, c_.Start(30) + 5);
  for (const Partial partial : {Partial::kTrim, Partial::kKeep, Partial::kDrop}) {
    EXPECT_EQ(RepairAndVerify(first + c_.bytes, {.partial = partial}).output, c_.bytes);
    EXPECT_EQ(RepairAndVerify(first + second + c_.bytes, {.partial = partial}).output, c_.bytes);
  }
}

TEST_P(FinishingTest, TheNextTryIsNoPayloadWhereTheClockJumps) {
  Packets packets;
  for (const int64_t start : {1'400'000'000, 1'700'000'000, 1'500'000'000, 1'600'000'000}) {
    packets = packets + MakePackets({.count = 5, .start_seconds = start});
  }
  const Capture merged(GetParam(), packets);
  for (size_t index = 1; index < packets.size(); ++index) {
    EXPECT_EQ(Repair(Cut(merged.bytes, merged.Data(index) + 9) + merged.bytes).packets(), packets) << index;
  }
}

TEST_P(FinishingTest, ACutTryAfterAWholeDownloadAddsNoPacket) {
  for (const size_t size : {c_.Start(30) + 5, c_.Data(30) - 1, c_.Data(30) + 9}) {
    for (const Partial partial : {Partial::kTrim, Partial::kKeep, Partial::kDrop}) {
      EXPECT_EQ(RepairAndVerify(c_.bytes + Cut(c_.bytes, size), {.partial = partial}).packets(), c_.packets) << size;
    }
  }
}

TEST_P(FinishingTest, CapturesThatOnlyStartAlikeBothStay) {
  const Capture other(GetParam(), Without(c_.packets, 5));
  const Outcome outcome = RepairAndVerify(Cut(other.bytes, other.Start(30) + 5) + c_.bytes);
  EXPECT_EQ(outcome.packets(), First(other.packets, 30) + c_.packets);
  EXPECT_EQ(RepairAndVerify(c_.bytes + c_.bytes).packets(), c_.packets + c_.packets);
}

TEST_P(FinishingTest, AWritersHabitIsNoSignOfACutDownload) {
  Packets packets = c_.packets;
  for (Packet& packet : packets) packet.original = 0;
  const Buffer once = Capture(GetParam(), packets).bytes;
  EXPECT_EQ(RepairAndVerify(once + once).report.packets, 2 * c_.packets.size());
}

TEST_P(FinishingTest, ScrubLeavesOutTheTailOfAnOlderCapture) {
  const Capture older(GetParam(), Traffic{.count = 160, .seed = 2, .start_seconds = 1'698'000'000});
  const Buffer overwritten = Overwrite(older.bytes, 0, c_.bytes);
  EXPECT_GT(RepairAndVerify(overwritten).report.packets, 140U);
  EXPECT_EQ(RepairAndVerify(overwritten, {.scrub = true}).packets(), c_.packets);
}

INSTANTIATE_TEST_SUITE_P(, FinishingTest, testing::Values(kPcap, kFlavors[5]),
                         [](const testing::TestParamInfo<Flavor>& flavor) { return flavor.param.name(); });

}  // namespace
}  // namespace pcapmend::test
