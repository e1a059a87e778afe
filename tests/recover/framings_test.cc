// Records without a header that also read in another byte order or dialect, a few bytes off.
#include <gtest/gtest.h>

#include "support/run.h"

namespace pcapmend::test {
namespace {

constexpr Flavor kBigRecords = kFlavors[1];
constexpr Flavor kBigBlocks = kFlavors[5];

Packets Timeless(size_t count) {
  Packets packets = MakePackets({.count = count, .linktype = kLinkUser0});
  for (Packet& packet : packets) packet.time = {};
  return packets;
}

Buffer SimpleBlocks(Flavor f, const Packets& packets) {
  Buffer blocks;
  for (const Packet& packet : packets) blocks = std::move(blocks) + f.Simple(packet);
  return blocks;
}

Buffer WideRecords(Flavor f, const Packets& packets) {
  Buffer records;
  for (const Packet& packet : packets) {
    const Buffer time = f.U64(static_cast<uint64_t>(packet.time.seconds)) + f.U64(packet.time.nanos / 1000);
    records = std::move(records) + time + Part(f.Record(packet), 8);
  }
  return records;
}

Buffer LongerRecords(Flavor f, const Packets& packets) {
  Buffer records;
  for (const Packet& packet : packets) {
    records = std::move(records) + Insert(f.Record(packet), 16, f.U32(2) + f.U16(0x0800) + Buffer{4, 0});
  }
  return records;
}

TEST(Framings, WritersMistakeMayEndAgain) {
  Packets packets = MakePackets({.count = 200});
  for (size_t i = 10; i < packets.size(); ++i) packets[i] = Sliced(packets[i], 50);
  const Capture c(kPcap, packets);
  Buffer bytes = c.bytes;
  for (size_t i = 0; i < 10; ++i) bytes = Overwrite(bytes, c.CaplenField(i), kPcap.U32(UINT32_MAX));
  const Outcome outcome = Repair(bytes);
  EXPECT_EQ(outcome.Faults(), "caplen-misused");
  EXPECT_EQ(outcome.packets(), packets);
}

TEST(Framings, BlocksWithoutTimesOrLinkHeadersKeepTheirByteOrder) {
  const Packets packets = Timeless(20);
  for (const Flavor f : {kPcapng, kBigBlocks}) {
    EXPECT_EQ(Repair(Zeros(48) + SimpleBlocks(f, packets)).packets(), packets) << f;
  }
}

TEST(Framings, GapDoesNotTurnSuchBlocksIntoAnotherCapture) {
  const Packets packets = Timeless(40);
  for (const Flavor f : {kPcapng, kBigBlocks}) {
    const Buffer first = f.Header(kLinkUser0) + SimpleBlocks(f, First(packets, 10));
    const Outcome outcome = Repair(first + Zeros(2000) + SimpleBlocks(f, Without(packets, 0, 10)));
    EXPECT_EQ(outcome.Faults(), "zero-filled-hole") << f;
    EXPECT_EQ(outcome.packets(), packets) << f;
  }
}

TEST(Framings, RecordsThatProveNothingAreNotProvedByTheirMisreading) {
  // Read a byte off, the last byte of each packet is a clock, and here it runs.
  Packets packets = Timeless(60);
  for (size_t i = 0; i < packets.size(); ++i) packets[i].data.front() = static_cast<uint8_t>(i + 1);
  for (size_t i = 0; i < packets.size(); ++i) packets[i].data.back() = static_cast<uint8_t>(i + 1);
  EXPECT_EQ(Check(Zeros(24) + kPcap.Records(packets)).verdict(), Verdict::kNotACapture);
}

TEST(Framings, DialectIsToldWithoutItsMagic) {
  const Packets packets = MakePackets({.count = 20});
  for (const Flavor f : {kPcap, kBigRecords}) {
    for (const Buffer& records : {WideRecords(f, packets), LongerRecords(f, packets)}) {
      EXPECT_EQ(Repair(Overwrite(f.Header(), 0, Noise(4)) + records).packets(), packets) << f;
    }
  }
}

TEST(Framings, WideTimesAreToldWithoutAHeader) {
  const Packets packets = MakePackets({.count = 20});
  for (const Flavor f : {kPcap, kBigRecords}) {
    EXPECT_EQ(Repair(WideRecords(f, packets)).packets(), packets) << f;
    EXPECT_EQ(Repair(Part(WideRecords(f, packets), 30)).packets(), Without(packets, 0)) << f;
  }
}

TEST(Framings, FileHeaderAfterRecordsWithWideTimesIsNoRecord) {
  const Packets wide = MakePackets();
  const Packets cooked = MakePackets({.linktype = kLinkLinuxSll});
  const Buffer second = kPcap.Header(kLinkLinuxSll, 96) + kPcap.Records(Sliced(cooked, 96));
  EXPECT_EQ(Repair(kPcap.Header() + WideRecords(kPcap, wide) + second).packets(), wide + Sliced(cooked, 96));
}

TEST(Framings, MisreadingThatOutlastsAnEarlyFaultDoesNotWinByThat) {
  Packets packets = MakePackets({.count = 12});
  for (Packet& packet : packets) packet.time = {};
  const size_t fourth = SimpleBlocks(kPcapng, First(packets, 3)).size();
  // Three bytes off, the top byte of a length is part of another field.
  const Buffer damaged = Overwrite(SimpleBlocks(kPcapng, packets), fourth + 7, {0x80});
  EXPECT_EQ(Repair(Zeros(48) + damaged).packets(), packets);
}

TEST(Framings, TimesThatAreReadOutOfStepAreNoDates) {
  // Three bytes off and in the other order, the uptime in these blocks lies thousands of years ahead.
  Packets packets = MakePackets({.count = 30, .linktype = kLinkUser0});
  for (uint32_t i = 0; i < packets.size(); ++i) {
    packets[i].time = {90, i * 4000};
    packets[i].SetData(Noise(32 + 4 * (i % 5)));
  }
  EXPECT_EQ(Repair(Zeros(48) + kBigBlocks.Records(packets)).packets(), packets);
}

TEST(Framings, UsualRecordsAfterADialectAreAnotherCapture) {
  const Packets first = MakePackets();
  const Packets second = MakePackets({.count = 30, .seed = 2, .start_seconds = 1'700'000'100});
  const Buffer headless = Overwrite(kPcap.Header(), 0, Noise(4)) + kPcap.Records(second);
  EXPECT_EQ(Repair(kPcap.Header() + LongerRecords(kPcap, first) + headless).packets(), first + second);
}

}  // namespace
}  // namespace pcapmend::test
