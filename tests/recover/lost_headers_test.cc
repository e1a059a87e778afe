// File headers that are lost or mislead, and what the packets show in their place.
#include <gtest/gtest.h>

#include "support/run.h"
#include "unwrap/outcomes.h"

namespace pcapmend::test {
namespace {

constexpr Flavor kBigPcap = kFlavors[1];

Buffer AsSimpleBlocks(const Packets& packets) {
  Buffer blocks;
  for (const Packet& packet : packets) blocks = std::move(blocks) + kPcapng.Simple(packet);
  return blocks;
}

TEST(LostHeader, OpaquePacketsThatAreEachSlicedAnotherWayProveACapture) {
  Packets packets = MakePackets({.count = 20, .linktype = kLinkUser0});
  for (Packet& packet : packets) packet.original += 100;
  EXPECT_EQ(Repair(kPcap.Records(packets)).packets(), packets);
}

TEST(MisleadingHeader, IsNotAssumedWhereAFaultLeadsToRecordsOutOfStep) {
  // Under a frozen clock these CAN frames also chain four bytes late, and one byte late in the other byte order.
  Packets packets = MakePackets({.count = 100, .linktype = kLinkUser0});
  for (size_t i = 0; i < packets.size(); ++i) {
    const auto size = static_cast<uint8_t>(i * 5 % 9);
    packets[i].time = {1'700'000'000};
    packets[i].SetData(Buffer{0, 0, 1, 0, size, 0, 0, 0} + Noise(size, i + 1));
  }
  const Capture c(kPcap, packets);
  for (size_t lost = 1; lost < 25; ++lost) {
    const Outcome outcome = Repair(Erase(c.bytes, c.OriginalField(0), c.OriginalField(0) + lost));
    EXPECT_FALSE(outcome.Has(Code::kMixedByteOrder)) << lost << outcome;
  }
}

TEST(LostHeader, AClockSinceBootNeedsManyRecordsOfSeveralSizes) {
  Packets packets = MakePackets({.count = 16, .linktype = kLinkUser0, .start_seconds = 100});
  EXPECT_EQ(Repair(kPcap.Records(packets)).packets(), packets);
  EXPECT_EQ(Check(kPcap.Records(First(packets, 8))).verdict(), Verdict::kNotACapture);
  for (Packet& packet : packets) packet.SetData(Noise(40));
  EXPECT_EQ(Check(kPcap.Records(packets)).verdict(), Verdict::kNotACapture);
}

TEST(LostHeader, SimplePacketBlocksNeedNoTime) {
  const Packets packets = WithoutTimes(MakePackets());
  EXPECT_EQ(Repair(AsSimpleBlocks(packets)).packets(), packets);
}

TEST(LostHeader, RowsOfATableThatLeadIntoACaptureAreNotCarvedWithIt) {
  Packets rows = MakePackets({.count = 3, .seed = 2, .start_seconds = 1'699'999'999});
  for (Packet& row : rows) row.SetData(kPcap.U64(7));
  const Packets packets = MakePackets();
  EXPECT_EQ(Repair(Noise(100) + kPcap.Records(rows + packets), {.carve = true}).packets(), packets);
}

TEST(LostHeader, PieceThatStartsInsideAPacketGivesTheCarriersAndNotTheirPayload) {
  const Buffer inner = kBigPcap.Records(MakePackets({.count = 4, .seed = 2, .start_seconds = 1'600'000'000}));
  Packets carriers = MakePackets({.count = 8});
  for (Packet& packet : carriers) packet.SetData(Frame(inner + Noise(40)));
  const Capture outer(kPcap, carriers);
  EXPECT_EQ(Repair(Part(outer.bytes, outer.Data(0) + 10)).packets(), Without(carriers, 0));
}

TEST(LostHeader, CutHeaderAfterABannerIsNoCapture) {
  EXPECT_EQ(Check(Text("listening\n") + Cut(kPcap.Header(), 20)).verdict(), Verdict::kNotACapture);
}

TEST(LostHeader, WithoutMagicAndVersionALinktypeNeedsPacketsThatConfirmIt) {
  const Packets opaque = MakePackets({.linktype = kLinkUser0});
  const Buffer bytes = Overwrite(kPcap.Header(kLinkEthernet), 0, Noise(4)) + kPcap.Records(opaque);
  EXPECT_EQ(Repair(bytes).packets().at(0).linktype, kLinkEthernet);
  for (const size_t version_half : {4U, 6U})
    EXPECT_EQ(Repair(Overwrite(bytes, version_half, Noise(2))).packets(), opaque);
}

TEST(MisleadingHeader, OfTheOtherByteOrderThanAllRecordsAfterAGap) {
  const Packets packets = MakePackets({.linktype = kLinkRaw});
  EXPECT_EQ(Repair(kPcap.Header() + Noise(100) + kBigPcap.Records(packets)).packets(), packets);
}

TEST(MisleadingHeader, WithoutItsMagicAndOfTheOtherByteOrder) {
  const Packets packets = MakePackets();
  EXPECT_EQ(Repair(Overwrite(kPcap.Header(), 0, Noise(4)) + kBigPcap.Records(packets)).packets(), packets);
}

TEST(MisleadingHeader, WithoutItsMagicAndWrittenOverByARecord) {
  const Capture c(kPcap, Traffic{.linktype = kLinkRaw});
  const Buffer stale = Overwrite(kPcap.Header(kLinkEthernet), 0, Noise(4));
  EXPECT_EQ(Repair(stale + Noise(30) + Part(c.bytes, c.Start(0))).packets(), c.packets);
}

TEST(MisleadingHeader, SectionThatClaimsMegabytesIsNoCutOne) {
  const Capture c(kPcapng);
  EXPECT_EQ(Repair(c.With32(4, 28 + kMiB)).output, c.bytes);
  const Buffer quoted = Cut(c.With32(4, 28 + 4 * kMiB), 28);
  EXPECT_EQ(Repair(Insert(c.bytes, c.Start(5), Noise(40) + quoted + Noise(40))).output, c.bytes);
}

// After a gap that is longer than any packet, the records may be of another capture.
class LongGap : public testing::Test {
 protected:
  const Buffer gap_ = Noise(3000);
  const Packets before_ = MakePackets({.count = 20});
  const Packets after_ = MakePackets({.count = 20, .seed = 2, .start_seconds = 1'700'000'010});
  const Buffer blocks_before_ = Capture(kPcapng, before_).bytes;
};

TEST_F(LongGap, MetadataAfterItStartsNoOtherCapture) {
  const Buffer rest = kPcapng.Statistics() + kPcapng.Records(after_);
  EXPECT_EQ(Repair(blocks_before_ + gap_ + rest).output, blocks_before_ + rest);
}

TEST_F(LongGap, AnUnknownInterfaceAfterItIsSuppliedInTheSameSection) {
  const Buffer rest = OnInterface(1, after_);
  EXPECT_EQ(Repair(blocks_before_ + gap_ + rest).output, blocks_before_ + kPcapng.Description() + rest);
}

TEST_F(LongGap, PacketsOfNoKnownLinktypeKeepThatOfTheCapture) {
  Packets opaque = after_;
  for (Packet& packet : opaque) packet.SetData(Noise(50, packet.time.nanos));
  EXPECT_EQ(Repair(Capture(kPcap, before_).bytes + gap_ + kPcap.Records(opaque)).packets(), before_ + opaque);
}

TEST_F(LongGap, ABurstAtTheStartOfASecondStaysInNanoseconds) {
  const Flavor nano = kFlavors[2];
  Packets burst = MakePackets({.count = 100, .seed = 2});
  for (uint32_t i = 0; i < burst.size(); ++i) burst[i].time = {1'700'000'010, i < 70 ? i * 4001 : i * 3'000'001};
  EXPECT_EQ(Repair(Capture(nano, before_).bytes + gap_ + nano.Records(burst)).packets(), before_ + burst);
}

TEST(SimpleBlocks, CarryOnAfterAGapAndKeepTheBlocksInTheirPayload) {
  Packets packets = WithoutTimes(MakePackets({.count = 20}));
  packets[15].SetData(Frame(kPcapng.Records(MakePackets({.count = 3})) + Noise(40)));
  const Buffer front = kPcapng.Header() + AsSimpleBlocks(First(packets, 16));
  const Buffer back = AsSimpleBlocks(Without(packets, 0, 16));
  EXPECT_EQ(Repair(front + Noise(50) + back).packets(), packets);
}

TEST(SimpleBlocks, InAPayloadBeforeAGapAreNoPackets) {
  Packets packets = MakePackets({.count = 20});
  packets[15].SetData(Frame(AsSimpleBlocks(MakePackets({.count = 3})) + Noise(40)));
  const Capture c(kPcapng, packets);
  EXPECT_EQ(Repair(Insert(c.bytes, c.Start(16), Noise(50))).packets(), packets);
}

TEST(LostHeader, FewOpaqueRecordsProveACaptureOnlyFrom1990To2099) {
  constexpr int64_t kStartOf2100 = 4'102'444'800;
  const auto is_capture = [](int64_t seconds) {
    return HasOutput(Check(kPcap.Records(MakePackets({.linktype = kLinkUser0, .start_seconds = seconds}))).verdict());
  };
  EXPECT_FALSE(is_capture(kYear1990 - 1));
  EXPECT_TRUE(is_capture(kYear1990));
  EXPECT_TRUE(is_capture(kStartOf2100 - 1));
  EXPECT_FALSE(is_capture(kStartOf2100));
}

TEST_F(LongGap, ALinktypeThatWasWrongAllAlongStartsNoOtherCapture) {
  const Packets raw = MakePackets({.count = 40, .linktype = kLinkRaw});
  const Buffer front = kPcap.Header(kLinkEthernet) + kPcap.Records(First(raw, 20));
  const Buffer back = kPcap.Records(Without(raw, 0, 20));
  EXPECT_EQ(RepairKeepingAll(front + gap_ + back).output, front + back);
}

TEST_F(LongGap, AWriterOfWholeSecondsStaysInNanoseconds) {
  Packets packets = before_ + after_;
  for (Packet& packet : packets) packet.time.nanos = 0;
  const Capture c(kFlavors[2], packets);
  const Outcome outcome = Repair(Insert(c.bytes, c.Start(20), gap_));
  EXPECT_EQ(outcome.output, c.bytes);
  EXPECT_EQ(outcome.Faults(), "framing-lost");
}

TEST(SimpleBlocks, WithoutALinkHeaderCarryOnAfterAGap) {
  const Packets packets = WithoutTimes(MakePackets({.linktype = kLinkUser0}));
  const Buffer front = kPcapng.Header(kLinkUser0) + AsSimpleBlocks(packets);
  EXPECT_EQ(Repair(front + Noise(50) + AsSimpleBlocks(packets)).output, front + AsSimpleBlocks(packets));
}

TEST(SimpleBlocks, OneThatLostItsEndAmongTimedPacketsIsPartial) {
  const Capture c(kPcapng);
  const Outcome outcome = RepairKeepingAll(c.WithRecord(5, Cut(kPcapng.Simple(c.packets[5]), 12 + 40)));
  EXPECT_EQ(outcome.packets().at(5).data, Cut(c.packets[5].data, 40));
  EXPECT_EQ(outcome.report.partial_packets, 1U);
  EXPECT_EQ(outcome.report.packets, c.packets.size());
}

TEST(LostHeader, SecondCaptureInMillisecondsKeepsItsDates) {
  const Capture first(kPcapng);
  Packets second = MakePackets({.count = 30, .seed = 2});
  Buffer blocks;
  for (Packet& packet : second) {
    const uint32_t millis = packet.time.nanos / 1'000'000;
    packet.time.nanos = millis * 1'000'000;
    const uint64_t ticks = static_cast<uint64_t>(packet.time.seconds) * 1000 + millis;
    blocks = std::move(blocks) + Overwrite(kPcapng.Record(packet), 12, kPcapng.U32(ticks >> 32) + kPcapng.U32(ticks));
  }
  EXPECT_EQ(Repair(first.bytes + Zeros(60) + blocks).packets(), first.packets + second);
}

TEST(LostHeader, EmptyFirstRecordDoesNotHideTheHeaderBeforeIt) {
  const Capture first(kPcap);
  Packets second = MakePackets({.seed = 2});
  second[0].data.clear();
  EXPECT_EQ(Repair(first.bytes + Text("Got 1234\r") + Capture(kPcap, second).bytes).packets(), first.packets + second);
}

TEST(LostHeader, TwoSlicedPacketsWithIpHeadersProveACapture) {
  Packets packets = MakePackets({.count = 2, .start_seconds = 40});
  for (Packet& packet : packets) packet.SetData(Frame(Noise(200)));
  EXPECT_EQ(Repair(kPcap.Records(Sliced(packets, 60))).packets(), Sliced(packets, 60));
}

TEST(LostHeader, AnotherLinktypeWithoutIpNeedsMostPacketsAgainstTheKnownOne) {
  const Capture first(kPcap);
  const auto linktype_after_gap = [&](size_t acknowledgements) {
    Packets packets = MakePackets({.count = 8, .start_seconds = 1'750'000'000});
    for (Packet& packet : packets) packet.SetData(Times(12, {0x02}) + Buffer{0x88, 0xB5} + Noise(40));
    for (size_t i = packets.size() - acknowledgements; i < packets.size(); ++i) {
      packets[i].SetData(Buffer{0xD4, 0, 0, 0} + Noise(6));
    }
    return Repair(first.bytes + Noise(30) + kPcap.Records(packets)).packets().back().linktype;
  };
  EXPECT_EQ(linktype_after_gap(4), kLinkEthernet);
  EXPECT_EQ(linktype_after_gap(5), kLinkIeee80211);
}

TEST(LostHeader, CutEndHasItsTimeInTheInferredUnit) {
  const Capture c(kPcap);
  const Outcome outcome = Check(Part(c.bytes, c.Start(1), c.Data(11) + 40));
  EXPECT_EQ(FirstPlace(outcome, Code::kTruncatedTail).loss.value_or(Loss{}).before, c.packets[11].time);
}

TEST(LostHeader, ClockSinceBootMayStepBackNowAndThen) {
  Packets packets = MakePackets({.count = 21, .linktype = kLinkUser0, .start_seconds = 40});
  for (size_t i = 0; i < packets.size(); ++i) {
    packets[i].time = {40, static_cast<uint32_t>(i + 1) * 100'000};
    packets[i].SetData(Noise(50 + i, i + 1));
  }
  for (size_t i = 1; i <= 4; ++i) std::swap(packets[3 * i].time, packets[3 * i + 1].time);
  EXPECT_EQ(Repair(kPcap.Records(packets)).packets(), packets);
}

}  // namespace
}  // namespace pcapmend::test
