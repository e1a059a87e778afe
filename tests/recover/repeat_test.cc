// A stretch that was written twice, and the equal bytes that must not be taken for one.
#include <gtest/gtest.h>

#include "support/run.h"

namespace pcapmend::test {
namespace {

// A repeat of such a packet cannot be compared with all of its first copy.
constexpr size_t kLongerThanHistory = 6000;

// The transfer broke off in the header after packet 19, and was retried from inside packet 18.
Buffer RetriedFromInsideAPacket(const Capture& c) {
  return Cut(c.bytes, c.Start(20) + 5) + Part(c.bytes, c.Data(18) + 7);
}

TEST(Repeat, OfOneLongRecordIsKnownWhereTheClockRunsForFourPackets) {
  Packets packets = OpaqueOfSize(30, kLongerThanHistory);
  packets[23].time = packets[22].time;
  const Capture c(kPcap, packets);
  const Outcome outcome = Repair(RetriedFromInsideAPacket(c));
  EXPECT_EQ(outcome.output, c.bytes);
  EXPECT_EQ(outcome.Faults(), "repeated-stretch");
}

TEST(Repeat, IsKnownAmongBlocksThatAreNoPackets) {
  const Capture c(kPcapng, OpaqueOfSize(30, kLongerThanHistory));
  const Buffer sound = Insert(c.bytes, c.Start(21), kPcapng.Statistics());
  EXPECT_EQ(Repair(Cut(sound, c.Start(20) + 5) + Part(sound, c.Data(18) + 7)).output, sound);
}

TEST(Repeat, OfLessThanAPageIsKnownByItsBytesAlone) {
  Packets packets = OpaqueOfSize(30, 600);
  for (Packet& packet : packets) packet.time.nanos = 0;
  EXPECT_EQ(Repair(RetriedFromInsideAPacket({kPcap, packets})).packets(), packets);
}

TEST(Repeat, OfLargePacketsIsFoundUnderACoarseClock) {
  Packets packets = OpaqueOfSize(30, 5000);
  for (Packet& packet : packets) packet.time.nanos = 0;
  EXPECT_EQ(RepairKeepingAll(RetriedFromInsideAPacket({kPcap, packets})).packets(), packets);
}

TEST(Repeat, IsKnownAtTheEndOfTheFile) {
  const Capture c(kPcap, OpaqueOfSize(21, kLongerThanHistory));
  EXPECT_TRUE(Repair(RetriedFromInsideAPacket(c)).output == c.bytes);
}

TEST(Repeat, IsKnownByItsTornRecordEvenUnderACoarseClock) {
  Packets packets = OpaqueOfSize(30, kLongerThanHistory);
  for (Packet& packet : packets) packet.time.nanos = 0;
  const Capture c(kPcap, packets);
  EXPECT_TRUE(Repair(Cut(c.bytes, c.Data(20) + 100) + Part(c.bytes, c.Data(18) + 7)).output == c.bytes);
}

TEST(Repeat, ThatLeavesEveryLengthTrueNeedsAWholeCopyAndARunningClock) {
  Packets coarse = OpaqueOfSize(30, 100);
  for (Packet& packet : coarse) packet.time.nanos = packet.time.nanos / 20'000'000 * 20'000'000;
  for (const Capture& c : {Capture(kPcap, coarse), Capture(kPcap, OpaqueOfSize(30, kLongerThanHistory))}) {
    const Buffer valid = Cut(c.bytes, c.Data(20) + 50) + Part(c.bytes, c.Data(12) + 50);
    EXPECT_TRUE(Repair(valid).output == valid);
  }
}

TEST(Repeat, IsNotShownByPaddingOfZeros) {
  Packets packets = OpaqueOfSize(30, 40);
  for (Packet& packet : packets) {
    packet.SetData(packet.data + Zeros(kLongerThanHistory));
    packet.time.nanos = 0;
  }
  const Capture c(kPcap, packets);
  EXPECT_EQ(RepairKeepingAll(Overwrite(c.bytes, c.Start(20), Noise(16))).packets(), Without(packets, 20));
}

TEST(Repeat, IsKnownAcrossEarlierDamage) {
  const Capture c(kPcap, Traffic{.count = 60});
  const Buffer first_try = Overwrite(Cut(c.bytes, c.Start(40) + 5), c.Start(30), Noise(16));
  const Outcome outcome = Repair(first_try + Part(c.bytes, c.Data(20)));
  EXPECT_EQ(outcome.packets(), Without(c.packets, 30));
  EXPECT_TRUE(outcome.Has(Code::kRepeatedStretch));
}

TEST(Repeat, IsKnownAgainFromTheSameCheckpoint) {
  const Capture c(kPcap, Traffic{.count = 200});
  const size_t checkpoint = c.Data(20) + 9;
  const Buffer retried = Cut(c.bytes, c.Data(100) + 40) + Part(c.bytes, checkpoint, c.Data(101) + 40);
  EXPECT_TRUE(Repair(retried + Part(c.bytes, checkpoint)).output == c.bytes);
}

// Each packet that lies outside the sector must come back.
void ExpectNoRepeatAfterCopiedSector(const Capture& c, size_t sector_bytes) {
  const size_t from = c.Data(300) + 3;
  const size_t to = c.Data(20) + 9;
  const Outcome outcome = Repair(Overwrite(c.bytes, to, Part(c.bytes, from, from + sector_bytes)));
  EXPECT_FALSE(outcome.Has(Code::kRepeatedStretch)) << c.flavor << sector_bytes;
  const Packets kept = outcome.packets();
  size_t intact = 21;
  while (c.Start(intact) < to + sector_bytes) ++intact;
  const Packets rest = Without(c.packets, 0, intact);
  ASSERT_GE(kept.size(), rest.size()) << c.flavor << sector_bytes;
  EXPECT_TRUE(Without(kept, 0, kept.size() - rest.size()) == rest) << c.flavor << sector_bytes;
}

TEST(Repeat, IsNotShownByASectorFromLaterInTheFile) {
  for (const Flavor flavor : {kPcap, kPcapng}) {
    const Capture c(flavor, Traffic{.count = 500});
    for (const size_t sector_bytes : {512U, 4096U, 16'384U}) ExpectNoRepeatAfterCopiedSector(c, sector_bytes);
  }
}

TEST(Repeat, IsNotShownBySuchASectorUnderACoarseClock) {
  Packets packets = MakePackets({.count = 500});
  for (Packet& packet : packets) packet.time.nanos = 0;
  ExpectNoRepeatAfterCopiedSector({kPcap, packets}, 4096);
}

}  // namespace
}  // namespace pcapmend::test
