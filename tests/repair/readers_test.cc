// libpcap and Wireshark read the same packets from an output, and what both read well is left alone.
#include <gtest/gtest.h>

#include "fuzz/guarantees.h"
#include "support/run.h"

namespace pcapmend::test {
namespace {

constexpr Flavor kBig = {Format::kPcapng, ByteOrder::kBig};
constexpr uint16_t kLinkUsb = 220;

void ExpectBothRead(const Buffer& input, const Packets& packets, const Settings& settings = {}, bool stream = false) {
  const Outcome outcome = Repair(input, settings, {.to_stream = stream});
  SCOPED_TRACE(testing::Message() << outcome);
  EXPECT_FALSE(outcome.Has(Code::kMixedInterfaces));
  EXPECT_EQ(ReadWithLibpcap(outcome.output), packets);
  EXPECT_EQ(ReadWithWireshark(outcome.output), packets);
  if (input.size() > 8 * kKiB) return;
  EXPECT_EQ(fuzz::BrokenGuarantee(input, {settings, stream ? fuzz::Sink::kStream : fuzz::Sink::kFile}), "");
}

// Without a flag the file stays as it is. With one, to a file or a stream, libpcap reads it.
void ExpectAlignedOnRequest(const Buffer& input, const Packets& packets) {
  EXPECT_EQ(Repair(input).output, input);
  EXPECT_EQ(ReadWithLibpcap(input), std::nullopt);
  for (const bool stream : {false, true}) {
    ExpectBothRead(input, packets, {.scrub = true}, stream);
    ExpectBothRead(input, packets, {.to = Format::kPcapng}, stream);
  }
}

Buffer On(uint32_t interface, const Packets& packets, Flavor f = kPcapng) {
  Buffer blocks;
  for (const Packet& packet : packets) blocks = blocks + f.Enhanced(packet, {}, interface);
  return blocks;
}

Packets Timeless(Packets packets) {
  for (Packet& packet : packets) packet.time = {};
  return packets;
}

class ReadersTest : public testing::Test {
 protected:
  const Flavor f_ = kPcapng;
  const Packets a_ = MakePackets({.count = 20, .max_payload = 8});
  const Packets b_ = MakePackets({.count = 5, .seed = 2, .start_seconds = 1'700'000'100});
  const Packets raw_ = MakePackets({.count = 20, .linktype = kLinkRaw, .max_payload = 8});
};

TEST_F(ReadersTest, IdleInterfacesAreLeftOutOnRequest) {
  const Buffer idle = f_.Description(kLinkRaw, 65535);
  ExpectAlignedOnRequest(f_.Header() + On(0, a_) + idle + On(0, b_) + f_.Statistics({}, 1), a_ + b_);
  ExpectAlignedOnRequest(f_.Section() + idle + f_.Description() + f_.Names({}) + On(1, a_) + f_.Statistics({}, 1), a_);
  ExpectAlignedOnRequest(f_.Section() + idle + f_.Header() + On(0, a_), a_);
  ExpectAlignedOnRequest(f_.Section(), {});
}

TEST_F(ReadersTest, FileWithoutPacketsKeepsItsFirstLinktype) {
  const Buffer raw = f_.Header(kLinkRaw);
  EXPECT_EQ(Repair(raw + f_.Section(), {.to = Format::kPcapng}).output, raw);
}

TEST_F(ReadersTest, InterfacesOfOneLinktypeKeepTheirNumbers) {
  const Buffer bytes = f_.Header() + f_.Description() + f_.Description() + On(2, a_) + On(0, b_);
  EXPECT_EQ(Repair(bytes, {.scrub = true}).output, bytes);
}

TEST_F(ReadersTest, LinktypesInUseStayMixed) {
  const Buffer bytes = f_.Header() + f_.Description(kLinkRaw) + On(1, raw_) + On(0, a_);
  const Outcome outcome = Repair(bytes, {.scrub = true});
  EXPECT_TRUE(outcome.Has(Code::kMixedInterfaces));
  EXPECT_EQ(ReadWithWireshark(outcome.output), raw_ + a_);
}

TEST_F(ReadersTest, SnaplensBecomeEqual) {
  for (const bool stream : {false, true}) {
    ExpectBothRead(f_.Header(1, 1500) + On(0, a_) + f_.Description(1, 0) + On(1, b_), a_ + b_, {}, stream);
    ExpectBothRead(f_.Header(1, 1500) + On(0, a_) + f_.Header(1, 1 << 20) + On(0, b_), a_ + b_, {}, stream);
  }
}

TEST_F(ReadersTest, SnaplensStayWhereLinktypesDifferToo) {
  const Buffer input = f_.Header(1, 1500) + On(0, a_) + f_.Description(1, 0) + f_.Description(kLinkRaw) + On(2, raw_);
  EXPECT_EQ(Repair(input).output, input);
}

TEST_F(ReadersTest, RawIpGetsOneInterfaceOnRequest) {
  const Buffer header = f_.Header(kLinkRaw);
  ExpectAlignedOnRequest(header + f_.Description(kLinkRaw) + On(1, raw_) + On(0, raw_), raw_ + raw_);
  ExpectAlignedOnRequest(header + On(0, raw_) + kBig.Header(kLinkRaw, 1500) + On(0, raw_, kBig), raw_ + raw_);
}

TEST_F(ReadersTest, SectionsTakeOneByteOrderOnRequest) {
  const auto section = [&](Flavor f) {
    const Buffer clock = f.Options(f.Option(2, Text("eth0")) + f.Option(8, f.U64(1000)) + f.Option(14, f.U64(0)));
    const Buffer verdict = f.Option(7, Buffer{1} + f.U64(2)) + f.Option(8, f.U32(3) + f.U32(4));
    const Buffer options = f.Options(f.Option(2, f.U32(1)) + verdict + f.Option(2989, f.U32(1) + Text("vendor")));
    return f.Section(f.Comment("second")) + f.Description(kLinkEthernet, kUsualMaxCaplen, clock) +
           f.Names(f.Option(2, Noise(16) + Text("a") + Zeros(1)), f.Comment("names")) + f.Secrets("KEY 00\n") +
           f.Enhanced(b_[0], options) + f.Obsolete(b_[1]) + f.Statistics(f.Options(f.Option(4, f.U64(7))));
  };
  const Buffer first = f_.Header() + On(0, a_);
  ExpectAlignedOnRequest(first + section(kBig), a_ + First(b_, 2));
  EXPECT_EQ(Repair(first + section(kBig), {.to = Format::kPcapng}).output, first + section(f_));
}

TEST_F(ReadersTest, ARaisedSnaplenReachesEverySection) {
  const Buffer blocks = f_.Description(1, 100) + On(0, a_);
  const Buffer first = f_.Section({}, static_cast<int64_t>(blocks.size())) + blocks;
  Packets longer = b_;
  longer[2].SetData(Frame(Noise(200)));
  ExpectBothRead(first + f_.Header(1, 100) + On(0, longer) + first, a_ + longer + a_);
}

TEST_F(ReadersTest, SlicedSimplePacketsSurviveARaisedSnaplen) {
  const Packets sliced = Timeless(Sliced(b_, 40));
  Buffer blocks = f_.Description(1, 40);
  for (const Packet& packet : sliced) blocks = blocks + f_.Simple(packet);
  blocks = blocks + On(0, a_);
  ExpectBothRead(f_.Section({}, static_cast<int64_t>(blocks.size())) + blocks, sliced + a_);
}

TEST_F(ReadersTest, ASuppliedInterfaceMakesNoMix) {
  ExpectBothRead(f_.Header(kLinkRaw) + On(0, raw_) + On(1, First(raw_, 1)) + On(0, raw_), raw_ + First(raw_, 1) + raw_);
}

TEST_F(ReadersTest, JoinedCapturesMakeNoMix) {
  const Buffer first = Capture(kPcap, a_, 1500).bytes;
  ExpectBothRead(first + Capture(kFlavors[1], b_).bytes, a_ + b_, {.annotate = true});
  ExpectBothRead(first + Capture(kBig, b_).bytes, a_ + b_);
  ExpectBothRead(Capture(kBig, b_).bytes + first, b_ + a_);
}

TEST_F(ReadersTest, ALongSimplePacketWithoutASnaplenIsClipped) {
  Packets packets = Timeless(First(a_, 3));
  packets[1].SetData(packets[1].data + Buffer(kUsualMaxCaplen, 'x'));
  for (const uint32_t snaplen : {0U, 400'000U, UINT32_MAX}) {
    const Buffer bytes = f_.Header(1, snaplen) + f_.Simple(packets[0]) + f_.Simple(packets[1]) + f_.Simple(packets[2]);
    ExpectBothRead(bytes, Sliced(packets, kUsualMaxCaplen));
  }
}

TEST_F(ReadersTest, LongUsbTransfersAreLegalInPcapngOnly) {
  Packets packets = MakePackets({.count = 3, .linktype = kLinkUsb});
  for (Packet& packet : packets) packet.SetData(Zeros(64) + packet.data);
  packets[1].SetData(Zeros(64) + Buffer(2 * kUsualMaxCaplen, 'x'));
  const Buffer bytes = Capture(f_, packets, 1 << 27).bytes;
  EXPECT_EQ(Repair(bytes).output, bytes);
  ExpectBothRead(Capture(f_, packets, 0).bytes, packets);
  ExpectBothRead(Capture(f_, packets).bytes, packets, {}, true);
  ExpectBothRead(bytes, Sliced(packets, kUsualMaxCaplen), {.to = Format::kPcap});
}

TEST_F(ReadersTest, NoBlockOverLibpcapsLimitPassesUnderUsb) {
  const Buffer bytes = f_.Header(kLinkUsb) + f_.Block(0x80000001, Zeros(16 * kMiB));
  EXPECT_EQ(Check(bytes).Faults(), "limit-block-size");
}

TEST_F(ReadersTest, ALargeOriginalLengthIsLegalInPcapngOnly) {
  Packets packets = b_;
  packets[2].original = 100 * kMiB;
  const Buffer bytes = Capture(f_, packets).bytes;
  EXPECT_EQ(Repair(bytes).output, bytes);
  packets[2].original = 64 * kMiB;
  ExpectBothRead(bytes, packets, {.to = Format::kPcap});
}

TEST_F(ReadersTest, CanIdsFollowTheOutputsByteOrder) {
  constexpr Flavor kBigClassic = kFlavors[1];
  for (const uint16_t linktype : {kLinkLinuxSll, kLinkLinuxSll2}) {
    const Buffer header = linktype == kLinkLinuxSll ? Buffer{0, 0, 1, 24} + Zeros(11) + Buffer{12}
                                                    : Buffer{0, 12} + Zeros(6) + Buffer{1, 24} + Zeros(10);
    const auto frames = [&](Flavor f) {
      Packets packets = MakePackets({.count = 20, .linktype = linktype});
      for (Packet& packet : packets) packet.SetData(header + f.U32(0x123) + Buffer{8, 0, 0, 0} + Text("12345678"));
      return packets;
    };
    const Buffer bytes = Capture(kPcap, frames(kPcap)).bytes + Capture(kBigClassic, frames(kBigClassic)).bytes;
    ExpectBothRead(bytes, frames(kPcap) + frames(kPcap));
    ExpectBothRead(bytes, frames(kPcap) + frames(kPcap), {.to = Format::kPcapng});
  }
}

TEST_F(ReadersTest, TheNumbersOfCanXlFollowTheOutputsByteOrder) {
  constexpr Flavor kBigClassic = kFlavors[1];
  const auto frames = [](Flavor f) {
    Packets packets = MakePackets({.count = 20, .linktype = kLinkLinuxSll});
    const Buffer cooked = Buffer{0, 0, 1, 24} + Zeros(11) + Buffer{14};
    const Buffer frame = f.U32(0x123) + Buffer{0x80, 7} + f.U16(8) + f.U32(0xA0B0C0D0) + Text("12345678");
    for (Packet& packet : packets) packet.SetData(cooked + frame);
    return packets;
  };
  const Buffer bytes = Capture(kPcap, frames(kPcap)).bytes + Capture(kBigClassic, frames(kBigClassic)).bytes;
  ExpectBothRead(bytes, frames(kPcap) + frames(kPcap));
  ExpectBothRead(bytes, frames(kPcap) + frames(kPcap), {.to = Format::kPcapng});
}

TEST_F(ReadersTest, AnEmptyPacketAtTimeZeroStaysOnlyAtTheStartAndBeforeAnother) {
  const Packets empty(1);
  const auto converted = [&](const Packets& packets) {
    return Repair(Capture(f_, packets).bytes, {.to = Format::kPcap});
  };
  EXPECT_EQ(converted(empty + b_).output, Capture(kPcap, empty + b_).bytes);
  EXPECT_EQ(converted(b_ + empty + b_).output, Capture(kPcap, b_ + b_).bytes);
  EXPECT_EQ(converted(empty).output, kPcap.Header());
  EXPECT_EQ(converted(empty).report.packets, 0);
}

TEST_F(ReadersTest, TheFinestTimeUnitsAreReadExactly) {
  const auto time_of = [](uint8_t resolution, uint64_t ticks) {
    return Interface{.resolution = resolution}.TimeOf(ticks);
  };
  EXPECT_EQ(time_of(12, 1'750'000'001'999), (Time{1, 750'000'001}));
  EXPECT_EQ(time_of(19, 9'999'999'999'999'999'999U), (Time{0, 999'999'999}));
  EXPECT_EQ(time_of(0x80 | 63, UINT64_MAX), (Time{1, 999'999'999}));
  EXPECT_EQ(time_of(0x80 | 40, uint64_t{7} << 38), (Time{1, 750'000'000}));
}

TEST_F(ReadersTest, BlocksAndOptionsChangeTheirByteOrderOnlyWhereItIsKnown) {
  const auto section = [&](Flavor f) {
    const Buffer verdicts = f.Option(7, Buffer{2} + f.U64(1)) + f.Option(7, Buffer{0} + Text("hardware"));
    return f.Header() + f.Enhanced(b_[0], f.Options(verdicts + f.Option(2988, f.U32(1) + Text("text")))) +
           f.Block(9, Text("__REALTIME_TIMESTAMP=1700000000\nMESSAGE=a\n"));
  };
  const Buffer first = f_.Header() + On(0, a_);
  const Outcome outcome = Repair(first + section(kBig) + kBig.Custom(Text("vendor")), {.to = Format::kPcapng});
  EXPECT_EQ(outcome.output, first + section(f_));
  EXPECT_TRUE(outcome.Has(Code::kInterfacesAligned));
}

TEST_F(ReadersTest, SectionsWhosePacketsFollowTheirByteOrderKeepIt) {
  const Traffic nflog = {.linktype = 239};
  const Buffer bytes = Capture(f_, nflog).bytes + Capture(kBig, nflog).bytes;
  EXPECT_EQ(Repair(bytes, {.to = Format::kPcapng}).output, bytes);
}

TEST_F(ReadersTest, InterfaceIsDescribedAgainAfterASectionOfTheOtherOrder) {
  const Capture nflog(kFlavors[1], Traffic{.linktype = 239});
  const Buffer wired = Capture(kPcap, a_).bytes;
  const Buffer bytes = wired + nflog.bytes + wired;
  EXPECT_EQ(Repair(bytes).packets(), a_ + nflog.packets + a_);
  EXPECT_EQ(fuzz::BrokenGuarantee(bytes), "");
}

TEST_F(ReadersTest, StatisticsOfAnInterfaceThatJoinedAnotherAreLeftOut) {
  const Buffer first = f_.Header(kLinkRaw) + On(0, raw_) + f_.Statistics();
  EXPECT_EQ(Repair(first + first, {.to = Format::kPcapng}).output, first + On(0, raw_));
}

TEST_F(ReadersTest, LargeMetadataIsWrittenWithoutWaitingForAPacket) {
  const Buffer comments = f_.Options(Times(5, f_.Option(1, Buffer(60'000, 'x'))));
  const Buffer idle = f_.Section() + f_.Description(kLinkRaw, kUsualMaxCaplen, comments) + f_.Description() + On(1, a_);
  EXPECT_TRUE(Repair(idle, {.to = Format::kPcapng}).output == idle);
  const Buffer keys = f_.Header() + f_.Names({}) + f_.Secrets(std::string(kMiB, 'k')) + On(0, a_);
  EXPECT_TRUE(Repair(keys, {.to = Format::kPcapng}).output == keys);
}

TEST_F(ReadersTest, SimplePacketOfAnInterfaceThatMovedBecomesEnhanced) {
  const Packets last = Timeless(First(raw_, 1));
  const Buffer bytes = f_.Header(kLinkRaw) + f_.Description() + On(1, a_) + f_.Simple(last[0]);
  EXPECT_EQ(ReadWithWireshark(Repair(bytes, {.to = Format::kPcapng}).output), a_ + last);
}

TEST_F(ReadersTest, StreamGivesEachLinktypeItsOwnLargestSnaplen) {
  constexpr uint16_t kDbus = 231;
  const Packets messages = MakePackets({.linktype = kDbus});
  const Buffer bytes = f_.Header() + On(0, a_) + f_.Description(kDbus) + On(1, messages);
  const Contents contents = Read(Repair(bytes, {.to = Format::kPcapng}, {.to_stream = true}).output);
  EXPECT_EQ(contents.packets, a_ + messages);
  EXPECT_EQ(contents.interfaces.at(0).snaplen, kUsualMaxCaplen);
  EXPECT_EQ(contents.interfaces.at(1).snaplen, 128 * kMiB);
}

}  // namespace
}  // namespace pcapmend::test
