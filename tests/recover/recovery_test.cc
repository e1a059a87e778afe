// What damages captures in practice, and the right outcome for each case.
#include <gtest/gtest.h>

#include "pcapmend/engine/sibling.h"
#include "support/run.h"

namespace pcapmend::test {
namespace {

constexpr int64_t kNow = 1'700'000'000;
constexpr std::string_view kStatusText = "tcpdump: listening on eth0, link-type EN10MB (Ethernet)\n";

// With --partial drop, a repair must give exactly the packets that the damage spared.
Outcome RepairWhole(const Buffer& input) { return Repair(input, {.partial = Partial::kDrop}); }

class RecoveryTest : public testing::TestWithParam<Flavor> {
 protected:
  static Capture Make(Traffic traffic) { return Capture(GetParam(), traffic); }

  // The capture with this payload in one packet.
  Capture Carrying(size_t index, const Buffer& payload) const {
    Packets carriers = packets;
    carriers[index].SetData(Frame(payload));
    return {flavor, carriers};
  }

  const Flavor flavor = GetParam();
  const Capture capture = Make({.count = 40});
  const Buffer& bytes = capture.bytes;
  const Packets& packets = capture.packets;
};

INSTANTIATE_TEST_SUITE_P(, RecoveryTest, testing::ValuesIn(kFlavors), [](const auto& one) { return one.param.name(); });

TEST_P(RecoveryTest, KilledWriterLeavesEveryWholePacket) {
  const Outcome outcome = Repair(Cut(bytes, capture.Data(30) + 20));
  EXPECT_EQ(outcome.verdict(), Verdict::kTruncated);
  EXPECT_EQ(outcome.packets(), First(packets, 30) + Packets{Sliced(packets[30], 20)});
  EXPECT_EQ(outcome.report.partial_packets, 1U);
}

TEST(Recovery, DoubtedRecordThatEndsTheFileRunsIntoNoHole) {
  Packet packet = {.time = {kNow}};
  packet.SetData(Text("ends in a zero") + Zeros(1));
  const Capture lone(kPcap, {packet});
  const Outcome outcome = RepairWhole(lone.With32(lone.Start(0) + 4, 2'000'000'000));
  EXPECT_EQ(outcome.Faults(), "timestamp-fraction-out-of-range");
  EXPECT_EQ(outcome.report.packets, 1U) << outcome;
}

TEST(Recovery, FileThatWasNeverFlushedIsEmpty) {
  for (const size_t size : {0U, 1U, 24U, 300'000U}) EXPECT_EQ(Check(Zeros(size)).verdict(), Verdict::kEmpty) << size;
}

TEST_P(RecoveryTest, OddSnaplenChangesOnlyTheHeader) {
  EXPECT_EQ(Repair(capture.With32(capture.SnaplenField(), 48)).output, bytes);
  const Buffer unlimited = capture.With32(capture.SnaplenField(), UINT32_MAX);
  EXPECT_EQ(Repair(unlimited).output, unlimited);
  EXPECT_TRUE(Check(unlimited).Has(Code::kSnaplenLarge));
}

TEST(Recovery, MixedInterfacesAreValidWithANote) {
  const Outcome outcome = Check(Capture(kPcapng).bytes + kPcapng.Description(kLinkLinuxSll));
  EXPECT_EQ(outcome.verdict(), Verdict::kValid);
  EXPECT_TRUE(outcome.Has(Code::kMixedInterfaces));
}

TEST_P(RecoveryTest, JoinsAnyTwoCapturesWithoutLoss) {
  for (const Flavor other : kFlavors) {
    for (const uint16_t linktype : {kLinkEthernet, kLinkLinuxSll}) {
      const Capture second(other, Traffic{.linktype = linktype, .start_seconds = kNow + 60});
      const Outcome outcome = Repair(bytes + second.bytes);
      EXPECT_EQ(outcome.packets(), packets + second.packets) << other << outcome;
      const bool one_header = flavor.classic() && other.classic() && linktype == kLinkEthernet;
      EXPECT_EQ(Read(outcome.output).format, one_header ? Format::kPcap : Format::kPcapng);
    }
  }
}

TEST_P(RecoveryTest, WriterRestartedAtAnyByteOfARecord) {
  const Capture second = Make({.start_seconds = kNow + 60});
  for (size_t at = capture.Start(20) + 1; at < capture.Data(20) + 12; ++at) {
    const Outcome outcome = RepairWhole(Cut(bytes, at) + second.bytes);
    EXPECT_EQ(outcome.packets(), First(packets, 20) + second.packets) << at << outcome;
  }
}

TEST_P(RecoveryTest, WriterRestartedInsideItsFileHeader) { EXPECT_EQ(Repair(Cut(bytes, 10) + bytes).output, bytes); }

TEST_P(RecoveryTest, TwoWritersPutBothHeadersFirst) {
  const Capture other = Make({.seed = 2});
  const Buffer woven = flavor.Header() + flavor.Header() + flavor.Records(packets) + flavor.Records(other.packets);
  EXPECT_EQ(Repair(woven).packets(), packets + other.packets);
}

TEST_P(RecoveryTest, TwoWritersOverwriteEachOther) {
  const Capture fast = Make({.count = 200, .start_seconds = kNow + 3});
  Packets slow_packets = Make({.count = 200, .seed = 2, .start_seconds = kNow + 3}).packets;
  for (Packet& packet : slow_packets) packet.time = fast.packets[1].time;
  const Capture slow(flavor, slow_packets);
  const Outcome outcome = RepairWhole(Overwrite(fast.bytes, 4096, Part(slow.bytes, 4096, 8192)));
  const auto within = [](const Capture& run, size_t begin, size_t end) {
    Packets whole;
    for (size_t i = 0; i < run.packets.size(); ++i) {
      if (run.Start(i) >= begin && run.Start(i + 1) <= end) whole.push_back(run.packets[i]);
    }
    return whole;
  };
  EXPECT_EQ(outcome.packets(), within(fast, 0, 4096) + within(slow, 4096, 8192) + within(fast, 8192, SIZE_MAX))
      << outcome;
  EXPECT_TRUE(outcome.Has(Code::kOverlappingWriters));
}

TEST_P(RecoveryTest, WrongLinktypeIsChangedOnlyOnRequest) {
  const Capture raw = Make({.linktype = kLinkRaw});
  const Buffer mislabelled = flavor.Header(kLinkEthernet) + flavor.Records(raw.packets);
  const Outcome outcome = Repair(mislabelled);
  EXPECT_EQ(outcome.output, mislabelled);
  EXPECT_EQ(outcome.report.likely_linktype, kLinkRaw);
  EXPECT_EQ(Repair(mislabelled, {.linktype = kLinkRaw}).output, raw.bytes);
}

TEST_P(RecoveryTest, RecoversWithoutAClockOrAKnownLinktype) {
  for (const uint16_t linktype : {kLinkEthernet, kLinkUser0}) {
    Packets clockless = Make({.count = 40, .linktype = linktype}).packets;
    for (Packet& packet : clockless) packet.time = {};
    const Capture embedded(flavor, clockless);
    const Outcome outcome = RepairKeepingAll(Overwrite(embedded.bytes, embedded.Start(20), Noise(16)));
    EXPECT_EQ(outcome.packets(), Without(clockless, 20)) << outcome;
  }
}

TEST_P(RecoveryTest, RecoversSlicedPackets) {
  const Capture sliced(flavor, Sliced(packets, 40), 40);
  EXPECT_EQ(RepairKeepingAll(Overwrite(sliced.bytes, sliced.Start(20), Noise(40))).packets(),
            Without(sliced.packets, 20));
}

TEST(Recovery, NanosecondsUnderTheMicrosecondMagic) {
  const Flavor nano{Format::kPcap, ByteOrder::kLittle, kNanoseconds};
  Packets packets = Capture(nano, Traffic{.count = 30}).packets;
  // A clock since boot starts with fractions that would pass for microseconds.
  for (uint32_t i = 0; i < packets.size(); ++i) packets[i].time = {5, i * 400'007};
  const Capture capture(nano, packets);
  const Buffer mislabelled = Overwrite(capture.bytes, 0, Cut(kPcap.Header(), 4));
  EXPECT_EQ(Repair(mislabelled).output, capture.bytes);
  EXPECT_EQ(Repair(mislabelled, {.to = Format::kPcapng}).packets(), packets);
  EXPECT_EQ(Repair(mislabelled, {}, {.to_stream = true}).verdict(), Verdict::kRefused);
}

TEST(Recovery, ConvertsDialects) {
  struct Dialect {
    uint32_t magic;
    size_t spare_bytes;
    size_t spare_header_bytes;
    std::string_view code;
  };
  for (const Flavor flavor : {kPcap, Flavor{Format::kPcap, ByteOrder::kBig}}) {
    const Capture capture(flavor);
    for (const Dialect dialect : {Dialect{0xA1B2CD34, 8, 0, "kuznetzov-dialect"},
                                  {0xA1B2CD34, 12, 0, "legacy-dialect kuznetzov-dialect"},
                                  {0xA1B2C3D4, 8, 0, "legacy-dialect"},
                                  {0xA1B2C3D4, 4, 0, "legacy-dialect"},
                                  {0x1C0001AB, 0, 4, "legacy-dialect"}}) {
      Buffer bytes = flavor.U32(dialect.magic) + Part(flavor.Header(), 4) + Zeros(dialect.spare_header_bytes);
      for (const Packet& packet : capture.packets)
        bytes = bytes + Insert(flavor.Record(packet), 16, Zeros(dialect.spare_bytes));
      const Outcome outcome = Repair(bytes);
      EXPECT_EQ(outcome.output, capture.bytes) << outcome;
      EXPECT_EQ(outcome.Faults(), dialect.code);
    }
  }
}

TEST(Recovery, ConvertsAix) {
  const Capture capture(Flavor{Format::kPcap, ByteOrder::kBig, kNanoseconds});
  const Flavor& flavor = capture.flavor;
  const Buffer header = flavor.U32(0xA1B2C3D4) + flavor.U16(2) + flavor.U16(2) + Part(flavor.Header(6), 8);
  EXPECT_EQ(Repair(Overwrite(capture.bytes, 0, header)).output, capture.bytes);
}

TEST(Recovery, ConvertsNativeTimeval) {
  const Capture capture(kPcap);
  Buffer bytes = kPcap.Header();
  for (const Packet& packet : capture.packets)
    bytes = bytes + Insert(Insert(kPcap.Record(packet), 8, Zeros(4)), 4, Zeros(4));
  EXPECT_EQ(Repair(bytes).output, capture.bytes);
  EXPECT_EQ(Repair(bytes).Faults(), "wide-timeval");
}

TEST(TextAtTheEnd, CastsDoubtOnlyOnAPacketInWhichItMayHaveStarted) {
  const Buffer text = Text("90 packets captured\n");
  Packets packets = OpaqueOfSize(9, 200);
  packets.back().SetData(Noise(150) + Zeros(1) + Text("the packet's own end"));
  const Buffer bytes = Capture(kPcap, packets).bytes;
  EXPECT_EQ(Repair(bytes + text).packets(), packets);
  EXPECT_EQ(Repair(Cut(bytes, bytes.size() - 1) + text).packets(), First(packets, 8));
  EXPECT_EQ(Repair(Insert(bytes, bytes.size() - 100, text), {.partial = Partial::kKeep}).report.partial_packets, 1U);
}

TEST_P(RecoveryTest, StripsWhatSurroundsTheCapture) {
  EXPECT_EQ(Repair(Text("\n") + bytes).output, bytes);
  EXPECT_EQ(Repair(Text(kStatusText) + bytes + Text("40 packets captured\n")).output, bytes);
  const Outcome upload =
      Repair(Text("--b\r\nContent-Type: application/octet-stream\r\n\r\n") + bytes + Text("\r\n--b--\r\n"));
  EXPECT_EQ(upload.output, bytes);
  EXPECT_EQ(upload.Faults(), "leading-data trailing-data");
}

TEST_P(RecoveryTest, InfersALostHeader) {
  for (const uint16_t linktype :
       {kLinkNull, kLinkEthernet, kLinkRaw, kLinkLinuxSll, kLinkLinuxSll2, kLinkRadiotap, kLinkIeee80211}) {
    const Capture whole = Make({.linktype = linktype});
    const Outcome piece = Repair(Part(whole.bytes, whole.Data(2) + 3));
    EXPECT_EQ(piece.packets(), From(whole.packets, 3)) << linktype << piece;
    EXPECT_EQ(piece.report.inferences.size(), 3U);
    EXPECT_EQ(Repair(Part(whole.bytes, whole.Start(0))).packets(), whole.packets);
  }
}

TEST_P(RecoveryTest, TakesALostHeaderFromASibling) {
  constexpr uint16_t kCan = 227;
  const Capture whole = Make({.linktype = kCan});
  const Buffer piece = Part(whole.bytes, whole.Start(2));
  EXPECT_TRUE(Repair(piece).Has(Code::kLinktypeUnsettled));
  EXPECT_EQ(Repair(piece).packets().at(0).linktype, kLinkUser0);
  EXPECT_EQ(Repair(piece, {.like = SiblingOf(whole.bytes)}).packets(), From(whole.packets, 2));
  EXPECT_EQ(Repair(piece, {.linktype = kCan}).packets(), From(whole.packets, 2));
}

TEST_P(RecoveryTest, ShortWriteGivesBackTheRecordsThatItSwallowed) {
  const Capture large = Carrying(20, Noise(900));
  for (const size_t lost : {1U, 3U, 17U, 333U, 777U}) {
    const Outcome outcome = RepairWhole(Erase(large.bytes, large.Data(20) + 60, large.Data(20) + 60 + lost));
    EXPECT_EQ(outcome.packets(), Without(large.packets, 20)) << lost << outcome;
    EXPECT_EQ(outcome.Faults(), "record-cut-short");
  }
}

TEST_P(RecoveryTest, LosingAByteOfAHeaderSparesThePacketBeforeIt) {
  for (size_t at = capture.Start(20); at < capture.Data(20); ++at) {
    const Packets recovered = RepairWhole(Erase(bytes, at, at + 1)).packets();
    EXPECT_EQ(First(recovered, 20), First(packets, 20)) << at;
    EXPECT_EQ(From(recovered, recovered.size() - 19), From(packets, 21)) << at << Check(Erase(bytes, at, at + 1));
    EXPECT_LE(recovered.size(), packets.size());
  }
}

TEST_P(RecoveryTest, RepeatedStretchIsDropped) {
  for (const size_t end : {capture.Start(20) + 5, capture.Data(20) + 30}) {
    const Outcome outcome = Repair(Cut(bytes, end) + Part(bytes, capture.Data(14) + 7));
    EXPECT_EQ(outcome.output, bytes) << outcome;
    EXPECT_EQ(outcome.Faults(), "repeated-stretch");
  }
}

TEST_P(RecoveryTest, RealDuplicatesStayBesideDamage) {
  Packets doubled;
  for (const Packet& packet : packets) doubled = doubled + Packets{packet, packet};
  const Capture mirrored(flavor, doubled);
  EXPECT_EQ(Repair(Insert(mirrored.bytes, mirrored.Start(41), Noise(50))).packets(), doubled);
}

TEST_P(RecoveryTest, TailOfAnOlderCaptureIsKeptAndReported) {
  const Capture older = Make({.count = 80, .seed = 2, .start_seconds = kNow - 1'000'000});
  const Outcome outcome = Repair(bytes + Part(older.bytes, older.Data(50) + 9));
  EXPECT_EQ(outcome.packets(), packets + From(older.packets, 51));
  EXPECT_TRUE(outcome.Has(Code::kOlderStretch));
}

TEST(Recovery, BlockThatLacksItsTrailerIsAnErrorThoughItsLengthAllowsForThat) {
  Packets packets = Capture(kPcapng).packets;
  packets.back().SetData(Frame(Text("fills 56 bytes")));
  const Capture c(kPcapng, packets);
  const size_t start = c.Start(packets.size() - 1);
  const Buffer input = Cut(c.With32(start + 4, c.bytes.size() - 4 - start), c.bytes.size() - 4);
  EXPECT_EQ(Repair(input).Faults(), "truncated-tail");
  EXPECT_EQ(Repair(input).output, c.bytes);
}

TEST(Recovery, ReconcilesBlocksThatAreAllMiscounted) {
  const Capture capture(kPcapng);
  for (const auto& [leading, trailing] : {std::pair{4U, 4U}, {12U, 12U}, {4U, 0U}, {0U, 12U}}) {
    Buffer bytes = capture.bytes;
    for (size_t i = 0; i < capture.packets.size(); ++i) {
      const size_t size = capture.Start(i + 1) - capture.Start(i);
      bytes = Overwrite(bytes, capture.Start(i) + 4, kPcapng.U32(size + leading));
      bytes = Overwrite(bytes, capture.Start(i + 1) - 4, kPcapng.U32(size + trailing));
    }
    EXPECT_EQ(Repair(bytes).output, capture.bytes) << leading << " " << trailing;
  }
}

TEST(Recovery, KeepsPacketsWithBadOptionsOrInterfaces) {
  const Capture capture(kPcapng);
  const Packet& packet = capture.packets[5];
  EXPECT_EQ(Repair(capture.WithRecord(5, kPcapng.Enhanced(packet, kPcapng.U16(1) + kPcapng.U16(900)))).output,
            capture.bytes);
  EXPECT_EQ(Repair(capture.WithRecord(5, kPcapng.Enhanced(packet, {}, 7))).packets(), capture.packets);
}

TEST_P(RecoveryTest, AnyFlippedBitOfALengthIsUndone) {
  // Among records of one size, many wrong lengths lead to a true record.
  Packets alike = packets;
  for (size_t i = 0; i < alike.size(); ++i) alike[i].SetData(Noise(48, i + 1));
  for (const Capture& sound : {capture, Capture(flavor, alike)}) {
    const size_t field = flavor.classic() ? sound.CaplenField(20) : sound.Start(20) + 4;
    for (size_t bit = 0; bit < 32; ++bit) {
      Buffer flipped = sound.bytes;
      flipped[field + bit / 8] ^= static_cast<uint8_t>(1U << bit % 8);
      EXPECT_EQ(RepairKeepingAll(flipped).output, sound.bytes) << bit << Check(flipped);
    }
  }
}

TEST(Recovery, FieldThatEveryPacketSharesIsNoChainOfRecords) {
  // Each packet holds what reads as the header of a sliced record as long as itself, and a short write lands on one.
  Packets packets = Capture(kPcap, Traffic{.count = 40}).packets;
  for (uint32_t i = 0; i < packets.size(); ++i) {
    packets[i].SetData(
        Frame(Noise(20) + kPcap.U32(i * 1'000'000 + 7) + kPcap.U32(0) + kPcap.U32(100) + kPcap.U32(70'000)));
    packets[i].SetData(packets[i].data + Noise(100 - packets[i].data.size()));
  }
  const Capture capture(kPcap, packets);
  const size_t lost = 16 + Frame(Noise(20)).size();
  const Buffer damaged = Erase(capture.bytes, capture.Start(21) - lost, capture.Start(21));
  EXPECT_EQ(RepairWhole(damaged).packets(), Without(packets, 20)) << Check(damaged);
}

std::string DetailOf(const Buffer& input, Code code) {
  const Outcome outcome = Check(input);
  return outcome.Has(code) ? outcome.report.Find(code)->places.at(0).detail : "";
}

TEST(Recovery, SaysWhatTextIs) {
  const Buffer printed = Text(kStatusText) + Text("12:00:00.1 IP 192.0.2.1.1 > 192.0.2.2.2: UDP, length 5\n");
  EXPECT_NE(DetailOf(printed, Code::kNotACapture).find("tcpdump"), std::string::npos);
  const Buffer table = kPcap.Header() + Text("No.,Time,Source,Destination\n1,0.0,192.0.2.1,192.0.2.2\n");
  EXPECT_EQ(DetailOf(table, Code::kTextInsteadOfPackets), "54 bytes of text");
}

TEST(Recovery, NamesOtherFormatsAndNeverCarvesThem) {
  const Buffer capture = Capture(kPcap).bytes;
  const Buffer erf = Noise(4) + kPcap.U32(kNow) + Buffer{2, 0, 0, 80, 0, 0, 0, 62} + Noise(64);
  for (const auto& [input, word] : std::initializer_list<std::pair<Buffer, std::string_view>>{
           {Text("snoop") + Zeros(3) + capture, "snoop"},
           {Text("GMBU") + capture, "Network Monitor"},
           {Text("btsnoop") + Zeros(1) + capture, "btsnoop"},
           {erf + erf, "ERF"},
           {Text("PK\3\4") + capture, "zip archive"},
           {Text("a.pcap") + Zeros(251) + Text("ustar") + Zeros(250) + capture, "tar"},
           {Text("<!DOCTYPE html><html>403</html>"), "HTML"},
           {Text("\xFF\xFEh") + Zeros(1), "UTF-16"},
           {Text("\xEF\xBF\xBD\xC3\xB2"), "UTF-8"}}) {
    EXPECT_NE(DetailOf(input, Code::kNotACapture).find(word), std::string::npos) << word;
  }
}

TEST(Recovery, TablesOfNumbersAreNoCapture) {
  for (const Flavor flavor : {kPcap, Flavor{Format::kPcap, ByteOrder::kBig}}) {
    Random random(1);
    Buffer table;
    for (size_t i = 0; i < 20'000; ++i)
      table = std::move(table) + flavor.U32(random.Below(2) * random.Below(40) << random.Below(2) * 8);
    EXPECT_EQ(Check(table).verdict(), Verdict::kNotACapture) << Check(table);
  }
}

TEST_P(RecoveryTest, ZerosAreAHoleAndNeverPackets) {
  for (const size_t size : {1U, 16U, 32U, 4096U, 300'001U}) {
    const Outcome outcome = Repair(Insert(bytes, capture.Start(20), Zeros(size)));
    EXPECT_EQ(outcome.output, bytes) << size << outcome;
    EXPECT_EQ(outcome.Faults(), "zero-filled-hole");
  }
}

TEST_P(RecoveryTest, PacketThatRunsIntoZerosIsPartial) {
  const size_t from = capture.Data(20) + 44;
  const Outcome outcome = RepairWhole(Overwrite(bytes, from, Zeros(capture.Start(24) - from)));
  EXPECT_EQ(outcome.packets(), Without(packets, 20, 4));
  EXPECT_EQ(outcome.report.partial_packets, 1U);
}

TEST_P(RecoveryTest, CopytruncateLeavesZerosAndNoHeader) {
  const Outcome outcome = Repair(Zeros(200'000) + Part(bytes, capture.Start(20)));
  EXPECT_EQ(outcome.packets(), From(packets, 20));
}

TEST_P(RecoveryTest, CutCompressedStreamReportsBothLayers) {
  const Buffer packed = StoredGzip(bytes);
  const size_t overhead = packed.size() - bytes.size() - 8;
  const Outcome outcome = RepairWhole(Cut(packed, overhead + capture.Data(30) + 5));
  EXPECT_EQ(outcome.packets(), First(packets, 30));
  EXPECT_EQ(outcome.Faults(), "truncated-tail compressed-stream-cut");
}

TEST_P(RecoveryTest, CaptureInsideAPacketIsPayload) {
  const Capture inner = Make({.count = 8, .seed = 2, .start_seconds = kNow - 60});
  const Capture outer = Carrying(20, inner.bytes + Text("."));
  EXPECT_EQ(Repair(outer.bytes).output, outer.bytes);
  // The carrier's header is lost, its IP header too, or the header behind it.
  for (const size_t lost : {16U, 64U}) {
    EXPECT_EQ(Repair(Overwrite(outer.bytes, outer.Start(20), Noise(lost))).packets(), Without(outer.packets, 20));
  }
  EXPECT_EQ(Repair(Overwrite(outer.bytes, outer.Start(21), Noise(32))).packets(), Without(outer.packets, 21));
  for (size_t at = outer.Data(20); at < outer.Start(21) - 8; ++at) {
    ASSERT_EQ(RepairWhole(Cut(outer.bytes, at)).packets(), First(outer.packets, 20)) << at;
  }
}

TEST_P(RecoveryTest, StrayByteInOrBeforeAHeaderCostsOnlyThatRecord) {
  // Read a byte out of step, both lengths are 256 times as large and still agree.
  for (const size_t index : {0U, 36U}) {
    for (size_t at = capture.Start(index); at < capture.Data(index); ++at) {
      const Packets recovered = Repair(Insert(bytes, at, Text("\n"))).packets();
      ASSERT_GE(recovered.size(), packets.size() - 1) << at;
      ASSERT_LE(recovered.size(), packets.size()) << at;
      EXPECT_EQ(From(recovered, recovered.size() - (39 - index)), From(packets, index + 1)) << at;
    }
  }
}

TEST(Recovery, UnitAndDialectAreToldBehindADamagedFirstRecord) {
  const Capture nano(Flavor{Format::kPcap, ByteOrder::kLittle, kNanoseconds});
  EXPECT_EQ(Repair(kPcap.Header() + Noise(16) + Part(nano.bytes, nano.Data(0))).packets(), From(nano.packets, 1));
  const Capture capture(kPcap);
  const Buffer nokia = AsNokia(capture.packets);
  EXPECT_EQ(Repair(Overwrite(nokia, 24, Noise(20))).packets(), From(capture.packets, 1));
}

TEST(Recovery, FileHeaderThatLostAByteIsInferred) {
  const Capture capture(kPcap);
  EXPECT_EQ(Repair(Erase(capture.bytes, 10, 11)).output, capture.bytes);
}

TEST(Recovery, FileHeaderStandsWhereItsRecordsFollowEachOther) {
  // Read four bytes late, the second record is a whole Ethernet frame, and the third is its payload.
  const Packet third = MakePackets({.count = 1, .linktype = kLinkRaw}).front();
  const Buffer frame = Frame(kPcap.Record(third));
  const auto size = static_cast<uint32_t>(frame.size());
  const Packet second = {third.time, kPcap.U32(size) + Cut(frame, size - kPcap.Record(third).size()), size, kLinkRaw};
  const Capture capture(kPcap, Packets{{third.time, {}, 60, kLinkRaw}, second, third});
  EXPECT_EQ(Repair(capture.bytes).output, capture.bytes);
}

TEST(Recovery, SectionOfTheOtherOrderIsKnownWithoutItsType) {
  const Capture first(kPcapng);
  const Capture second(Flavor{Format::kPcapng, ByteOrder::kBig});
  EXPECT_EQ(Repair(first.bytes + Overwrite(second.bytes, 0, Noise(4))).output, first.bytes + second.bytes);
}

TEST(Recovery, BrokenOptionSparesTheTimeUnitBehindIt) {
  const Flavor nano{Format::kPcapng, ByteOrder::kLittle, kNanoseconds};
  const Capture capture(nano);
  const Buffer options = nano.U16(2) + nano.U16(900) + Text("eth0") + nano.Options(nano.Option(9, {9}));
  const Buffer bytes =
      nano.Section() + nano.Block(1, nano.U32(1) + nano.U32(0) + options) + nano.Records(capture.packets);
  EXPECT_EQ(Repair(bytes).packets(), capture.packets);
}

TEST(Recovery, PacketsInTheirFilesByteOrderKeepIt) {
  constexpr uint16_t kNflog = 239;
  const Buffer joined = Capture(kPcap, Traffic{.linktype = kNflog}).bytes +
                        Capture(Flavor{Format::kPcap, ByteOrder::kBig}, Traffic{.linktype = kNflog}).bytes;
  EXPECT_EQ(Read(Repair(joined).output).interfaces.at(1).order, ByteOrder::kBig);
  const Outcome classic = Repair(joined, {.to = Format::kPcap});
  EXPECT_EQ(Read(classic.further_outputs.at(0)).interfaces.at(0).order, ByteOrder::kBig);
}

TEST(Recovery, EqualSnaplensRiseTogether) {
  const Capture capture(kPcapng);
  const Buffer bytes =
      kPcapng.Section() + Times(2, kPcapng.Description(kLinkEthernet, 40)) + kPcapng.Records(capture.packets);
  EXPECT_EQ(ReadWithLibpcap(Repair(bytes).output), capture.packets);
}

TEST_P(RecoveryTest, LeavesUnusualValidFilesAlone) {
  Packets tiny = Make({.linktype = 195}).packets;
  for (Packet& packet : tiny) packet.SetData(Cut(packet.data, 5));
  Packets huge = packets;
  huge[3].SetData(Noise(70'000));
  for (const Packets& content : {tiny, huge, Make({.linktype = 290}).packets}) {
    const Capture sound(flavor, content);
    EXPECT_EQ(Repair(sound.bytes).output, sound.bytes);
  }
}

}  // namespace
}  // namespace pcapmend::test
