// Stale sectors hold other files, whose tables of small numbers read as long and orderly rows of records.
#include <gtest/gtest.h>

#include "support/run.h"

namespace pcapmend::test {
namespace {

// As in an ELF program: an address, a kind and a value, of 64 bits each.
Buffer Relocations(size_t count) {
  Buffer table;
  for (uint64_t row = 0; row < count; ++row) {
    table = std::move(table) + kPcap.U64(0x12fdc8 + 16 * row) + kPcap.U64(8) + kPcap.U64(0x6bb66 + 77 * row);
  }
  return table;
}

// The last length before the table may lead to any of its bytes.
void ExpectOnlyRealPackets(const Packets& packets) {
  const Capture c(kPcap, packets);
  const Buffer table = Relocations(700);
  for (size_t shift = 0; shift < 24; ++shift) {
    const Buffer input = Cut(c.bytes, c.Start(40) - shift - 1) + table + Part(c.bytes, c.Data(41));
    const Outcome outcome = Repair(input, {.partial = Partial::kDrop});
    EXPECT_TRUE(outcome.packets() == Without(packets, 39, 3)) << shift << outcome;
  }
}

TEST(Table, GivesNoPackets) { ExpectOnlyRealPackets(MakePackets({.count = 80})); }

TEST(Table, GivesNoPacketsAndNoOtherUnitUnderAClockSinceBoot) {
  ExpectOnlyRealPackets(MakePackets({.count = 80, .start_seconds = 0}));
}

TEST(Table, GivesNoPacketsInAMergedCapture) {
  Packets packets;
  for (const int64_t days : {0, 900, 300, 2000, 100}) {
    packets = packets + MakePackets({.count = days == 100 ? 48U : 8U, .start_seconds = 1'500'000'000 + days * 86'400});
  }
  ExpectOnlyRealPackets(packets);
}

TEST(Table, DeepInAStaleTailGivesNoPackets) {
  Buffer table;
  for (uint64_t row = 0; row < 400; ++row) table = std::move(table) + kPcap.U32(16) + kPcap.U32(9 * row);
  const Capture c(kPcap, Traffic{.count = 40});
  EXPECT_EQ(Repair(c.bytes + Noise(5000) + table + Noise(5000), {.partial = Partial::kDrop}).packets(), c.packets);
}

TEST(Table, ThatStartsInTheLastPacketMakesItPartial) {
  const Capture c(kPcap, Sliced(MakePackets({.count = 40}), 40), 40);
  for (size_t overwritten = 1; overwritten <= 24; ++overwritten) {
    const Buffer input = Cut(c.bytes, c.bytes.size() - overwritten) + Relocations(125) + Noise(100);
    EXPECT_EQ(Repair(input, {.partial = Partial::kDrop}).packets().size(), 39U) << overwritten;
  }
}

// Frames of an EtherType that gives no evidence, under a clock that counts from boot.
Packets OfRareProtocol(size_t count, int64_t start_seconds) {
  Packets packets = MakePackets({.count = count, .seed = 2, .start_seconds = start_seconds});
  for (Packet& packet : packets) packet.data = Overwrite(packet.data, 12, Buffer{0xAE, 0xFE});
  return packets;
}

TEST(Table, IsNotWhatPacketsOfARareProtocolMakeAfterAGap) {
  const Capture c(kPcap, MakePackets({.count = 20, .start_seconds = 500}) + OfRareProtocol(100, 501));
  const Buffer input = Overwrite(c.bytes, c.Start(40), Noise(16));
  EXPECT_EQ(RepairKeepingAll(input).packets(), Without(c.packets, 40));
}

TEST(Table, IsNotWhatTheyMakeUnderAClockOfWholeSeconds) {
  Packets packets = MakePackets({.count = 20, .start_seconds = 500}) + OfRareProtocol(100, 501);
  for (Packet& packet : packets) packet.time.nanos = 0;
  const Capture c(kPcap, packets);
  EXPECT_EQ(RepairKeepingAll(Overwrite(c.bytes, c.Start(40), Noise(16))).packets(), Without(packets, 40));
}

TEST(Table, IsNotWhatPacketsOfARareProtocolMakeAfterAReboot) {
  const Capture c(kPcap, MakePackets({.count = 20}) + OfRareProtocol(100, 40));
  const Outcome outcome = Repair(Cut(c.bytes, c.bytes.size() - 10), {.partial = Partial::kDrop});
  EXPECT_EQ(outcome.packets(), First(c.packets, 119));
  EXPECT_EQ(outcome.report.verdict, Verdict::kTruncated);
}

TEST(Table, InEveryPayloadCrowdsOutNoPacketOfAFragment) {
  Packets packets = MakePackets({.count = 600});
  for (uint32_t index = 0; index < packets.size(); ++index) {
    Buffer table;
    for (uint32_t row = 0; row < 360; ++row) table = std::move(table) + kPcap.U32((index + row * row) % 23 + 1);
    packets[index].SetData(Frame(table, kLinkEthernet, index));
  }
  const Outcome outcome = Repair(kPcap.Records(packets));
  EXPECT_TRUE(outcome.Has(Code::kSearchCutShort));
  EXPECT_EQ(outcome.packets().size(), packets.size());
}

TEST(Table, OnADiskDoesNotCarryOnACaptureWithoutADate) {
  for (const size_t count : {0U, 1U, 3U}) {
    Packets packets = MakePackets({.count = count});
    for (Packet& packet : packets) packet.time = {};
    Buffer symbols;  // each reads as an empty record
    for (uint32_t row = 0; row < 300; ++row)
      symbols = std::move(symbols) + kPcap.U32(0) + kPcap.U32(8 * row) + kPcap.U32(0) + kPcap.U32(row % 5 + 8);
    const Buffer image = Noise(512) + Capture(kPcap, packets).bytes + Noise(5000) + symbols + Noise(5000);
    EXPECT_EQ(Repair(image, {.carve = true}).report.packets, count);
  }
}

// Gigabytes of programs hold some of each shape.
TEST(AfterLongGap, ShapesOfRecordsDoNotCarryTheCaptureOn) {
  for (const Flavor flavor : kFlavors) {
    const Capture capture(flavor);
    Packets rows = capture.packets;
    for (Packet& row : rows) row.SetData(Buffer(40, 0x11));
    Packets huge = {rows.back()};
    huge.front().SetData(Buffer(131'072, 0x11));
    std::vector<Packets> all_shapes = {huge};
    if (flavor.format == Format::kPcap) all_shapes.push_back(rows);  // blocks in a row are a capture by their trailers
    for (const Packets& shapes : all_shapes) {
      for (size_t gap = 300'000; gap < 600'000; gap += 60'000) {
        const Buffer image = capture.bytes + Noise(gap) + flavor.Records(shapes) + Noise(300'000);
        const Outcome outcome = Repair(image, {.carve = true});
        EXPECT_EQ(outcome.Faults(), "") << flavor << gap;
        EXPECT_EQ(outcome.packets().size(), capture.packets.size()) << flavor << gap;
      }
    }
  }
}

TEST(AfterLongGap, OnePacketThatBearsItselfOutIsKept) {
  for (const Flavor flavor : kFlavors) {
    const Capture capture(flavor);
    const size_t last = capture.packets.size() - 1;
    const Buffer damaged = Insert(capture.bytes, capture.Start(last), Noise(700'000)) + Noise(700'000);
    EXPECT_EQ(Repair(damaged).packets(), capture.packets) << flavor;
  }
}

}  // namespace
}  // namespace pcapmend::test
