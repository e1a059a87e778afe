// Damage that hits a header and leaves its length, and the odd but real records that must not be taken for it.
#include <gtest/gtest.h>

#include "support/run.h"

namespace pcapmend::test {
namespace {

Packets WithoutChecksums() {
  Packets packets = MakePackets({.count = 60, .linktype = kLinkUser0});
  for (size_t i = 0; i < packets.size(); ++i) packets[i].SetData(Noise(40 + i % 7, i + 1));
  return packets;
}

// The gap comes after the fifth packet.
class BlemishTest : public testing::TestWithParam<Flavor> {
 protected:
  Buffer WithGap(const Buffer& bytes) const { return Insert(bytes, capture.Start(5), Noise(40)); }
  static Packets Trusted(const Buffer& bytes) { return Repair(bytes, {.partial = Partial::kDrop}).packets(); }

  // The packets that are left when the one at `index` is doubted. In classic pcap, so is the one before it.
  Packets Around(size_t index) const {
    const size_t count = flavor.classic() ? 2 : 1;
    return Without(Without(capture.packets, index + 1 - count, count), 4, flavor.classic() ? 1 : 0);
  }

  const Flavor flavor = GetParam();
  const Capture capture{flavor, WithoutChecksums()};
};

INSTANTIATE_TEST_SUITE_P(, BlemishTest, testing::ValuesIn(kFlavors), [](const auto& one) { return one.param.name(); });

TEST_P(BlemishTest, TimeOutOfLineMakesAPacketPartial) {
  for (const int64_t seconds : {-3, -40'000, -900'000'000, 900'000'000}) {
    Packet hit = capture.packets[30];
    hit.time.seconds += seconds;
    EXPECT_EQ(Trusted(WithGap(capture.WithRecord(30, flavor.Record(hit)))), Around(30)) << seconds;
  }
}

TEST_P(BlemishTest, OriginalLengthLikeNoOtherMakesAPacketPartial) {
  for (const uint32_t original : {0U, 1U, 27'000U, 40'000'000U}) {
    EXPECT_EQ(Trusted(WithGap(capture.With32(capture.OriginalField(30), original))), Around(30)) << original;
  }
}

TEST_P(BlemishTest, DamageLaterInTheFileCountsToo) {
  const Buffer hit = capture.With32(capture.OriginalField(30), 27'000);
  const Outcome outcome = Repair(Insert(hit, capture.Start(50), Noise(40)));
  ASSERT_NE(outcome.report.Find(Code::kPartialPacket), nullptr);
  EXPECT_EQ(outcome.report.Find(Code::kPartialPacket)->places.at(0).packet, flavor.classic() ? 30U : 31U);
}

TEST_P(BlemishTest, OddFieldInAValidCaptureIsTheWriters) {
  Packet odd = capture.packets[30];
  odd.time.seconds -= 40'000;
  odd.original = 27'000;
  const Buffer valid = capture.WithRecord(30, flavor.Record(odd));
  EXPECT_EQ(Repair(valid, {.partial = Partial::kDrop}).output, valid);
}

TEST_P(BlemishTest, NeitherAWarningNorACutEndIsOtherDamage) {
  Packets packets = capture.packets;
  packets[30].original = 27'000;
  packets[40].original = 1;
  const Capture c(flavor, packets);
  EXPECT_EQ(Repair(c.bytes).report.partial_packets, 0U);
  EXPECT_EQ(Repair(Cut(c.bytes, c.Data(50) + 5)).report.partial_packets, 1U);
}

TEST(Blemish, FalseEmptyRecordsAreNoHabit) {
  Packets packets = WithoutChecksums();
  for (Packet& packet : packets) packet.SetData(packet.data + Zeros(8));
  const Capture c(kPcap, packets);
  Buffer damaged = Insert(c.bytes, c.Start(55), Noise(40));
  for (const size_t index : {40U, 30U, 20U, 10U}) damaged = Insert(damaged, c.Data(index) + 5, Noise(16, index));
  for (const size_t index : {54U, 40U, 30U, 20U, 10U}) packets = Without(packets, index);
  EXPECT_EQ(Repair(damaged, {.partial = Partial::kDrop}).packets(), packets);
}

TEST(Blemish, FalseEmptyRecordsWithHugeOriginalLengthsAreNoneEvenInACaptureThatJumps) {
  Packets packets = WithoutChecksums();
  for (size_t i = 0; i < packets.size(); ++i) packets[i].time.seconds += static_cast<int64_t>(i / 5) * 200'000;
  const Capture c(kPcap, packets);
  const Buffer tail_of_packet = kPcap.U32(2'164'264'984) + kPcap.U32(171) + Zeros(4) + kPcap.U32(28'901'635);
  const Buffer damaged = Insert(Insert(c.bytes, c.Start(32), tail_of_packet), c.Start(5), Noise(40));
  EXPECT_EQ(RepairKeepingAll(damaged).packets(), packets);
}

TEST(Blemish, OriginalLengthThatMayBePayloadIsNotShown) {
  for (const uint32_t caplen : {0U, 9U}) {
    Packets packets = WithoutChecksums();
    packets[30] = Sliced(packets[30], caplen);
    packets[30].original = 28'901'635;
    const Outcome outcome = Check(Capture(kPcap, packets).bytes);
    const Code code = caplen == 0 ? Code::kEmptyRecord : Code::kSlicedBelowSnaplen;
    ASSERT_TRUE(outcome.Has(code));
    EXPECT_EQ(outcome.report.Find(code)->places.at(0).detail.find("28901635"), std::string::npos);
  }
}

TEST(Blemish, LeavingThePacketOutDoesNotHideItsError) {
  const Capture c(kPcap, WithoutChecksums());
  const Outcome outcome = Repair(c.With32(c.OriginalField(30), 100 * kMiB), {.partial = Partial::kDrop});
  EXPECT_EQ(outcome.Faults(), "original-length-implausible");
  EXPECT_EQ(outcome.packets(), Without(c.packets, 29, 2));
}

TEST(Blemish, BlockLongerThanTheLookAheadIsNoOtherDamage) {
  const Capture c(kPcapng, WithoutChecksums());
  for (const Buffer& block : {kPcapng.Custom(Zeros(3 * kMiB)), kPcapng.Block(0x80000001, Zeros(3 * kMiB))}) {
    const Buffer valid = Insert(c.With32(c.OriginalField(30), 27'000), c.Start(40), block);
    EXPECT_EQ(Repair(valid).report.partial_packets, 0U);
  }
}

TEST_P(BlemishTest, ClockThatIsSetIsNoDamage) {
  Packets packets = capture.packets;
  for (size_t i = 30; i < packets.size(); ++i) packets[i].time.seconds -= 900'000'000;
  EXPECT_EQ(Trusted(WithGap(Capture(flavor, packets).bytes)), Without(packets, 4, flavor.classic() ? 1 : 0));
}

TEST_P(BlemishTest, ChecksumClearsThePacketBeforeADamagedHeader) {
  const Capture checked(flavor, Traffic{.count = 60});
  const Buffer hit = checked.With32(checked.OriginalField(30), 27'000);
  EXPECT_EQ(Trusted(Insert(hit, checked.Start(5), Noise(40))), Without(checked.packets, 30));
}

TEST(Blemish, WrongChecksumInARecordThatNeedsMendingMakesItPartial) {
  const Capture c(kPcap, Traffic{.count = 30});
  const Buffer flipped = c.With32(c.CaplenField(10), c.packets[10].caplen() | 1U << 20);
  EXPECT_EQ(Repair(flipped, {.partial = Partial::kDrop}).packets(), c.packets);
  const Buffer hit_twice = Overwrite(flipped, c.Start(11) - 1, Zeros(1));
  EXPECT_EQ(Repair(hit_twice, {.partial = Partial::kDrop}).packets(), Without(c.packets, 10));
}

TEST(Blemish, ChecksumsThatAreAllWrongMakeNoPacketPartial) {
  Packets packets = MakePackets({.count = 30, .start_seconds = 5});
  for (Packet& packet : packets) packet.data.back() ^= 1U;
  const Capture c(kPcap, packets);
  EXPECT_EQ(Repair(Insert(c.bytes, c.Start(20), Noise(40)), {.partial = Partial::kDrop}).packets(),
            Without(packets, 19));
}

TEST(Blemish, TwoDamagedOriginalLengthsAreNoHabit) {
  const Capture c(kPcapng, WithoutChecksums());
  const Buffer hit = Overwrite(c.With32(c.OriginalField(20), 3'000'000'000), c.OriginalField(30), Noise(12));
  const Buffer damaged = Insert(hit, c.Start(5), Noise(40));
  EXPECT_EQ(Repair(damaged, {.partial = Partial::kDrop}).packets(), Without(Without(c.packets, 30), 20));
}

TEST(Blemish, WrongChecksumFarFromDamageIsTheSenders) {
  Packets packets = MakePackets();
  packets.back().data.back() ^= 1U;
  EXPECT_EQ(Repair(kPcap.Records(packets), {.partial = Partial::kDrop}).packets(), packets);
}

TEST_P(BlemishTest, ZerosFromTheOriginalLengthOnNeedNoOtherDamage) {
  const Capture c(flavor);
  const Buffer hit = Overwrite(c.bytes, c.OriginalField(7), Zeros(40));
  EXPECT_EQ(Trusted(hit), Without(c.packets, 7));
}

TEST_P(BlemishTest, OneSliceIsNoHabitEvenAtTheLargestLength) {
  ASSERT_EQ(capture.packets[34].caplen(), 46U);
  EXPECT_EQ(Trusted(WithGap(capture.With32(capture.OriginalField(34), 27'000))), Around(34));
}

}  // namespace
}  // namespace pcapmend::test
