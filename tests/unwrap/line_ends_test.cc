// Captures whose line ends were translated.
#include "pcapmend/format/packet_checksums.h"
#include "pcapmend/unwrap/line_ends/restorer.h"
#include "support/wrapping.h"
#include "unwrap/outcomes.h"

namespace pcapmend::test {
namespace {

constexpr std::string_view kBanner = "tcpdump: listening on eth0, link-type EN10MB (Ethernet)\n";

Outcome RepairWithoutGuesses(const Buffer& input) { return Repair(input, {.partial = Partial::kDrop}); }

class LineEndsTest : public testing::TestWithParam<Flavor> {
 protected:
  static Capture Make(Traffic traffic) { return Capture(GetParam(), traffic); }

  const Flavor flavor = GetParam();
};

INSTANTIATE_TEST_SUITE_P(, LineEndsTest, testing::ValuesIn(kFlavors), [](const auto& one) { return one.param.name(); });

// Text with both kinds of line end, and packets with one kind alone.
Capture WithLineEnds(Flavor flavor) {
  Packets packets = Capture(flavor, Traffic{.count = 16}).packets;
  const std::array<std::string_view, 4> payloads = {"GET / HTTP/1.1\r\nHost: a\r\n\r\n!", "one\ntwo\n.",
                                                    "220 ok\r\nbody\nmore\n.", "plain"};
  for (size_t i = 0; i < packets.size(); ++i) {
    packets[i].SetData(Frame(Text(payloads[i % payloads.size()]), kLinkEthernet, i));
    packets[i].time.nanos = static_cast<uint32_t>(i) * 16'000;
  }
  return {flavor, packets};
}

TEST_P(LineEndsTest, UndoesATerminalExactly) {
  for (const Capture& sound : {WithLineEnds(flavor), Make({.count = 300, .max_payload = 900})}) {
    const Outcome outcome = Repair(ThroughTerminal(sound.bytes));
    EXPECT_EQ(outcome.output, sound.bytes);
    EXPECT_EQ(outcome.Faults(), "terminal-line-ends");
  }
}

TEST_P(LineEndsTest, UndoesAsciiTransfersByLengthsAndChecksums) {
  const Capture sound = WithLineEnds(flavor);
  for (const Buffer& damaged : {FtpToWindows(sound.bytes), FtpToUnix(sound.bytes)}) {
    const Outcome outcome = Repair(damaged);
    EXPECT_EQ(outcome.output, sound.bytes) << outcome;
    EXPECT_EQ(outcome.Faults(), "ascii-transfer");
  }
}

TEST_P(LineEndsTest, LineFeedInTheFileHeaderIsRestored) {
  if (!flavor.classic()) return;
  constexpr uint32_t kFddi = 10;
  for (const size_t field : {pcap::kLinkAt, pcap::kSnaplenAt}) {
    const Buffer sound =
        Overwrite(WithLineEnds(flavor).bytes, field, flavor.U32(field == pcap::kLinkAt ? kFddi : 2560));
    for (const Buffer& input : {ThroughTerminal(sound), ThroughTerminal(ThroughTerminal(sound)), FtpToWindows(sound),
                                ThroughTerminal(Text(kBanner) + sound)}) {
      const Outcome outcome = RepairChecked(input);
      EXPECT_TRUE(outcome.output == sound) << field << outcome;
    }
  }
}

TEST(LineEnds, PairInTheHeaderOfAValidCaptureStays) {
  const Buffer sound = Overwrite(WithLineEnds(kPcap).bytes, pcap::kSnaplenAt, Text("\r\n"));
  EXPECT_EQ(RepairChecked(sound).verdict(), Verdict::kValid);
}

TEST(LineEnds, RestoredBytesInAGapAreNotCountedAsInput) {
  const Capture sound = WithLineEnds(kPcap);
  Packet stray = {.time = {5}};
  stray.SetData(Text("no link header\r\nand a clock\r\nthat fits nothing\r\n."));
  const Buffer tail = Noise(101) + kPcap.Record(stray);
  const Outcome outcome = Repair(FtpToUnix(sound.bytes + tail));
  EXPECT_EQ(outcome.output, sound.bytes) << outcome;
  EXPECT_EQ(outcome.report.bytes.dropped, FtpToUnix(tail).size()) << outcome;
}

TEST(LineEnds, ByteLostFromATimestampIsNoAsciiTransfer) {
  Packets packets = Capture(kPcap).packets;
  packets[6].time.nanos = 0x00'0A'11 * 1000;
  const Capture capture(kPcap, packets);
  EXPECT_FALSE(Check(Erase(capture.bytes, capture.Start(6) + 4, capture.Start(6) + 5)).Has(Code::kAsciiTransfer));
}

TEST_P(LineEndsTest, FlagsLineEndsThatNothingSettles) {
  Packets unsettled = WithLineEnds(flavor).packets;
  unsettled[9].SetData(Text("no checksum\nhere\r\nat all"));
  const Outcome outcome = RepairWithoutGuesses(FtpToWindows(Capture(flavor, unsettled).bytes));
  EXPECT_EQ(outcome.packets(), Without(unsettled, 9));
  EXPECT_EQ(outcome.report.partial_packets, 1U);
}

TEST_P(LineEndsTest, RecoversWhatSurvivesPowerShell) {
  const Capture sound = Make({.count = 100});
  const Outcome outcome = RepairWithoutGuesses(ThroughPowerShell(sound.bytes));
  const Packets recovered = outcome.packets();
  EXPECT_EQ(outcome.Faults(), "powershell-redirect");
  EXPECT_GE(recovered.size(), 85U);
  for (const Packet& packet : recovered) EXPECT_EQ(std::ranges::count(sound.packets, packet), 1) << packet;
}

TEST_P(LineEndsTest, PowerShellsCarriageReturnsAreProvedOrMarked) {
  Packets packets = WithLineEnds(flavor).packets;
  packets[3].SetData(Frame(Text("a checksum\rcovers this")));
  packets[7].SetData(packets[7].data + Text("but not\rthis"));
  packets[0].time.nanos = flavor.resolution == kNanoseconds ? 0x0D : 0x0D * 1000;
  packets[15].SetData(Frame(Times(0x20D - 42, Text("x"))));
  const Packets recovered = RepairWithoutGuesses(ThroughPowerShell(Capture(flavor, packets).bytes)).packets();
  EXPECT_EQ(FalsePackets(recovered, packets), 0U);
  EXPECT_EQ(FalsePackets({packets[3], packets[15]}, recovered), 0U);
}

TEST_P(LineEndsTest, TerminalAfterAnAsciiTransferIsUndone) {
  const Capture sound = WithLineEnds(flavor);
  for (const Buffer& transferred : {FtpToWindows(sound.bytes), FtpToUnix(sound.bytes)}) {
    const Outcome outcome = RepairChecked(ThroughTerminal(transferred));
    EXPECT_EQ(outcome.packets(), sound.packets) << outcome;
  }
}

TEST_P(LineEndsTest, ByteLostBeforeATerminalIsNotMadeUpForByACarriageReturn) {
  Packets packets = WithLineEnds(flavor).packets;
  packets[9].SetData(Text("one line\nwithout a checksum"));
  const Capture sound(flavor, packets);
  const Buffer input = ThroughTerminal(Erase(sound.bytes, sound.Data(9) + 2, sound.Data(9) + 3));
  EXPECT_EQ(FalsePackets(RepairWithoutGuesses(input).packets(), packets), 0U);
}

TEST_P(LineEndsTest, BannerAndTerminalTogether) {
  const Capture sound = WithLineEnds(flavor);
  EXPECT_EQ(Repair(ThroughTerminal(Text(kBanner) + sound.bytes + Text("16 packets captured\n"))).output, sound.bytes);
}

TEST_P(LineEndsTest, BannerThatDidNotPassTheTerminal) {
  const Capture sound = WithLineEnds(flavor);
  EXPECT_EQ(Repair(Times(40, Text("All activity is logged.\n")) + ThroughTerminal(sound.bytes)).output, sound.bytes);
}

TEST_P(LineEndsTest, TerminalDamageInTheOnlyPacket) {
  Packet packet = Make({}).packets[0];
  packet.SetData(Text("no checksum\nhere\n."));
  const Capture sound(flavor, Packets{packet});
  EXPECT_EQ(Repair(ThroughTerminal(sound.bytes)).output, sound.bytes);
}

// Packets without a checksum, each with this payload.
Capture WithoutChecksums(Flavor flavor, size_t count, const Buffer& payload) {
  Packets packets = MakePackets({.count = count, .linktype = kLinkUser0});
  for (size_t i = 0; i < count; ++i) {
    packets[i].SetData(payload);
    packets[i].time.nanos = static_cast<uint32_t>(i) * 16'000;
  }
  return {flavor, packets};
}

TEST_P(LineEndsTest, APacketWhoseTimeAloneIsInDoubtKeepsItsBytes) {
  Packets packets = WithoutChecksums(flavor, 8, Text("plain")).packets;
  for (size_t i = 0; i < packets.size(); ++i) packets[i].time = {1'700'000'000 + static_cast<int64_t>(i) * 16, 0};
  // The lowest byte of the clock is then LF, and could have been CR. These seconds leave that byte zero in any unit.
  packets[4].time.nanos = flavor.resolution == kNanoseconds ? '\n' : '\n' * 1000;
  const Buffer input = ThroughPowerShell(Capture(flavor, packets).bytes);
  const Outcome outcome = RepairChecked(input);
  EXPECT_EQ(outcome.packets(), packets);
  ASSERT_TRUE(outcome.Has(Code::kPartialPacket));
  EXPECT_EQ(std::ranges::count(RepairWithoutGuesses(input).packets(), packets[4]), 0);
}

TEST(LineEnds, StatusLineWithABareLineFeedMayFollowATerminalsOutput) {
  const Capture sound = WithLineEnds(kPcap);
  const Outcome outcome = RepairChecked(ThroughTerminal(sound.bytes) + Text("16 packets captured\n"));
  EXPECT_EQ(outcome.output, sound.bytes) << outcome;
}

TEST(LineEnds, CollapseIsFoundWithoutChecksumsBesideOtherDamage) {
  const Capture sound = WithoutChecksums(kPcap, 30, Text("a line of text\r\nand a second."));
  const Outcome outcome = RepairChecked(Insert(FtpToUnix(sound.bytes), sound.Start(20) - 20, Zeros(100)));
  EXPECT_TRUE(outcome.Has(Code::kAsciiTransfer)) << outcome;
  EXPECT_EQ(First(outcome.packets(), 19), First(sound.packets, 19));
}

// Takes the last byte from each of these packets.
Buffer WithShortPackets(const Capture& sound, std::initializer_list<size_t> last_to_first) {
  Buffer bytes = sound.bytes;
  for (const size_t i : last_to_first) bytes = Erase(bytes, sound.Start(i + 1) - 1, sound.Start(i + 1));
  return bytes;
}

TEST(LineEnds, ThreeBinaryPacketsThatLostAByteShowNoCollapse) {
  const Capture sound = WithoutChecksums(kPcap, 30, Buffer{0x80, 0x81, '\n'} + Times(30, Buffer{0x82}));
  EXPECT_FALSE(Check(WithShortPackets(sound, {25, 15, 5})).Has(Code::kAsciiTransfer));
}

TEST(LineEnds, CarriageReturnThatBreaksALinkHeaderShowsNoCollapse) {
  Packets packets = WithoutChecksums(kPcap, 30, {}).packets;
  for (Packet& packet : packets) {
    packet.linktype = kLinkEthernet;
    packet.SetData(Times(11, Buffer{0x80}) + Buffer{'\n', 0x88, 0xCC} + Times(46, Buffer{0x82}));
  }
  EXPECT_FALSE(Check(WithShortPackets({kPcap, packets}, {25, 20, 15, 10, 5})).Has(Code::kAsciiTransfer));
}

TEST(LineEnds, CarriageReturnThatBreaksAnIpHeaderShowsNoCollapse) {
  Packets packets = WithoutChecksums(kPcap, 30, {}).packets;
  // OSPF from 10.0.0.1, whose own checksum is not read.
  const Buffer ip = {0x45, 0, 0, 60, 0, 0, 0, 0, 1, 89, 0xCF, 0x63, 10, 0, 0, 1, 224, 0, 0, 5};
  for (Packet& packet : packets) {
    packet.linktype = kLinkRaw;
    packet.SetData(ip + Times(40, Buffer{0x82}));
  }
  ASSERT_EQ(ReadChecksums(kLinkRaw, packets[0].data).ip_header, Checksum::kGood);
  EXPECT_FALSE(Check(WithShortPackets({kPcap, packets}, {25, 20, 15, 10, 5})).Has(Code::kAsciiTransfer));
}

TEST(LineEnds, IntactMagicNumberOfPcapngShowsNoCollapse) {
  const Capture sound = WithoutChecksums(kPcapng, 30, Text("a line of text\nand a second."));
  Buffer damaged = sound.bytes;
  for (const size_t i : {25U, 20U, 15U, 10U, 5U}) damaged = Erase(damaged, sound.Data(i), sound.Data(i) + 1);
  EXPECT_FALSE(Check(damaged).Has(Code::kAsciiTransfer));
}

TEST(LineEnds, CarriageReturnOutsideTextThatNoChecksumProvesIsAGuess) {
  const Capture sound = WithoutChecksums(kPcap, 30, Buffer{0x80, 0x81, '\n'} + Times(30, Buffer{0x82}));
  const Outcome outcome = RepairWithoutGuesses(WithShortPackets(sound, {25, 20, 15, 10, 5}));
  Packets intact = sound.packets;
  for (const size_t i : {25U, 20U, 15U, 10U, 5U}) intact = Without(intact, i);
  EXPECT_EQ(outcome.packets(), intact) << outcome;
}

TEST(LineEnds, LongerHeadersOfADialectAreNoCarriageReturns) {
  Packets packets = MakePackets({.count = 30});
  for (size_t i = 0; i < packets.size(); ++i) {
    packets[i].SetData(Frame(Times(9, Text("a line of text\r\n")), kLinkEthernet, i));
    packets[i].time.nanos = static_cast<uint32_t>(i) * 16'000;
  }
  const Buffer nokia = AsNokia(packets);
  const Outcome outcome = Repair(nokia);
  EXPECT_EQ(outcome.Faults(), "legacy-dialect");
  EXPECT_TRUE(outcome.packets() == packets);
}

TEST(LineEnds, FewShortRecordsAmongOtherDamageShowNoCollapse) {
  Packets packets = WithoutChecksums(kPcap, 30, Text("no line end is in this one.")).packets;
  for (const size_t i : {5U, 6U, 7U}) packets[i].SetData(Text("a line of text\r\nand a second."));
  const Capture sound(kPcap, packets);
  EXPECT_FALSE(Check(FtpToUnix(Insert(sound.bytes, sound.Start(20), Zeros(100)))).Has(Code::kAsciiTransfer));
}

TEST(LineEnds, LastPacketWithARightChecksumKeepsItsPairsBeforeAStrayByte) {
  Packets packets = WithoutChecksums(kPcap, 4, Frame(Text("plain"))).packets;
  for (Packet& packet : packets) packet.linktype = kLinkEthernet;
  packets.back().SetData(Frame(Text("one\r\nline.")));
  const Outcome outcome = RepairChecked(Capture(kPcap, packets).bytes + Text("x"));
  EXPECT_EQ(outcome.packets(), packets);
  EXPECT_EQ(LayersOf(outcome), "");
}

TEST(LineEnds, TerminalThatStartsAtTheLastBlockIsUndone) {
  Packets packets = WithoutChecksums(kPcapng, 4, Text("plain")).packets;
  packets.back().SetData(Text("one\nline."));
  const Capture sound(kPcapng, packets);
  const Buffer input = Cut(sound.bytes, sound.Start(3)) + ThroughTerminal(Part(sound.bytes, sound.Start(3)));
  EXPECT_EQ(RepairChecked(input).output, sound.bytes);
}

TEST(LineEnds, PowerShellKeepsABlockWithACarriageReturnInItsLength) {
  Packets packets = WithoutChecksums(kPcapng, 8, Text("plain")).packets;
  packets[4].SetData(Buffer(0x0D00 - 32, 'x'));
  EXPECT_EQ(Repair(ThroughPowerShell(Capture(kPcapng, packets).bytes)).packets(), packets);
}

TEST(LineEnds, CarriageReturnThatAChecksumContradictsMakesAPacketPartial) {
  const Capture sound = WithLineEnds(kPcap);
  Packets packets = sound.packets + sound.packets;
  for (size_t i = 16; i < packets.size(); ++i) ++packets[i].time.seconds;
  packets[25].SetData(Frame(Text("one line\nof text.")));
  const Capture longer(kPcap, packets);
  const Buffer input = FtpToUnix(Erase(longer.bytes, longer.Start(26) - 3, longer.Start(26) - 2));
  EXPECT_EQ(RepairWithoutGuesses(input).packets(), Without(packets, 25));
}

TEST(LineEnds, PairThatNoChecksumCoversLeavesTheRestOfThePacketRight) {
  Packets packets = WithLineEnds(kPcap).packets;
  // One line end of the two in the addresses was a pair, and so was the last in the payload.
  const Buffer frame = Frame(Text("a much longer line\n\1\r\n."));
  packets[9].SetData(Overwrite(frame, 0, {2, '\n', 1, '\r', '\n'}));
  const Outcome outcome = RepairKeepingAll(FtpToUnix(Capture(kPcap, packets).bytes));
  EXPECT_EQ(Part(outcome.packets().at(9).data, 12), Part(frame, 12));
  EXPECT_EQ(outcome.report.partial_packets, 1U);
}

TEST(LineEnds, WithoutAChecksumThePairGoesAfterText) {
  Packets packets = WithLineEnds(kPcap).packets;
  packets[9].SetData(Buffer(40, 1) + Text("\na line\r\n."));
  const Outcome outcome = RepairKeepingAll(FtpToUnix(Capture(kPcap, packets).bytes));
  EXPECT_EQ(outcome.packets(), packets);
  EXPECT_EQ(outcome.report.partial_packets, 1U);
}

TEST(LineEnds, BlockOfAnUnknownTypeIsRestoredByItsLength) {
  const Capture c = WithLineEnds(kPcapng);
  const Buffer sound = Insert(c.bytes, c.Start(8), kPcapng.Block(0x80000101, Text("a private\r\nnote")));
  EXPECT_EQ(Repair(FtpToUnix(sound)).output, sound);
}

TEST(LineEnds, ALongGapCountsOnceAgainstACollapse) {
  const Capture sound = WithoutChecksums(kPcap, 12, Text("a line of text\r\nand a second."));
  EXPECT_TRUE(Check(FtpToUnix(Insert(sound.bytes, sound.Start(6), Noise(30'000)))).Has(Code::kAsciiTransfer));
}

TEST(LineEnds, GuessOfAnOuterLayerOutlastsAStretchWithoutRecords) {
  Stream in;
  in.window.Append(Buffer(5000, 'x'));
  in.AppendGuess(Text("?"), Code::kSavedAsUtf8);
  in.window.Close();
  Stream out;
  const std::unique_ptr<Unwrapper> layer = MakeRestorer(Translation::kCollapsed, {}, Code::kAsciiTransfer);
  while (layer->Next(in, out).status != LayerStep::Status::kEnded) {
  }
  EXPECT_EQ(out.window.end(), 5001U);
  EXPECT_TRUE(out.guesses.FirstIn(5000, 5001));
  EXPECT_FALSE(out.guesses.FirstIn(0, 1));
}

TEST(LineEnds, BytesLostFromBinaryPacketsAreNotPutBackAsCarriageReturns) {
  Packets packets = MakePackets({.count = 20, .linktype = kLinkUser0});
  for (Packet& packet : packets) packet.SetData(Times(3, {0x80, 0x81, '\n'}) + Times(20, {0x90}));
  const Capture c(kPcap, packets);
  const Buffer damaged = Erase(Erase(c.bytes, c.Data(12) + 15, c.Data(12) + 18), c.Data(6) + 15, c.Data(6) + 18);
  const Outcome outcome = Repair(damaged, {.partial = Partial::kDrop});
  EXPECT_FALSE(outcome.Has(Code::kAsciiTransfer)) << outcome;
  EXPECT_EQ(outcome.packets(), Without(Without(packets, 12), 6));
}

TEST(LineEnds, LengthOfTheNextBlockIsNotTakenForATrailer) {
  Packets packets = MakePackets({.linktype = kLinkUser0});
  packets[5].SetData(Times(8, Text("line of text\r\n")));
  const Capture c(kPcapng, packets);
  const Buffer as_long = kPcapng.Custom(Times(c.Start(6) - c.Start(5) - 16, {0xEE}));
  const Buffer original = Insert(c.bytes, c.Start(6), as_long);
  EXPECT_EQ(Repair(FtpToUnix(original), {.partial = Partial::kDrop}).output, original);
}

TEST(LineEnds, HeaderThatNeedsNoCrGoesBeforeOneReadAByteLate) {
  // The second byte of each header is an LF. With a CR for the first byte, the time is only seconds off.
  Packets packets = MakePackets({.start_seconds = 0x6553'0A20});
  for (size_t i = 0; i < packets.size(); ++i) packets[i].SetData(Frame(Text("one\r\nline"), kLinkEthernet, i));
  const Capture sound(kPcap, packets);
  EXPECT_EQ(Repair(FtpToUnix(sound.bytes)).packets(), packets);
}

TEST(LineEnds, PowerShellsCarriageReturnInABlocksLengthIsRestored) {
  Packets packets = MakePackets({.count = 20});
  packets[10].SetData(Frame(Times(0xD20 - 42, Text("x"))));
  EXPECT_EQ(Repair(ThroughPowerShell(Capture(kPcapng, packets).bytes)).packets().at(10), packets[10]);
}

}  // namespace
}  // namespace pcapmend::test
