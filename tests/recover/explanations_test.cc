// Where two readings of the same bytes compete, the true one wins.
#include <gtest/gtest.h>

#include "support/run.h"

namespace pcapmend::test {
namespace {

TEST(AsStated, SixteenZerosAreAFirstRecordOnlyBeforeAnother) {
  const Packets since_boot = MakePackets({.start_seconds = 0});
  const Buffer records = kPcap.Records(since_boot);
  EXPECT_EQ(Repair(kPcap.Header() + Zeros(16) + records).packets(), Packets(1) + since_boot);
  EXPECT_EQ(Repair(kPcap.Header() + Zeros(32) + records).packets(), since_boot);
  EXPECT_EQ(Check(kPcap.Header() + Zeros(16)).Faults(), "zero-filled-tail");
}

TEST(AsStated, AnEmptyFirstRecordAtTimeZeroMayHaveADialectsFields) {
  const Buffer interface_and_protocol = {2, 0, 0, 0, 8, 0, 0, 0};
  const Packets packets = Packets(1) + MakePackets({.count = 1, .start_seconds = 0});
  Buffer kuznetzov = Overwrite(kPcap.Header(), 0, Buffer{0x34, 0xCD, 0xB2, 0xA1});
  for (const Packet& packet : packets) kuznetzov = kuznetzov + Insert(kPcap.Record(packet), 16, interface_and_protocol);
  EXPECT_EQ(Repair(kuznetzov).packets(), packets);
  EXPECT_EQ(Check(kuznetzov).Faults(), "kuznetzov-dialect");
}

// From the tenth packet on the clock jumps by days, and each packet holds what reads as a better header than its own.
// Those lead to each other.
Capture WithAParallelChain() {
  Packets packets = OpaqueOfSize(30, 100);
  for (size_t i = 9; i < packets.size(); ++i) {
    packets[i].data = Overwrite(packets[i].data, 40, Cut(kPcap.Record(packets[i]), 16));
    if (i > 9) packets[i].time.seconds += static_cast<int64_t>(i) * 200'000;
  }
  return {kPcap, packets};
}

TEST(AsStated, ValidFileStaysThoughItsPacketsHoldABetterChain) {
  const Capture c = WithAParallelChain();
  const Outcome outcome = Repair(c.bytes);
  EXPECT_EQ(outcome.output, c.bytes);
  EXPECT_EQ(outcome.Faults(), "");
}

TEST(AsStated, RecordOfMegabytesIsNotSearchedForOthers) {
  constexpr uint16_t kEbhscr = 279;
  Packets packets = MakePackets({.linktype = kEbhscr});
  packets[5].SetData(Buffer(2 * kMiB + 1, 'x'));
  packets[6].time.seconds += 1'000'000;
  const Capture c(kPcap, packets, 8 * kMiB);
  EXPECT_TRUE(Repair(c.bytes).output == c.bytes);
}

TEST(AsStated, HugeOriginalLengthsOfAWriterMakeNoPacketPartialAfterAGap) {
  Packets packets = OpaqueOfSize(20, 50);
  for (size_t i = 8; i < packets.size(); ++i) packets[i].original = 100 * kMiB;
  packets[15].time = packets[10].time;
  const Capture c(kPcapng, packets);
  const Outcome outcome = Repair(Insert(c.bytes, c.Start(3), Noise(50)));
  EXPECT_EQ(outcome.output, c.bytes);
  EXPECT_EQ(outcome.report.partial_packets, 0U);
}

TEST(LostBytes, HeaderBeforeNothingButZerosGivesNoPacket) {
  const Capture c(kPcap, OpaqueOfSize(12, 100));
  EXPECT_EQ(Repair(Cut(c.bytes, c.Data(11)) + Zeros(50)).packets(), First(c.packets, 11));
}

TEST(Dialect, IsToldAlikeInAnyPiecesOfALongCapture) {
  const Capture c(kPcap, OpaqueOfSize(30, 10'000));
  const Buffer nokia = AsNokia(c.packets);
  EXPECT_TRUE(Repair(nokia, {}, {.chunking = 3}).output == c.bytes);
}

TEST(TimeUnit, LateNanosecondsAreToldAlikeInAnyPieces) {
  const Flavor nano = kFlavors[2];
  Packets packets = OpaqueOfSize(600, 20);
  for (uint32_t i = 0; i < packets.size(); ++i) packets[i].time.nanos = i < 520 ? i * 1001 : i * 1'000'001;
  const Capture c(nano, packets);
  EXPECT_EQ(Repair(c.With32(0, 0xa1b2c3d4), {}, {fuzz::kBytewise}).output, c.bytes);
}

TEST(Dialect, IsToldFromTwoRecordsAfterADamagedOne) {
  const Packets packets = MakePackets({.count = 3});
  const Buffer nokia = AsNokia(packets);
  EXPECT_EQ(Repair(Overwrite(nokia, 24, Noise(20))).packets(), Without(packets, 0));
}

TEST(Gaps, EstimateOfLostPacketsIsRoundedToTheNearest) {
  const Capture c(kPcap, OpaqueOfSize(20, 84));  // records of 100 bytes
  const auto estimate = [&](size_t size) {
    const Report report = Check(Insert(c.bytes, c.Start(10), Noise(size))).report;
    return report.findings.at(0).places.at(0).loss.value().estimated_packets;
  };
  EXPECT_EQ(estimate(349), 3U);
  EXPECT_EQ(estimate(350), 4U);
  EXPECT_EQ(estimate(60), std::nullopt) << "the rest of one record, after any number of bytes vanished";
  EXPECT_EQ(estimate(100'000), std::nullopt) << "the clock leaves no time for a thousand packets";
}

TEST(Gaps, ALineEndAfterTheLastRecordIsNoCut) {
  for (const Flavor flavor : kFlavors) {
    for (const char* end : {"\n", "\r\n", " "}) {
      EXPECT_EQ(Check(Capture(flavor).bytes + Text(end)).Faults(), "trailing-data") << flavor;
    }
  }
}

TEST(Gaps, ALineFeedThatCarriesOnTheClockIsACutHeader) {
  Packets packets = MakePackets({.count = 5});
  for (Packet& packet : packets) packet.time = {0x6500'000A, 0};
  EXPECT_EQ(Check(Capture(kPcap, packets).bytes + Text("\n")).Faults(), "truncated-record-header");
}

TEST(Gaps, ZerosThatStartInsideAHeaderAreAZeroFilledTail) {
  const Capture c(kPcap);
  const Outcome outcome = Check(Cut(c.bytes, c.Start(11) + 4) + Zeros(500));
  ASSERT_EQ(outcome.Faults(), "zero-filled-tail");
  EXPECT_EQ(outcome.report.findings.at(0).places.at(0).detail, "500 zeros");
}

TEST(Gaps, OnlyOneThatStartsLikeAHeaderClaimsAnOversizeRecord) {
  const Capture c(kPcap);
  EXPECT_EQ(Check(Insert(c.bytes, c.Start(5), Noise(100))).Faults(), "framing-lost");
  const Buffer time = Part(c.bytes, c.Start(5), c.CaplenField(5));
  EXPECT_TRUE(Check(Insert(c.bytes, c.Start(5), time + Noise(100))).Has(Code::kCaplenOverMaximum));
}

TEST(Gaps, RecordsWithAWritersShortOriginalLengthsAreFollowedAsStated) {
  Packets packets = OpaqueOfSize(30, 50);
  for (Packet& packet : packets) packet.time = {};
  Packets written = packets;
  for (Packet& packet : written) packet.original -= 4;
  const Capture c(kPcap, written);
  EXPECT_EQ(RepairKeepingAll(Insert(c.bytes, c.Start(15), Noise(50))).packets(), packets);
}

TEST(AsStated, OneHugeOriginalLengthMakesAPacketPartialAfterAGap) {
  Packets packets = OpaqueOfSize(20, 50);
  packets[10].original = 64 * kMiB;
  const Capture c(kPcapng, packets);
  EXPECT_EQ(Repair(Insert(c.bytes, c.Start(3), Noise(50)), {.partial = Partial::kDrop}).packets(),
            Without(packets, 10));
}

TEST(BlockContent, UnpaddedBlockEndsAtItsOwnTrailer) {
  // The second block's packet holds the number 256 just where the first would have its trailer at that size.
  Packets packets = OpaqueOfSize(12, 150);
  packets[6].data = Overwrite(packets[6].data, 252 - 182 - 28, kPcapng.U32(256));
  Buffer bytes = kPcapng.Header(kLinkUser0);
  for (const Packet& packet : packets) {
    const Buffer length = kPcapng.U32(182);
    bytes = std::move(bytes) + kPcapng.U32(6) + length + Part(kPcapng.Enhanced(packet), 8, 178) + length;
  }
  EXPECT_EQ(Repair(bytes).packets(), packets);
}

TEST(OtherLength, FlippedBitSparesThePacketAtWhichTheClockIsSet) {
  Packets packets = OpaqueOfSize(30, 50);
  for (size_t i = 10; i < packets.size(); ++i) packets[i].time.seconds += 1'000'000;
  const Capture c(kPcap, packets);
  EXPECT_EQ(RepairKeepingAll(c.With32(c.CaplenField(10), 50 + kMiB)).packets(), packets);
}

TEST(AsStated, JunkHeaderPaysForTheRecordsInTheLongestStretchThatIsSearched) {
  constexpr size_t kRecordBytes = 4096;
  constexpr size_t kCovered = 2 * kMiB / kRecordBytes;
  Packets packets = OpaqueOfSize(30 + kCovered + 30, kRecordBytes - 16);
  packets[30].SetData(Noise(kRecordBytes - 32));
  const Capture c(kPcap, packets);
  const Buffer junk = Noise(8) + Times(2, kPcap.U32(2 * kMiB - 16));
  EXPECT_TRUE(RepairKeepingAll(Insert(c.bytes, c.Start(30), junk)).packets() == packets);
}

}  // namespace
}  // namespace pcapmend::test
