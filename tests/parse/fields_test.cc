// What a report says of a capture's fields, and what a repair writes into them.
#include <gtest/gtest.h>

#include "support/run.h"

namespace pcapmend::test {
namespace {

class FieldsTest : public testing::TestWithParam<Flavor> {
 protected:
  const Flavor f_ = GetParam();
  const Capture c_{f_};
};

using ClassicFieldsTest = FieldsTest;
using BlockFieldsTest = FieldsTest;

INSTANTIATE_TEST_SUITE_P(, FieldsTest, testing::ValuesIn(kFlavors), testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(, ClassicFieldsTest, testing::ValuesIn(kFlavors.begin(), kFlavors.end() - 2),
                         testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(, BlockFieldsTest, testing::ValuesIn(kFlavors.end() - 2, kFlavors.end()),
                         testing::PrintToStringParamName());

TEST_P(FieldsTest, DescribesTheCapture) {
  const Report report = Check(c_.bytes).report;
  EXPECT_EQ(report.format, f_.format);
  EXPECT_EQ(report.interfaces, Read(c_.bytes).interfaces);
  EXPECT_EQ(report.earliest, c_.packets.front().time);
  EXPECT_EQ(report.latest, c_.packets.back().time);
  EXPECT_EQ(report.bytes.kept, c_.bytes.size());
}

TEST_P(FieldsTest, ACutAtEveryOffsetKeepsEveryWholePacket) {
  const Capture c(f_, Traffic{.count = 4});
  for (size_t size = 4, whole = 0; size < c.bytes.size(); ++size) {
    if (size >= c.Start(whole + 1)) ++whole;
    Packets expected = First(c.packets, whole);
    if (size > c.Data(whole)) expected.push_back(Sliced(c.packets[whole], size - c.Data(whole)));
    const bool between_blocks = size == c.Start(whole) || (!f_.classic() && size == f_.Section().size());
    const Outcome outcome = Repair(Cut(c.bytes, size));
    SCOPED_TRACE(testing::Message() << "cut at " << size << ": " << outcome);
    ASSERT_EQ(outcome.verdict(), between_blocks ? Verdict::kValid : Verdict::kTruncated);
    ASSERT_EQ(outcome.packets(), expected);
    ASSERT_EQ(Repair(Cut(c.bytes, size), {}, {.chunking = fuzz::kBytewise, .to_stream = true}).packets(), expected);
  }
}

TEST_P(FieldsTest, PlacesACutByOffsetAndPacket) {
  const Report report = Check(Cut(c_.bytes, c_.Data(7) + 10)).report;
  ASSERT_NE(report.Find(Code::kTruncatedTail), nullptr);
  const Place& place = report.Find(Code::kTruncatedTail)->places.at(0);
  EXPECT_EQ(place.offset, c_.Start(7));
  EXPECT_EQ(place.length, c_.Data(7) + 10 - c_.Start(7));
  EXPECT_EQ(place.packet, 8);
  EXPECT_EQ(report.partial_packets, 1);
  EXPECT_EQ(report.truncation.value().size, c_.Start(7));
}

TEST_P(FieldsTest, CountsEveryRepeatAndListsTheFirstFew) {
  Packets packets = c_.packets;
  for (Packet& packet : packets) --packet.original;
  const Outcome outcome = Repair(Capture(f_, packets).bytes, {.max_places = 3});
  ASSERT_EQ(outcome.Count(Code::kCaplenOverOriginal), packets.size());
  EXPECT_EQ(outcome.report.Find(Code::kCaplenOverOriginal)->places.size(), 3);
  EXPECT_EQ(outcome.report.bytes.changed, 4 * packets.size());
  EXPECT_EQ(outcome.output, c_.bytes);
}

TEST_P(ClassicFieldsTest, KeepsAnOversizeRecordOnRequest) {
  Packets packets = MakePackets({.linktype = 220, .resolution = f_.resolution});  // USB, with 64 bytes of header
  for (Packet& packet : packets) packet.SetData(Zeros(64) + packet.data);
  packets[5].SetData(Zeros(64) + Buffer(kUsualMaxCaplen, 'x'));
  const Buffer bytes = Capture(f_, packets).bytes;
  EXPECT_EQ(Repair(bytes).packets(), Sliced(packets, kUsualMaxCaplen));
  EXPECT_EQ(Repair(bytes, {.keep_oversize = true}).packets(), packets);
}

TEST_P(FieldsTest, AllowsTheLargerRecordsOfUsbPcap) {
  Packets packets = MakePackets({.linktype = 249, .resolution = f_.resolution});
  packets[5].SetData(Buffer(kMiB, 'x'));
  const Outcome outcome = Check(Capture(f_, packets, kMiB).bytes);
  EXPECT_EQ(outcome.Faults(), "") << outcome;
}

TEST_P(ClassicFieldsTest, OneRunListsEveryDeviation) {
  Buffer bytes = Overwrite(c_.bytes, 8, f_.U32(3600) + f_.U32(0) + f_.U32(60) + f_.U32(0x28000001));
  bytes = Cut(Overwrite(bytes, c_.OriginalField(2), f_.U32(1)), c_.Start(11) + 3);
  const Outcome outcome = Repair(bytes);
  EXPECT_EQ(outcome.Faults(),
            "truncated-record-header reserved-bits-nonzero caplen-over-snaplen "
            "reserved-field-nonzero fcs-length-without-flag caplen-over-original");
  EXPECT_EQ(outcome.packets(), First(c_.packets, 11));
}

TEST_P(ClassicFieldsTest, RestoresTheHeaderExactly) {
  EXPECT_EQ(Repair(c_.With32(0, 0)).output, c_.bytes);
  EXPECT_EQ(Repair(c_.With32(4, 0)).output, c_.bytes);
  EXPECT_EQ(Repair(c_.With32(8, 3600)).output, c_.bytes);
  EXPECT_EQ(Repair(c_.With32(16, 0)).output, c_.bytes);
  EXPECT_EQ(Repair(c_.With32(20, 0xfbff0001)).output, c_.bytes);
}

TEST_P(ClassicFieldsTest, KeepsAndReportsAnFcsLength) {
  const Buffer bytes = c_.With32(20, 0x24000001);
  const Outcome outcome = Repair(bytes);
  EXPECT_EQ(outcome.report.interfaces.at(0).fcs_bytes, 4);
  EXPECT_EQ(outcome.output, bytes);
}

TEST_P(BlockFieldsTest, EachInterfaceHasItsOwnClock) {
  const auto description = [&](uint8_t resolution, uint64_t offset_seconds) {
    return f_.Description(kLinkEthernet, 0,
                          f_.Options(f_.Option(9, {resolution}) + f_.Option(14, f_.U64(offset_seconds))));
  };
  Packet packet = c_.packets[0];
  packet.time = {0, 1536 * 1000};  // written as 1536 ticks
  const Buffer bytes = f_.Section() + description(3, 1'600'000'000) + description(0x80 | 10, 1'700'000'000) +
                       f_.Enhanced(packet, {}, 0) + f_.Enhanced(packet, {}, 1);
  const Report report = Check(bytes).report;
  EXPECT_EQ(report.earliest, (Time{1'600'000'001, 536'000'000}));
  EXPECT_EQ(report.latest, (Time{1'700'000'001, 500'000'000}));
  EXPECT_EQ(Repair(bytes, {.to = Format::kPcap}).packets(), Read(bytes).packets);
}

TEST_P(BlockFieldsTest, DropsTheOptionAndKeepsTheRest) {
  const auto with = [&](const Buffer& option) {
    const Buffer options = f_.Options(f_.Option(1, Text("before")) + option + f_.Option(1, Text("behind")));
    return c_.WithRecord(5, f_.Enhanced(c_.packets[5], options));
  };
  EXPECT_EQ(Repair(with(f_.Option(2, Zeros(3)))).output, with({}));
  EXPECT_EQ(Repair(with(f_.Option(1, Text("caf\xe9")))).output, with(f_.Option(1, Text("caf?"))));
  EXPECT_EQ(Repair(with(f_.Option(2, f_.U32(0xf001)))).output, with(f_.Option(2, f_.U32(1))));
}

TEST_P(BlockFieldsTest, KeepsSoundMetadataAroundDamage) {
  const Buffer names = f_.Names(f_.Option(1, Buffer{192, 0, 2, 1, 'a', 0}), f_.Comment("names"));
  const Buffer metadata = names + f_.Secrets("CLIENT_RANDOM 00 00\n") + f_.Custom(Text("vendor")) + f_.Statistics();
  EXPECT_EQ(Repair(Insert(c_.bytes, c_.Start(5), metadata + Noise(50) + metadata)).output,
            Insert(c_.bytes, c_.Start(5), metadata + metadata));
}

TEST_P(BlockFieldsTest, KeepsAStatedSectionLengthTrue) {
  const auto section = [&](const Buffer& blocks) {
    return f_.Section({}, static_cast<int64_t>(blocks.size())) + blocks;
  };
  const Buffer sound = f_.Description() + f_.Records(c_.packets);
  const Buffer bytes = Times(2, section(sound + f_.Statistics({}, 7)));
  EXPECT_EQ(Repair(bytes).output, Times(2, section(sound)));
  EXPECT_EQ(Repair(bytes, {}, {.to_stream = true}).output, Times(2, f_.Section() + sound));
  EXPECT_EQ(Check(Cut(section(sound), sound.size())).verdict(), Verdict::kTruncated);
}

TEST_P(BlockFieldsTest, ReportsASuppliedInterfaceAsInferred) {
  const Outcome outcome = Repair(f_.Section() + f_.Records(MakePackets({.linktype = kLinkLinuxSll})));
  const auto linktype = std::ranges::find(outcome.report.inferences, "linktype", &Inference::field);
  ASSERT_NE(linktype, outcome.report.inferences.end()) << outcome;
  EXPECT_EQ(linktype->value, "LINUX_SLL");
  EXPECT_NE(linktype->evidence, "");
}

}  // namespace
}  // namespace pcapmend::test
