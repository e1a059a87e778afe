// --scrub: no byte of metadata reaches the output, from a valid file or from a damaged one.
#include <gtest/gtest.h>

#include "support/run.h"

namespace pcapmend::test {
namespace {

constexpr std::string_view kMarker = "MRK";  // short enough for padding
constexpr Delivery kToStream = {.to_stream = true};

// Options of these types and sizes, each filled with the marker.
Buffer Marked(Flavor f, std::initializer_list<std::pair<uint16_t, size_t>> types) {
  Buffer options;
  for (const auto& [code, size] : types) options = options + f.Option(code, Cut(Times(size, Text(kMarker)), size));
  return options;
}

// Those, and the options that any block can have.
Buffer MarkedList(Flavor f, const Buffer& options = {}) {
  return f.Options(options + Marked(f, {{1, 9}, {2988, 9}, {2989, 9}, {19372, 9}, {19373, 9}, {99, 9}, {0x8080, 9}}));
}

// Each kind of metadata, with the marker in it, around one packet in each kind of packet block.
Buffer MarkedCapture(Flavor f, const Packet& packet) {
  const Buffer interface =
      Marked(f, {{2, 9}, {3, 9}, {4, 8}, {5, 17}, {6, 6}, {7, 8}, {10, 4}, {12, 9}, {15, 9}, {18, 9}}) +
      f.Option(11, Zeros(1) + Text(kMarker));
  const Buffer name = f.Option(1, Buffer{192, 0, 2, 1} + Text(kMarker) + Zeros(1));
  return f.Section(MarkedList(f, Marked(f, {{2, 9}, {3, 9}, {4, 9}}))) +
         f.Description(kLinkEthernet, 0, MarkedList(f, interface)) +
         f.Names(name + Marked(f, {{99, 9}}), MarkedList(f, Marked(f, {{2, 9}, {3, 4}, {4, 16}}))) +
         f.Secrets("CLIENT_RANDOM MRK MRK\n", MarkedList(f)) + f.Custom(Text(kMarker)) +
         f.Block(0x40000bad, f.U32(1) + Text(kMarker)) + f.Block(0x80000101, Text(kMarker)) +
         f.Block(9, Text("__REALTIME_TIMESTAMP=1700000000\nMESSAGE=MRK\n")) +
         f.Enhanced(packet, MarkedList(f, Marked(f, {{3, 9}, {4, 8}, {5, 8}, {6, 4}, {7, 9}, {8, 8}}))) +
         f.Obsolete(packet, MarkedList(f)) + f.Simple(packet) + f.Statistics(MarkedList(f, Marked(f, {{4, 8}})));
}

TEST(ScrubTest, LeavesNoMarkerAndEveryPacket) {
  for (const Flavor f : {kFlavors[4], kFlavors[5]}) {
    const Buffer bytes = MarkedCapture(f, MakePackets()[0]);
    EXPECT_EQ(Repair(bytes).output, bytes);
    for (const Delivery delivery : {Delivery(), kToStream}) {
      const Outcome outcome = Repair(bytes, {.scrub = true}, delivery);
      EXPECT_EQ(outcome.verdict(), Verdict::kValid) << outcome;
      EXPECT_FALSE(Contains(outcome.output, kMarker));
      EXPECT_EQ(outcome.packets(), Read(bytes).packets);
      EXPECT_TRUE(outcome.Has(Code::kMetadataScrubbed));
      EXPECT_FALSE(Repair(outcome.output, {.scrub = true}).Has(Code::kMetadataScrubbed));
    }
  }
}

TEST(ScrubTest, LeavesNoMarkerFromPaddingOrSlack) {
  const Flavor f = kPcapng;
  Packet packet = MakePackets()[0];
  packet.SetData(Frame(Text("odd")));
  const auto in_padding = [](const Buffer& block) { return Overwrite(block, block.size() - 7, Text(kMarker)); };
  const Buffer resolution = Overwrite(f.Option(9, {6}), 5, Text(kMarker));
  const Buffer bytes = f.Section() + f.Description(kLinkEthernet, 0, f.Options(resolution) + Text(kMarker)) +
                       in_padding(f.Enhanced(packet)) + in_padding(f.Obsolete(packet)) + in_padding(f.Simple(packet)) +
                       f.Block(3, f.U32(packet.original) + packet.data + Zeros(3) + Text(kMarker));
  const Outcome outcome = Repair(bytes, {.scrub = true});
  EXPECT_FALSE(Contains(outcome.output, kMarker)) << outcome;
  EXPECT_EQ(outcome.packets(), Read(bytes).packets);
}

TEST(ScrubTest, KeepsWhatReadingThePacketsNeeds) {
  const Flavor f = kPcapng;
  const Buffer needed = f.Option(9, {9}) + f.Option(13, {4}) + f.Option(14, f.U64(1'000'000));
  const auto with = [&](const Buffer& extra) {
    return f.Section() + f.Description(kLinkEthernet, 0, f.Options(extra + needed)) +
           f.Enhanced(MakePackets()[0], f.Options(f.Option(2, f.U32(4 << 5)) + extra));  // its FCS length
  };
  EXPECT_EQ(Repair(with(f.Option(1, Text("comment"))), {.scrub = true}).output, with({}));
}

// A capture with marked metadata between and inside its packet blocks. No two neighbouring blocks have one size.
struct MarkedTraffic {
  Buffer bytes;
  std::vector<size_t> packet_starts;
};

MarkedTraffic MakeMarkedTraffic(Flavor f, uint32_t snaplen) {
  const Buffer text = Times(12, Text(kMarker));
  const std::vector<Buffer> between = {f.Secrets("MRKMRKMRKMRKMRKMRKMRKMRKMRKMRKMRKMRKMRKMRKMRKMRK\n"),
                                       f.Names(f.Option(1, Buffer{192, 0, 2, 1} + text + Zeros(1))),
                                       f.Custom(text),
                                       f.Block(0x80000101, text),
                                       f.Statistics(f.Options(f.Option(1, text))),
                                       f.Description(kLinkEthernet, snaplen, f.Options(f.Option(2, text))),
                                       f.Block(9, Text("__REALTIME_TIMESTAMP=1700000000\nMESSAGE=") + text)};
  const std::vector<Buffer> options = {f.Options(f.Option(1, text)), f.Options(f.Option(0x8080, text)),
                                       f.Options(f.Option(2, f.U32(1)) + f.Option(2989, f.U32(1) + text)), Buffer()};
  MarkedTraffic traffic{f.Section(f.Options(f.Option(4, text))) + f.Description(kLinkEthernet, snaplen)};
  const Packets packets = MakePackets({.count = between.size() + 2, .max_payload = 120});
  for (size_t i = 0; i < packets.size(); ++i) {
    traffic.packet_starts.push_back(traffic.bytes.size());
    traffic.bytes = traffic.bytes + f.Enhanced(Sliced(packets[i], snaplen), options[i % options.size()]);
    if (i >= 2) traffic.bytes = traffic.bytes + between[i - 2];
  }
  return traffic;
}

void ExpectNoMarker(const Buffer& damaged, std::string_view damage, size_t at) {
  const Outcome outcome = Repair(damaged, {.scrub = true});
  SCOPED_TRACE(testing::Message() << damage << " at " << at << ": " << outcome);
  EXPECT_FALSE(outcome.Has(Code::kPacketWithheld) && outcome.Faults().empty()) << "the verdict hides the damage";
  // Damage that leaves a file valid cannot be told from payload.
  if (Contains(outcome.output, kMarker)) {
    EXPECT_EQ(Check(damaged).Faults(), "");
  }
}

class DamagedScrubTest : public testing::TestWithParam<uint32_t> {
 protected:
  // One capture of whole packets, and one of packets sliced at the snaplen.
  const Flavor f_ = GetParam() == kUsualMaxCaplen ? kFlavors[4] : kFlavors[5];
  const MarkedTraffic traffic_ = MakeMarkedTraffic(f_, GetParam());
  const Buffer& bytes_ = traffic_.bytes;
};

INSTANTIATE_TEST_SUITE_P(, DamagedScrubTest, testing::Values(kUsualMaxCaplen, 64));

TEST_P(DamagedScrubTest, LostRepeatedAndOverwrittenBytesLetNoMarkerThrough) {
  Random random(GetParam());
  for (size_t at = 0; at < bytes_.size(); at += 1 + random.Below(4)) {
    const size_t size = 1 + random.Below(200);
    const size_t end = std::min(at + size, bytes_.size());
    ExpectNoMarker(Erase(bytes_, at, end), "loss", at);
    ExpectNoMarker(Erase(bytes_, at, std::min<size_t>(at + Padded(size), bytes_.size())), "loss of words", at);
    ExpectNoMarker(Insert(bytes_, end, Part(bytes_, at, end)), "repeat", at);
    ExpectNoMarker(Overwrite(bytes_, at, Zeros(end - at)), "zeros", at);
    ExpectNoMarker(Overwrite(bytes_, at, random.Draw(std::min<size_t>(end - at, 8))), "noise", at);
    ExpectNoMarker(Cut(bytes_, at) + Part(bytes_, bytes_.size() - size), "loss before the end", at);
  }
}

TEST_P(DamagedScrubTest, AWrongLengthOrTypeLetsNoMarkerThrough) {
  for (const size_t start : traffic_.packet_starts) {
    for (uint32_t length = 0; length < 280; length += length % 4 == 0 ? 3 : 1) {
      ExpectNoMarker(Overwrite(bytes_, start + 20, f_.U32(length)), "captured length", start);
    }
  }
  for (size_t start = 0; start < bytes_.size(); start += ByteReader(bytes_, f_.order).U32(start + 4)) {
    for (const uint32_t type : {1U, 2U, 3U, 6U}) ExpectNoMarker(Overwrite(bytes_, start, f_.U32(type)), "type", start);
  }
}

TEST(ScrubTest, KeepsDamagedPacketsThatCanHoldNoMetadata) {
  const Capture classic(kPcap);
  const Buffer cut = Cut(classic.bytes, classic.Data(11) + 20);
  EXPECT_EQ(Repair(cut, {.scrub = true}).packets(),
            First(classic.packets, 11) + Packets{Sliced(classic.packets[11], 20)});

  const Capture c(kPcapng);
  EXPECT_EQ(Repair(c.With32(c.SnaplenField(), 40), {.scrub = true}).packets(), c.packets);
  EXPECT_EQ(Repair(c.With32(c.OriginalField(5), 1), {.scrub = true}).packets(), c.packets);
  EXPECT_EQ(Repair(c.With32(c.Start(5) + 4, 4096), {.scrub = true}).packets(), c.packets) << "its checksum holds";
}

TEST(ScrubTest, KeepsPacketsWhoseRecordsEndWhereTheySay) {
  const Capture classic(kPcap, Traffic{.linktype = kLinkUser0});
  const Buffer second_header = Part(classic.bytes, classic.Start(6), classic.Data(6));
  const Buffer swapped =
      Insert(Erase(classic.bytes, classic.Start(6), classic.Data(6)), classic.Data(5), second_header);
  EXPECT_EQ(Repair(swapped, {.partial = Partial::kKeep, .scrub = true}).output, classic.bytes);

  Packets packets = classic.packets;
  packets[5].SetData(Text("seven b"));
  const Capture c(kPcapng, packets);
  const Buffer length = kPcapng.U32(32 + 7);
  const Buffer unpadded = kPcapng.U32(6) + length + Part(c.bytes, c.Start(5) + 8, c.Data(5) + 7) + length;
  EXPECT_EQ(Repair(c.WithRecord(5, unpadded), {.scrub = true}).output, c.bytes);
}

TEST(Scrub, WithholdsAPacketWhoseBlockHasLengthsThatDisagree) {
  const Capture c(kPcapng, Traffic{.linktype = kLinkUser0});
  const Buffer damaged = c.With32(c.Start(5) + 4, (c.Start(6) - c.Start(5)) ^ 0x1000U);
  EXPECT_EQ(Repair(damaged, {.partial = Partial::kDrop}).packets(), c.packets);
  EXPECT_EQ(Repair(damaged, {.scrub = true}).packets(), Without(c.packets, 5));
}

}  // namespace
}  // namespace pcapmend::test
