// Damage that misleads: no wrong packet goes out unmarked, and no intact one is lost.
#include <gtest/gtest.h>

#include "support/run.h"

namespace pcapmend::test {
namespace {

constexpr int64_t kStart = 1'700'000'000;

Outcome RepairTrusted(const Buffer& input) { return Repair(input, {.partial = Partial::kDrop}); }

// Packets of a link type that has no checksum or link header to go by.
Packets Opaque(size_t count, int64_t start_seconds = kStart) {
  return MakePackets({.count = count, .linktype = kLinkUser0, .start_seconds = start_seconds});
}

class TrustTest : public testing::TestWithParam<Flavor> {
 protected:
  const Flavor flavor = GetParam();
  const Capture capture{flavor, Traffic{.count = 40}};
};

INSTANTIATE_TEST_SUITE_P(, TrustTest, testing::ValuesIn(kFlavors), [](const auto& one) { return one.param.name(); });

TEST_P(TrustTest, LastPacketBeforeAGapIsPartialUnlessAChecksumClearsIt) {
  const Capture opaque(flavor, Opaque(40));
  const Buffer damaged = Insert(opaque.bytes, opaque.Data(20) + 10, Text("warning: buffer full\n"));
  EXPECT_EQ(RepairTrusted(damaged).packets(), Without(opaque.packets, 20));
  EXPECT_EQ(Repair(damaged).report.partial_packets, 1U);
  EXPECT_EQ(RepairTrusted(Insert(capture.bytes, capture.Start(21), Noise(50))).packets(), capture.packets);
}

TEST_P(TrustTest, GapHasTheTimesOnBothSidesAndAnEstimate) {
  const size_t size = capture.Start(30) - capture.Start(20);
  const Report report = Check(Overwrite(capture.bytes, capture.Start(20), Noise(size))).report;
  ASSERT_NE(report.Find(Code::kFramingLost), nullptr);
  const Loss loss = report.Find(Code::kFramingLost)->places.at(0).loss.value_or(Loss{});
  EXPECT_EQ(loss.before, capture.packets[19].time);
  EXPECT_EQ(loss.after, capture.packets[30].time);
  EXPECT_NEAR(static_cast<double>(loss.estimated_packets.value_or(0)), 10, 2);
}

TEST_P(TrustTest, EarlyDamageDoesNotMakeLaterOddRecordsSuspect) {
  Packets packets = capture.packets;
  for (size_t i = 25; i < packets.size(); ++i) {
    packets[i] = Sliced(packets[i], 40);
    packets[i].time.seconds += static_cast<int64_t>(i) * 200'000;
  }
  const Capture odd(flavor, packets);
  EXPECT_EQ(RepairTrusted(Insert(odd.bytes, odd.Start(5), Noise(20))).packets(), packets);
}

TEST_P(TrustTest, JoinedCaptureIsFoundWithoutItsHeader) {
  for (const Flavor other : kFlavors) {
    const Capture second(other, Traffic{.count = 30, .linktype = kLinkRaw, .start_seconds = kStart + 1'000'000});
    const Outcome outcome = Repair(capture.bytes + Zeros(second.Start(0)) + Part(second.bytes, second.Start(0)));
    EXPECT_EQ(outcome.packets(), capture.packets + second.packets) << other << outcome;
  }
}

TEST_P(TrustTest, SlicedCaptureIsFoundWithoutItsHeader) {
  const Capture sliced(flavor, Sliced(capture.packets, 40), 40);
  EXPECT_EQ(Repair(Part(sliced.bytes, sliced.Data(3))).packets(), Without(sliced.packets, 0, 4));
}

TEST_P(TrustTest, LinktypeIsNeverAssertedWithoutConfirmation) {
  // The header of PPI passes for that of radiotap.
  Packets packets = capture.packets;
  for (Packet& packet : packets) packet.SetData(Buffer{0, 0, 8, 0, 1, 0, 0, 0} + packet.data);
  const Outcome outcome = Repair(flavor.Records(packets));
  EXPECT_EQ(outcome.packets().at(0).linktype, kLinkUser0);
  EXPECT_TRUE(outcome.Has(Code::kLinktypeUnsettled));
}

TEST_P(TrustTest, ChecksumsFindDamageInsideAPayload) {
  Buffer damaged = capture.bytes;
  damaged[capture.Data(30) + capture.packets[30].data.size() - 1] ^= 4U;
  EXPECT_EQ(Repair(damaged).output, damaged);
  EXPECT_EQ(Repair(damaged, {.partial = Partial::kDrop, .checksums = true}).packets(), Without(capture.packets, 30));
}

TEST_P(TrustTest, ChecksumsSpareASourceWhoseChecksumsWereNeverRight) {
  Packets anonymised = capture.packets;
  for (Packet& packet : anonymised) packet.data.back() ^= 1U;
  EXPECT_FALSE(Repair(Capture(flavor, anonymised).bytes, {.checksums = true}).Has(Code::kChecksumWrong));
}

TEST_P(TrustTest, CarvesCapturesOutOfAnImageAndLeavesTablesOfDates) {
  Buffer table;
  for (uint32_t row = 0; row < 300; ++row) {
    table = std::move(table) + flavor.U32(kStart + row) + Zeros(4) + flavor.U32(8) + flavor.U32(8) + Zeros(8);
  }
  const Capture second(flavor, Traffic{.seed = 2, .start_seconds = kStart + 5'000'000});
  const Buffer start = Text("PK\5\6") + table + Noise(5000);
  const Outcome outcome =
      Repair(start + capture.bytes + Zeros(700) + Noise(900) + second.bytes + Zeros(99), {.carve = true});
  EXPECT_EQ(outcome.packets(), capture.packets + second.packets) << outcome;
  ASSERT_EQ(outcome.report.carved.size(), 2U);
  EXPECT_EQ(outcome.report.carved[0].offset, start.size());
  EXPECT_EQ(outcome.report.carved[1].packets, second.packets.size());
}

TEST(Trust, FourLostBytesLeaveNoFalseChain) {
  // From there on, these first four bytes of each packet pass for an original length.
  Packets packets = MakePackets({.count = 200});
  for (Packet& packet : packets) packet.data = Overwrite(packet.data, 0, {0x00, 0x15, 0x5D, 0x01});
  const Capture c(kPcap, packets);
  EXPECT_EQ(RepairTrusted(Erase(c.bytes, c.Data(20) + 44, c.Data(20) + 48)).packets(), Without(packets, 20));
}

TEST(Trust, ShortOriginalLengthsSurviveADamagedHeader) {
  const Capture c(kPcap, Traffic{.count = 60});
  for (const bool zero : {false, true}) {
    Buffer bytes = c.bytes;
    for (size_t i = 0; i < c.packets.size(); ++i) {
      bytes = Overwrite(bytes, c.OriginalField(i), kPcap.U32(zero ? 0 : c.packets[i].caplen() - 4));
    }
    EXPECT_EQ(Repair(bytes).output, c.bytes);
    EXPECT_EQ(RepairTrusted(Overwrite(bytes, c.Start(20), Noise(16))).packets(), Without(c.packets, 20));
  }
}

TEST(Trust, EveryCapturedLengthWrong) {
  const Capture c(kPcap);
  Buffer bytes = c.bytes;
  for (size_t i = 0; i < c.packets.size(); ++i) bytes = Overwrite(bytes, c.CaplenField(i), kPcap.U32(UINT32_MAX));
  EXPECT_EQ(RepairTrusted(bytes).output, c.bytes);
}

TEST(Trust, RecordBetweenAHeaderAndItsPacket) {
  const Capture c(kPcap);
  const Buffer woven =
      Cut(c.bytes, c.Data(5)) + kPcap.Record(c.packets[6]) + c.packets[5].data + Part(c.bytes, c.Start(7));
  EXPECT_EQ(RepairTrusted(woven).output, c.bytes);
}

TEST(Trust, SwappedPacketsThatNothingPairsArePartial) {
  const Capture c(kPcap, Opaque(12));
  const Buffer woven = Insert(Erase(c.bytes, c.Start(6), c.Data(6)), c.Data(5), Part(c.bytes, c.Start(6), c.Data(6)));
  EXPECT_EQ(RepairKeepingAll(woven).output, c.bytes);
  EXPECT_EQ(RepairTrusted(woven).packets(), Without(c.packets, 5, 2));
}

TEST(Trust, ZerosAtTheEndOfAPacketAreNoEmptyRecord) {
  Packets packets = Opaque(40);
  for (Packet& packet : packets) packet.SetData(Noise(40) + Zeros(8));
  const Capture c(kPcap, packets);
  const Buffer damaged = Insert(Insert(c.bytes, c.Data(30) + 4, Noise(16, 2)), c.Data(10) + 4, Noise(5, 3));
  EXPECT_EQ(RepairKeepingAll(damaged).report.packets, packets.size()) << Check(damaged);
  EXPECT_EQ(RepairTrusted(damaged).packets(), Without(Without(packets, 30), 10));
}

TEST(Trust, EmptyRecordWithAStrayTimeIsLegal) {
  Packets packets = Opaque(40);
  packets[20] = {.time = {5}, .linktype = kLinkUser0};
  const Capture c(kPcap, packets);
  EXPECT_EQ(RepairTrusted(c.bytes).output, c.bytes);
  EXPECT_EQ(Check(Cut(c.bytes, c.bytes.size() - 9)).Faults(), "truncated-tail");
}

TEST(Trust, CutSecondHeaderIsACut) {
  const Capture c(kPcap);
  EXPECT_EQ(Check(c.bytes + Cut(c.bytes, 20)).Faults(), "truncated-record-header");
}

TEST(Trust, ShiftedHeaderThatLeadsToALaterRecordCoversNone) {
  // Read a byte early, a header claims 16 + 256 * 41 bytes: exactly up to a later record.
  Packets packets = Opaque(400);
  for (size_t i = 0; i < packets.size(); ++i) packets[i].SetData(Noise(i == 101 ? 64 : 41, i + 1));
  const Capture c(kPcap, packets);
  Buffer damaged = Insert(c.bytes, c.Start(100), Noise(1));
  ASSERT_EQ(c.Start(100) + 16 + 256 * 41, c.Start(284) + 1);
  damaged = Insert(damaged, c.Start(10), Noise(9));
  EXPECT_EQ(RepairKeepingAll(damaged).output, c.bytes) << Check(damaged);
}

TEST(Trust, OnlyTheMagicNumberIsInTheOtherOrder) {
  const Capture c(kPcap);
  EXPECT_EQ(Repair(Overwrite(c.bytes, 0, {0xA1, 0xB2, 0xC3, 0xD4})).output, c.bytes);
  const Capture blocks(kPcapng);
  EXPECT_EQ(Repair(Overwrite(blocks.bytes, 0, Cut(c.bytes, 4))).output, blocks.bytes);
  const Buffer turned = Overwrite(blocks.bytes, 8, {0x1A, 0x2B, 0x3C, 0x4D});
  EXPECT_EQ(Repair(blocks.bytes + turned).output, Times(2, blocks.bytes));
}

TEST(Trust, LostDescriptionRelabelsNoPacket) {
  constexpr std::array<uint16_t, 3> kLinks = {kLinkEthernet, kLinkNull, kLinkRaw};
  for (size_t lost = 0; lost < kLinks.size(); ++lost) {
    Buffer bytes = kPcapng.Section();
    for (size_t id = 0; id < kLinks.size(); ++id) {
      const Buffer description = kPcapng.Description(kLinks[id]);
      bytes = bytes + (id == lost ? Noise(description.size()) : description);
    }
    Packets packets;
    for (uint32_t i = 0; i < 12; ++i) {
      packets.push_back(MakePackets({.linktype = kLinks[i % 3]})[i]);
      bytes = bytes + kPcapng.Enhanced(packets.back(), {}, i % 3);
    }
    EXPECT_EQ(Repair(bytes).packets(), packets) << lost << Check(bytes);
  }
}

TEST(Trust, NanosecondsAreToldAfterALongBurst) {
  const Flavor nano{Format::kPcap, ByteOrder::kLittle, kNanoseconds};
  Packets packets = Capture(nano, Traffic{.count = 300}).packets;
  for (uint32_t i = 0; i < packets.size(); ++i) packets[i].time = {kStart, i < 200 ? i * 4001 : i * 3'000'001};
  const Capture c(nano, packets);
  EXPECT_EQ(Repair(Overwrite(c.bytes, 0, Cut(kPcap.Header(), 4)), {.to = Format::kPcapng}).packets(), packets);
}

TEST_P(TrustTest, ZerosOverAWholeInnerPacketAreNotClearedByTheOuterChecksum) {
  // Words that add up to zero, as those of an IP header or an ICMP message do.
  const Buffer inner = Times(16, {0x12, 0x34, 0xED, 0xCB});
  Packets packets = capture.packets;
  packets[20].SetData(Frame(inner));
  const Capture tunnel(flavor, packets);
  const size_t inner_at = tunnel.Data(20) + packets[20].data.size() - inner.size();
  const Buffer holed = Overwrite(tunnel.bytes, inner_at, Zeros(tunnel.Start(24) - inner_at));
  EXPECT_EQ(RepairTrusted(holed).packets(), Without(packets, 20, 4));
}

TEST(Trust, BlocksOfOneSizeReadAByteOffAreNoUnknownBlock) {
  Packets packets = Opaque(300);
  for (size_t i = 0; i < packets.size(); ++i) packets[i].SetData(Noise(54, i + 1));
  const Capture c(kPcapng, packets);
  const Outcome outcome = RepairTrusted(Insert(c.bytes, c.Data(10) + 5, Text("x")));
  EXPECT_FALSE(outcome.Has(Code::kUnknownBlock)) << outcome;
  EXPECT_TRUE(outcome.packets() == Without(packets, 10));
  EXPECT_TRUE(Repair(Insert(c.bytes, c.Start(10), Zeros(1))).packets() == packets);
}

TEST(Trust, PacketBeforeAnOversizeLengthOutOfStepIsPartial) {
  Packets packets = Opaque(8);
  for (Packet& packet : packets) packet.time = {};
  const Capture c(kPcap, packets);
  EXPECT_EQ(RepairTrusted(Insert(c.bytes, c.Data(2) + 5, Zeros(2))).packets(), Without(packets, 2));
}

TEST(Trust, TimeThatIsLostDoesNotCutShortThePacketOfDaysBefore) {
  Packets packets = MakePackets();
  for (size_t i = 0; i < packets.size(); ++i) packets[i].time.seconds += static_cast<int64_t>(i) * 200'000;
  const Capture c(kPcap, packets);
  EXPECT_EQ(RepairTrusted(Erase(c.bytes, c.Start(6), c.Start(6) + 4)).packets(), Without(packets, 6));
}

TEST(Trust, PacketBetweenTwoPausesIsKeptAfterOneThatLostFourBytes) {
  Packets packets = Opaque(30);
  for (size_t i = 10; i < packets.size(); ++i) packets[i].time.seconds += i == 10 ? 5 : 10;
  const Capture c(kPcap, packets);
  const Packets saved = RepairKeepingAll(Erase(c.bytes, c.Data(9), c.Data(9) + 4)).packets();
  EXPECT_EQ(Without(saved, 9), Without(packets, 9));
}

TEST(Trust, NoTruncationIsSuggestedAfterAPacketInDoubt) {
  const Capture c(kPcap, Opaque(8));
  const Buffer tail = Zeros(100);
  EXPECT_TRUE(Check(c.bytes + tail).report.truncation.has_value());
  Packet odd = c.packets[3];
  odd.time.seconds = 5;
  const Outcome outcome = Check(c.WithRecord(3, kPcap.Record(odd)) + tail);
  ASSERT_NE(outcome.report.partial_packets, 0U);
  EXPECT_FALSE(outcome.report.truncation.has_value());
}

TEST(Trust, TableOfWideNumbersIsNoRowOfEmptyRecords) {
  const Capture c(kPcap, Traffic{.count = 40});
  Buffer table;
  for (uint64_t row = 1; row <= 32; ++row)
    table = std::move(table) + kPcap.U64(row * 8) + kPcap.U32(0) + kPcap.U32(row);
  EXPECT_EQ(RepairTrusted(Insert(c.bytes, c.Start(20), table + Noise(7))).packets(), c.packets);
}

TEST(Trust, LastPacketWhoseTimeAHoleHasTakenIsPartialAndNoOlderStretch) {
  const Capture c(kPcap, Traffic{.count = 40});
  const Outcome outcome = RepairTrusted(Overwrite(c.bytes, c.Start(30), Zeros(c.Start(39) + 4 - c.Start(30))));
  EXPECT_EQ(outcome.packets(), First(c.packets, 30));
  EXPECT_FALSE(outcome.Has(Code::kOlderStretch));
}

TEST(Trust, RecordsSlicedAnewAreFoundAnHourAfterAGap) {
  const Capture before(kPcap, Opaque(10));
  const Packets after = Sliced(Opaque(20, kStart + 3600), 12);
  EXPECT_EQ(RepairKeepingAll(before.bytes + Noise(50) + kPcap.Records(after)).packets(), before.packets + after);
}

TEST(Trust, OneDamagedFractionNearTheEndStartsNoCaptureInNanoseconds) {
  const Capture c(kPcap, Traffic{.count = 20});
  const Buffer garbage = Noise(300) + kPcap.U32(1'900'000'000) + kPcap.U32(500'000'000);
  const Buffer damaged = Cut(c.bytes, c.Start(17)) + garbage + Part(c.bytes, c.CaplenField(17));
  EXPECT_EQ(RepairTrusted(damaged).packets(), Without(c.packets, 17));
}

TEST(Trust, IpLengthOfASlicedPacketPassesOverNoBlocks) {
  // The packet on the wire is as long as three of the blocks.
  Packets packets = MakePackets({.count = 30});
  for (Packet& packet : packets) packet.SetData(Frame(Noise(232 - Frame({}).size())));
  const Capture c(kPcapng, Sliced(packets, 54), 54);
  EXPECT_EQ(Repair(Overwrite(c.bytes, c.Start(10), Noise(28))).packets(), Without(c.packets, 10));
}

TEST(Trust, AddressThatReadsAsAVlanTagMakesNoPayloadOfItsOwnRecord) {
  for (size_t index = 4; index < 8; ++index) {
    Packets packets = MakePackets();
    packets[index].data = Overwrite(packets[index].data, 8, {0x81, 0});
    const Capture c(kPcap, packets);
    EXPECT_EQ(Repair(Insert(c.bytes, c.Start(index), Times(4, {0xEE}))).packets(), packets) << index;
  }
}

TEST(Trust, BlocksOfOneSizeAreNotReadAByteOutOfStep) {
  // After a stray byte, 256 blocks read as one of an unknown type, with a trailer that agrees.
  Packets packets = Opaque(600);
  for (size_t i = 0; i < packets.size(); ++i) packets[i].SetData(Noise(61, i + 1));
  const Capture c(kPcapng, packets);
  EXPECT_EQ(Repair(Insert(c.bytes, c.Start(20), Zeros(1))).packets(), packets);
}

TEST(Trust, HeaderOfAJoinedCaptureIsFoundAfterAGapLateInTheFile) {
  const Capture first(kPcap, Traffic{.count = 2000, .max_payload = 1400});
  ASSERT_GT(first.bytes.size(), kMiB);
  const Capture second(kPcap, Traffic{.linktype = kLinkUser0, .start_seconds = kStart + 100});
  EXPECT_EQ(Repair(first.bytes + Noise(100) + second.bytes).packets(), first.packets + second.packets);
}

}  // namespace
}  // namespace pcapmend::test
