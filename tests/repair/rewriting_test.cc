// The changes that a caller asks for: --annotate, --to, and output to a stream.
#include <gtest/gtest.h>

#include "support/run.h"

namespace pcapmend::test {
namespace {

constexpr Delivery kStream = {.to_stream = true};

TEST(AnnotateTest, CommentsOnChangedPartialAndAfterGapPacketsOnly) {
  for (const Flavor f : kFlavors) {
    const Capture c(f);
    const Buffer bytes = Insert(Cut(c.With32(c.OriginalField(2), 1), c.Data(11) + 20), c.Start(6), Zeros(64));
    const Outcome outcome = Repair(bytes, {.annotate = true});
    const Contents contents = Read(outcome.output);
    SCOPED_TRACE(testing::Message() << f << ": " << outcome);
    EXPECT_EQ(contents.format, Format::kPcapng);
    ASSERT_EQ(contents.packets, Repair(bytes).packets());
    for (size_t i = 0; i < contents.comments.size(); ++i) {
      EXPECT_EQ(contents.comments[i].empty(), i != 2 && i != 6 && i != 11) << i << ": " << contents.comments[i];
    }
    EXPECT_NE(contents.comments.at(2).find("caplen-over-original"), std::string::npos);
    EXPECT_EQ(Check(outcome.output).Faults(), "");
    EXPECT_EQ(ReadWithWireshark(outcome.output), contents.packets);
  }
}

TEST(AnnotateTest, KeepsAPacketsOwnComment) {
  Packet packet = MakePackets()[0];
  packet.original = 1;
  const Buffer bytes = kPcapng.Header() + kPcapng.Enhanced(packet, kPcapng.Comment("mine"));
  const std::string comments = Read(Repair(bytes, {.annotate = true}).output).comments.at(0);
  EXPECT_NE(comments.find("mine"), std::string::npos);
  EXPECT_NE(comments, "mine");
}

TEST(ConvertTest, EachFlavorGoesToEachFormat) {
  for (const Flavor f : kFlavors) {
    for (const Format to : {Format::kPcap, Format::kPcapng}) {
      for (const Delivery delivery : {Delivery(), kStream}) {
        const Capture c(f);
        const Outcome outcome = Repair(c.bytes, {.to = to}, delivery);
        EXPECT_EQ(Read(outcome.output).format, to) << f;
        EXPECT_EQ(ReadWithLibpcap(outcome.output), c.packets) << f;
        EXPECT_EQ(outcome.output == c.bytes, to == f.format) << f;
      }
    }
  }
}

TEST(ConvertTest, UsesNanosecondsOnlyWhereMicrosecondsWouldLosePrecision) {
  const Capture coarse(kPcapng);
  const Capture fine({Format::kPcapng, ByteOrder::kBig, kNanoseconds}, Traffic{.seed = 2});
  EXPECT_EQ(Read(Repair(coarse.bytes, {.to = Format::kPcap}).output).interfaces[0].resolution, kMicroseconds);
  EXPECT_EQ(Repair(fine.bytes, {.to = Format::kPcap}).packets(), fine.packets);
  EXPECT_EQ(Repair(coarse.bytes + fine.bytes, {.to = Format::kPcap}).packets(), coarse.packets + fine.packets);
}

TEST(ConvertTest, CarriesTheFcsLengthBothWays) {
  const Buffer classic = Capture(kPcap).With32(20, 0x24000001);
  const Buffer next = Repair(classic, {.to = Format::kPcapng}).output;
  EXPECT_EQ(Check(next).report.interfaces.at(0).fcs_bytes, 4);
  EXPECT_EQ(Repair(next, {.to = Format::kPcap}).output, classic);
}

TEST(ConvertTest, SeveralLinktypesGiveOneFileForEachButNoStream) {
  const Flavor f = kPcapng;
  const Packets wired = MakePackets();
  const Packets raw = MakePackets({.linktype = kLinkRaw});
  Buffer bytes = f.Header(kLinkEthernet, 200) + f.Description(kLinkRaw) + f.Description(kLinkEthernet, 0);
  for (uint32_t i = 0; i < wired.size(); ++i) {
    bytes = bytes + f.Enhanced(wired[i], {}, i % 2 * 2) + f.Enhanced(raw[i], {}, 1);
  }
  const Outcome outcome = Repair(bytes, {.to = Format::kPcap});
  ASSERT_EQ(outcome.report.outputs.size(), 2);
  EXPECT_EQ(outcome.report.outputs[1].linktype, kLinkRaw);
  EXPECT_EQ(outcome.report.outputs[1].packets, raw.size());
  EXPECT_EQ(ReadWithLibpcap(outcome.output), wired);
  EXPECT_EQ(ReadWithLibpcap(outcome.further_outputs.at(0)), raw);
  EXPECT_EQ(Repair(bytes, {.to = Format::kPcap}, kStream).Faults(), "stream-needs-other-header");
}

TEST(ConvertTest, AFileWithoutPacketsStillOpens) {
  for (const Buffer& bytes : {kPcapng.Section(), kPcapng.Header()}) {
    EXPECT_EQ(ReadWithLibpcap(Repair(bytes, {.to = Format::kPcap}).output), Packets());
  }
  EXPECT_EQ(ReadWithLibpcap(Repair(kPcap.Header(), {.to = Format::kPcapng}).output), Packets());
}

TEST(StreamTest, StartsWithTheLargestSnaplen) {
  for (const Flavor f : kFlavors) {
    const Capture c(f);
    EXPECT_EQ(ReadWithLibpcap(Repair(c.With32(c.SnaplenField(), 50), {}, kStream).output), c.packets) << f;
  }
}

TEST(StreamTest, TakesASecondLinktypeOnlyAsPcapng) {
  const Capture first(kPcap);
  const Capture second(kPcap, Traffic{.linktype = kLinkRaw});
  EXPECT_EQ(Repair(first.bytes + second.bytes, {}, kStream).verdict(), Verdict::kRefused);
  EXPECT_EQ(Repair(first.bytes + second.bytes, {.to = Format::kPcapng}, kStream).packets(),
            first.packets + second.packets);
}

TEST(DialectTest, WhatEditcapWritesComesBackWithTheOriginalsPackets) {
  const Capture c(kPcap, Traffic{.count = 30});
  for (const std::string dialect : {"modpcap", "nokiapcap", "rh6_1pcap", "suse6_3pcap"}) {
    const Outcome outcome = Repair(Editcap(c.bytes, "-F " + dialect));
    // Of these, libpcap reads only the first.
    EXPECT_EQ(outcome.verdict(), dialect == "modpcap" ? Verdict::kValid : Verdict::kDamaged) << dialect;
    EXPECT_TRUE(outcome.Has(dialect == "modpcap" ? Code::kKuznetzovDialect : Code::kLegacyDialect)) << dialect;
    EXPECT_EQ(ReadWithLibpcap(outcome.output), c.packets) << dialect;
  }
}

TEST(DialectTest, WhatEditcapWritesTodayIsLeftAlone) {
  for (const std::string options : {"-F pcap -s 60", "-F nsecpcap", "-F pcapng -a 2:note --capture-comment note"}) {
    const Buffer bytes = Editcap(Capture(kPcap).bytes, options);
    EXPECT_EQ(Repair(bytes).output, bytes) << options;
  }
}

TEST(AnnotateTest, GoesBeforeARequestForClassicPcapAndKeepsTheMetadata) {
  const Buffer bytes = Capture(kPcapng).bytes + kPcapng.Statistics();
  EXPECT_EQ(Repair(bytes, {.annotate = true, .to = Format::kPcap}).output, bytes);
}

// Joined classic captures of one packet and one link type each.
Capture ManyLinktypes(size_t count) {
  Capture joined(kPcap, Packets());
  joined.bytes.clear();
  for (uint16_t linktype = 1000; linktype < 1000 + count; ++linktype) {
    const Capture one(kPcap, Traffic{.count = 1, .linktype = linktype});
    joined.bytes = joined.bytes + one.bytes;
    joined.packets = joined.packets + one.packets;
  }
  return joined;
}

TEST(ConvertTest, SixtyFourLinktypesAreTheLimitOnlyForClassicPcap) {
  EXPECT_EQ(Repair(ManyLinktypes(64).bytes, {.to = Format::kPcap}).report.outputs.size(), 64U);
  const Capture more = ManyLinktypes(65);
  EXPECT_TRUE(Repair(more.bytes, {.to = Format::kPcap}).Has(Code::kLimitInterfaces));
  EXPECT_EQ(Repair(more.bytes).packets(), more.packets);
}

TEST(ConvertTest, JoinedCapturesWithAnotherFcsGetAnInterfaceOfTheirOwn) {
  const Capture c(kPcap);
  const Report output = Check(Repair(c.bytes + c.With32(20, 0x24000001) + c.bytes).output).report;
  ASSERT_EQ(output.interfaces.size(), 2U);
  EXPECT_EQ(output.interfaces[1].fcs_bytes, 4);
}

TEST(ConvertTest, JoinedCaptureWithNanosecondsUnderTheWrongMagicSparesThoseBeforeIt) {
  const Capture nano(kFlavors[2]);
  const Buffer mislabelled = nano.With32(0, 0xa1b2c3d4);
  for (const Capture& before : {Capture(kPcap), ManyLinktypes(64)}) {
    const Outcome outcome = Repair(before.bytes + mislabelled);
    EXPECT_EQ(outcome.packets(), before.packets + nano.packets);
    EXPECT_EQ(outcome.report.interfaces.back().resolution == kNanoseconds, outcome.report.interface_count == 2);
  }
}

TEST(ConvertTest, SnaplenAndTimeUnitOfOneHeaderAreBothCorrected) {
  const Capture nano(kFlavors[2]);
  const Outcome outcome = Repair(Overwrite(nano.With32(0, 0xa1b2c3d4), nano.SnaplenField(), Zeros(4)));
  EXPECT_EQ(outcome.output, nano.bytes);
  EXPECT_EQ(outcome.report.bytes.changed, 8U);
}

TEST(ConvertTest, SuppliedInterfaceGetsTheSiblingsTimeOffset) {
  Packets packets = MakePackets();
  const Buffer piece = kPcapng.Records(packets);
  for (Packet& packet : packets) packet.time.seconds += 3600;
  const Sibling sibling{.interfaces = {{.linktype = kLinkEthernet, .offset_seconds = 3600}}};
  EXPECT_EQ(Repair(piece, {.like = sibling}).packets(), packets);
}

TEST(StreamTest, StopsAtTheFirstPacketThatItsHeaderCannotHold) {
  const Packets wired = MakePackets({.count = 30});
  const Buffer raw = kPcapng.Enhanced(MakePackets({.count = 31, .linktype = kLinkRaw}).back(), {}, 1);
  const Buffer front = kPcapng.Header() + kPcapng.Description(kLinkRaw) + kPcapng.Records(wired);
  const Outcome outcome = Repair(front + Times(5, raw), {.to = Format::kPcap}, kStream);
  ASSERT_EQ(outcome.Count(Code::kStreamNeedsOtherHeader), 1U);
  EXPECT_EQ(outcome.report.Find(Code::kStreamNeedsOtherHeader)->places.at(0).offset, front.size());
}

TEST(ConvertTest, SectionThatNeedsItsOwnByteOrderIsLeftAsItIs) {
  constexpr uint16_t kNetlink = 253;
  const Buffer both = Capture(kPcapng).bytes + Capture(kFlavors[5], Traffic{.linktype = kNetlink}).bytes;
  EXPECT_EQ(Repair(both, {.to = Format::kPcapng}).output, both);
}

TEST(ConvertTest, EachLinktypeGetsItsOwnTimeUnit) {
  const Flavor f = kPcapng;
  const Buffer in_nanoseconds = f.Description(kLinkRaw, kUsualMaxCaplen, f.Options(f.Option(9, {kNanoseconds})));
  const Outcome outcome = Repair(f.Header() + in_nanoseconds + f.Records(MakePackets()), {.to = Format::kPcap});
  EXPECT_EQ(Read(outcome.output).interfaces.at(0).resolution, kMicroseconds);
}

TEST(ConvertTest, NameRecordWithTheNumberOfAnOptionIsNotSwappedAsOne) {
  constexpr uint16_t kCustomOption = 2989;
  const auto names = [](Flavor f) { return f.Names(f.Option(kCustomOption, Text("abcdefgh"))); };
  const Capture little(kPcapng);
  const Capture big(kFlavors[5]);
  const Outcome outcome = Repair(little.bytes + big.bytes + names(big.flavor), {.to = Format::kPcapng});
  EXPECT_EQ(outcome.output, little.bytes + little.bytes + names(little.flavor));
}

}  // namespace
}  // namespace pcapmend::test
