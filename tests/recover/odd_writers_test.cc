// Valid habits that few captures have, together with damage.
#include <gtest/gtest.h>

#include "support/run.h"

namespace pcapmend::test {
namespace {

constexpr uint16_t kLinkPpi = 192;

Packets Trusted(const Buffer& bytes) { return Repair(bytes, {.partial = Partial::kDrop}).packets(); }

Packets WithOriginalsLongerBy(int bytes) {
  Packets packets = MakePackets({.count = 30});
  for (Packet& packet : packets) packet.original += static_cast<uint32_t>(bytes);
  return packets;
}

Buffer SmallNumbers(size_t count, uint64_t seed) {
  Random random(seed);
  Buffer bytes;
  for (size_t i = 0; i < count; ++i) bytes = bytes + kPcap.U32(random.Below(40));
  return bytes;
}

TEST(OddWriter, PacketThatGainsFourBytesIsNotMendedByAnOriginalLengthThatCountsTheFcs) {
  const Capture c(kPcap, WithOriginalsLongerBy(4));
  for (const size_t index : {0U, 2U, 20U}) {
    EXPECT_EQ(Trusted(Insert(c.bytes, c.Data(index) + 45, Noise(4))), Without(c.packets, index)) << index;
  }
}

TEST(OddWriter, ShortOriginalLengthsKeepTheirPacketsOfZerosUnderAClockFromBoot) {
  Packets packets = MakePackets({.count = 30, .start_seconds = 40});
  for (size_t i = 0; i < packets.size(); ++i) packets[i].SetData(Frame(Zeros(20 + i)));
  const Packets real = packets;
  for (Packet& packet : packets) packet.original -= 4;
  const Outcome outcome = Repair(Capture(kPcap, packets).bytes);
  EXPECT_EQ(outcome.Faults(), "caplen-over-original");
  EXPECT_EQ(outcome.packets(), real);
}

TEST(OddWriter, DaysBetweenPacketsAreFoundWithoutAHeader) {
  Packets packets = WithOriginalsLongerBy(4);
  for (size_t i = 0; i < packets.size(); ++i) packets[i].time.seconds += static_cast<int64_t>(i) * 200'000;
  const Capture c(kPcap, packets);
  EXPECT_EQ(Trusted(Part(c.bytes, c.Start(0))), packets);
}

TEST(OddWriter, EmptyRecordDoesNotHideThePacketBeforeIt) {
  Packets packets = MakePackets({.count = 30, .linktype = kLinkUser0});
  packets[1] = Sliced(packets[1], 0);
  const Capture c(kPcap, packets);
  EXPECT_EQ(Repair(Part(c.bytes, c.Start(0))).packets(), packets);
}

TEST(OddWriter, WholeSecondsInNanosecondsStayOneCaptureAfterALongGap) {
  Packets packets = MakePackets({.count = 40, .linktype = kLinkPpi});
  for (size_t i = 0; i < packets.size(); ++i) packets[i].time = {1'700'000'000 + static_cast<int64_t>(i)};
  const Capture c({Format::kPcap, ByteOrder::kLittle, kNanoseconds}, packets);
  EXPECT_EQ(RepairKeepingAll(Insert(c.bytes, c.Start(20), Noise(4096))).output, c.bytes);
}

TEST(OddWriter, EqualBlocksAreNotReadInTheOtherByteOrder) {
  Packets packets = MakePackets({.count = 40, .linktype = kLinkRaw});
  for (Packet& packet : packets) packet.SetData(Frame(Text("x"), kLinkRaw));
  for (const Flavor flavor : {kPcapng, Flavor{Format::kPcapng, ByteOrder::kBig}}) {
    const Capture c(flavor, packets);
    EXPECT_EQ(Repair(Part(c.bytes, c.Data(1))).packets(), Without(packets, 0, 2)) << flavor;
  }
}

TEST(OddWriter, SmallNumbersInADamagedPacketGiveNoPacketAndNoTimeUnit) {
  for (uint64_t seed = 1; seed <= 40; ++seed) {
    Packets packets = MakePackets({.count = 20, .linktype = kLinkPpi});
    for (size_t i = 0; i < packets.size(); ++i) packets[i].SetData(SmallNumbers(360, seed * 100 + i));
    const Capture c(kPcap, packets);
    EXPECT_EQ(Trusted(Insert(c.bytes, c.Data(2) + 700, Noise(200))), Without(packets, 2)) << seed;
  }
}

TEST(OddWriter, IpPacketsAfterAGapInAnUnknownLinkTypeAreAnotherCapture) {
  const Capture first(kPcap, Traffic{.count = 20, .linktype = kLinkPpi});
  const Capture second(kPcap, Traffic{.count = 20, .start_seconds = 1'700'000'010});
  const Buffer joined = first.bytes + Overwrite(second.bytes, 0, Zeros(second.Start(0)));
  EXPECT_EQ(Repair(joined).packets(), first.packets + second.packets);
}

TEST(OddWriter, ZerosAreNoIcmpMessageWithARightChecksum) {
  constexpr size_t kProtocolAt = 23;
  Packets packets = MakePackets({.count = 20});
  packets[10].SetData(Frame(Noise(60)));
  packets[10].data[kProtocolAt] = 1;
  const Capture c(kPcap, packets);
  EXPECT_EQ(Trusted(Insert(c.bytes, c.Data(10) + kProtocolAt + 1, Zeros(4096))), Without(packets, 10));
}

TEST(OddWriter, ClearedBitThatLeavesOnlyAnAddressIsMended) {
  Packets packets = MakePackets({.count = 20});
  packets[10].SetData(Frame(Noise(70 - Frame({}).size())));
  for (const Buffer& addresses : {Noise(12), Zeros(12)}) {
    packets[10].data = Overwrite(packets[10].data, 0, addresses);
    const Capture c(kPcap, packets);
    EXPECT_EQ(Repair(c.With32(c.CaplenField(10), 70 - 64)).output, c.bytes);
  }
}

// Frames of one size in whole seconds, whose headers read a byte out of step have 256 times the length.
Packets CanInWholeSeconds() {
  constexpr uint16_t kLinkCan = 227;
  Packets packets = MakePackets({.count = 120, .linktype = kLinkCan});
  for (size_t i = 0; i < packets.size(); ++i) {
    packets[i].time = {1'700'000'000 + static_cast<int64_t>(i / 20)};
    packets[i].SetData(Buffer{0, 0, 1, static_cast<uint8_t>(i), 8} + Zeros(11));
  }
  return packets;
}

TEST(OddWriter, ShiftedLengthDoesNotMakeTheRestOfTheFileOneCutPacket) {
  const Capture c(kPcap, CanInWholeSeconds());
  const Outcome outcome =
      Repair(Cut(c.bytes, c.Start(22) + 5) + Part(c.bytes, c.Start(6) + 4), {.partial = Partial::kDrop});
  EXPECT_FALSE(outcome.Has(Code::kTruncatedTail)) << outcome;
  EXPECT_GE(outcome.packets().size(), c.packets.size() - 1);
}

TEST(OddWriter, PacketBeforeAShiftedHeaderOfAHugeLengthIsPartial) {
  const Capture c(kPcap, CanInWholeSeconds());
  EXPECT_EQ(Trusted(Insert(c.bytes, c.Data(22) + 1, Zeros(2))), Without(c.packets, 22));
}

TEST(OddWriter, LastBlockThatEndsInItsTrailerHasLostOtherBytes) {
  const Capture c(kPcapng, Traffic{.count = 8});
  EXPECT_EQ(Trusted(Erase(c.bytes, c.Data(7) + 40, c.Data(7) + 44)), First(c.packets, 7));
  EXPECT_EQ(Trusted(Cut(c.bytes, c.bytes.size() - 4)), c.packets);
}

TEST(OddWriter, ThatStartsAfterAFaultIsNotDoubtedForEver) {
  Packets packets = MakePackets({.count = 130});
  for (size_t i = 30; i < packets.size(); ++i) {
    packets[i].SetData(Noise(12) + Buffer{0x12, 0x34} + Noise(packets[i].caplen()));
    packets[i].original = 0;
  }
  const Capture c(kPcap, packets);
  EXPECT_EQ(Repair(Insert(c.bytes, c.Start(20), Noise(30)), {.partial = Partial::kDrop}).packets().size(), 130U);
}

}  // namespace
}  // namespace pcapmend::test
