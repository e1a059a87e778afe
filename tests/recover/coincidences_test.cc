// Damage that happens to read as something else: a length that leads to a later record, or bytes that look repeated.
#include <gtest/gtest.h>

#include "support/run.h"

namespace pcapmend::test {
namespace {

// Whether the packets from `begin` up to `end` are in a row in `kept`.
bool HoldsAll(const Packets& kept, const Packets& packets, size_t begin, size_t end) {
  const Packets row = Without(First(packets, end), 0, begin);
  return std::search(kept.begin(), kept.end(), row.begin(), row.end()) != kept.end();
}

// Read a byte out of step, a length of 16 is 4096. That covers 128 records, and leads on thanks to a later fault.
TEST(Coincidence, ShiftedLengthUnderATrueTimeCoversNoRecords) {
  const Capture c(kPcap, OpaqueOfSize(200, 16));
  Buffer bytes = Overwrite(Insert(c.bytes, c.Start(100), Noise(16)), c.CaplenField(20), kPcap.U32(4096) + Noise(4));
  const Packets kept = Repair(Insert(bytes, c.Start(5), Noise(7)), {.partial = Partial::kDrop}).packets();
  EXPECT_TRUE(HoldsAll(kept, c.packets, 22, 99));
}

TEST(Coincidence, OverwrittenLengthThatLeadsToALaterRecordCoversNone) {
  const Capture c(kPcap, OpaqueOfSize(200, 16));
  const Buffer bytes = Overwrite(c.bytes, c.CaplenField(20), kPcap.U32(c.Start(80) - c.Data(20)) + Noise(4));
  const Packets kept = Repair(Insert(bytes, c.Start(5), Noise(7)), {.partial = Partial::kDrop}).packets();
  EXPECT_TRUE(HoldsAll(kept, c.packets, 21, 200));
}

// The header of Linux's usbmon holds a time and two lengths as a record does, and so reads as one.
TEST(Coincidence, UsbmonHeaderIsNoRecord) {
  Packets packets = MakePackets({.count = 40, .linktype = kLinkUsbmonMapped, .start_seconds = 30});
  for (Packet& packet : packets) {
    const Buffer time = kPcap.U64(static_cast<uint64_t>(packet.time.seconds)) + kPcap.U32(packet.time.nanos / 1000);
    const Buffer lengths = Times(2, kPcap.U32(packet.caplen()));
    packet.SetData(Noise(8) + Buffer{'C', 3} + Noise(6) + time + Zeros(4) + lengths + Zeros(24) + packet.data);
  }
  const Capture c(kPcap, packets);
  for (size_t i = 18; i < 30; ++i) {
    const Buffer damaged = Erase(c.bytes, c.Data(i) + 20, c.Data(i) + 60);
    EXPECT_EQ(Repair(damaged, {.partial = Partial::kDrop}).packets(), Without(packets, i)) << i;
  }
}

TEST(Coincidence, SwappedWritesWithEqualHeadersAreNoRepeat) {
  Packets packets = MakePackets({.count = 20});
  packets[10].SetData(Frame(Text("the first")));
  packets[11] = packets[10];
  packets[11].SetData(Frame(Text("the other")));
  const Capture c(kPcap, packets);
  const Buffer header = Part(c.bytes, c.Start(11), c.Data(11));
  const Outcome outcome = RepairKeepingAll(Insert(Erase(c.bytes, c.Start(11), c.Data(11)), c.Data(10), header));
  EXPECT_EQ(outcome.Faults(), "swapped-writes");
  EXPECT_EQ(outcome.packets(), packets);
}

// As where two captures were merged, and the clock of one was behind.
TEST(Coincidence, PacketWithAStrayTimeAndAWrongChecksumIsKept) {
  Packets packets = MakePackets({.count = 40});
  packets[20].time.seconds -= 5;
  packets[20].data.back() ^= 1U;
  const Outcome outcome = RepairKeepingAll(Capture(kPcap, packets).bytes + Zeros(3000));
  EXPECT_EQ(outcome.verdict(), Verdict::kTruncated);
  EXPECT_EQ(outcome.packets(), packets);
}

TEST(Coincidence, ClockThatIsResetJustBeforeACutCastsNoDoubt) {
  Packets packets = OpaqueOfSize(20, 40);
  for (const size_t i : {18U, 19U}) packets[i].time.seconds = 30;
  const Capture c(kPcap, packets);
  EXPECT_EQ(Repair(Cut(c.bytes, c.Data(19) + 9), {.partial = Partial::kDrop}).packets(), First(packets, 19));
}

TEST(Coincidence, MendedPacketWithoutItsUsualHeadersIsPartial) {
  const Capture c(kPcap, Traffic{.count = 30});
  const Buffer flipped = c.With32(c.CaplenField(20), c.packets[20].caplen() ^ 0x400U);
  EXPECT_EQ(Repair(flipped, {.partial = Partial::kDrop}).packets(), c.packets);
  const Buffer overwritten = Overwrite(flipped, c.Data(20) + 12, Text("XXXX"));
  EXPECT_EQ(Repair(overwritten, {.partial = Partial::kDrop}).packets(), Without(c.packets, 20));
}

// The record after the short one then starts inside it and is older, as a carried record is.
TEST(Coincidence, OneRecordWithAnEarlierSecondShowsNoCarrier) {
  Packets packets = MakePackets({.count = 30, .start_seconds = 1'700'000'200});
  packets[0].time.seconds -= 200;
  const Capture c(kPcap, packets);
  Buffer bytes = Overwrite(Overwrite(c.bytes, c.Start(12), Noise(16)), c.Start(15), Noise(16));
  bytes = Overwrite(bytes, c.Start(11), kPcap.U32(1'700'000'100));
  EXPECT_TRUE(HoldsAll(Repair(Erase(bytes, c.Start(11) - 20, c.Start(11))).packets(), packets, 13, 15));
}

// Four bytes early, the fraction is read as the captured length, and the true one as the original length.
TEST(Coincidence, RecordsThatReadFourBytesEarlyAreNotPassedOver) {
  Packets packets = OpaqueOfSize(40, 16);
  uint32_t nanos = 700'000'000;
  for (Packet& packet : packets) {
    packet.time = {41, nanos += 4'000'000};
    packet.SetData(Overwrite(packet.data, 8, Zeros(8)));
  }
  packets[3].original = 1;  // so that a search tries headers whose original length is the smaller one
  packets[20].SetData(Noise(16));
  const Capture c(kPcap, packets);
  EXPECT_TRUE(HoldsAll(Repair(Insert(c.bytes, c.Data(10) + 3, Noise(40))).packets(), packets, 11, 40));
}

TEST(Coincidence, RepeatThatStartsInABlocksHeaderIsNoPayloadOfThatBlock) {
  const Capture c(kPcapng, Traffic{.count = 20});
  const Buffer torn = Part(c.bytes, 0, c.CaplenField(15)) + kPcapng.U32(30'000) + kPcapng.U32(40'000) + Noise(30);
  const Packets kept = Repair(torn + Part(c.bytes, c.Start(10))).packets();
  EXPECT_TRUE(HoldsAll(kept, c.packets, 15, 20));
}

}  // namespace
}  // namespace pcapmend::test
