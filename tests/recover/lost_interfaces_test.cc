// Interface descriptions and section headers that are lost, and how the packets show what the ids stand for.
#include <gtest/gtest.h>

#include "support/run.h"

namespace pcapmend::test {
namespace {

constexpr Flavor kNanoBlocks = {Format::kPcapng, ByteOrder::kLittle, kNanoseconds};

// The first description is lost, and the one after it survives. Both interfaces have packets.
class LostDescription : public testing::Test {
 protected:
  static Buffer After(const Buffer& survivor) { return kPcapng.Section() + Noise(20) + survivor; }

  const Packets wired_ = MakePackets({.count = 4});
  const Packets raw_ = MakePackets({.count = 4, .linktype = kLinkRaw});
};

TEST_F(LostDescription, IsToldByTheTimeUnitOfTheSurvivor) {
  const Buffer nanos = Part(kNanoBlocks.Header(), kNanoBlocks.Section().size());
  const Outcome outcome = Repair(After(nanos) + OnInterface(0, wired_));
  EXPECT_EQ(outcome.packets(), wired_) << outcome;
}

TEST_F(LostDescription, IsToldByTheLinktypeWhereTheTimesSayNothing) {
  const Buffer offset = kPcapng.Options(kPcapng.Option(14, Zeros(8)));
  EXPECT_EQ(Repair(After(kPcapng.Description(kLinkRaw, 0, offset)) + OnInterface(0, wired_)).packets(), wired_);
  const Packets timeless = WithoutTimes(wired_);
  EXPECT_EQ(Repair(After(kPcapng.Description(kLinkRaw)) + OnInterface(0, timeless)).packets(), timeless);
}

TEST_F(LostDescription, IsToldWhereTheSurvivorsLinkHeaderOnlyHappensToFit) {
  Packets packets = raw_;
  // As Ethernet, the source address 136.181.2.1 is an assigned type. No checksum is needed to fill the packet.
  for (Packet& packet : packets) packet.data = Overwrite(packet.data, 12, {0x88, 0xB5});
  EXPECT_EQ(Repair(After(kPcapng.Description(kLinkEthernet)) + OnInterface(0, packets)).packets(), packets);
}

TEST_F(LostDescription, IsNotAssumedWhereNoNumberingFitsBetter) {
  const Outcome outcome = Repair(After(kPcapng.Description()) + OnInterface(0, wired_) + OnInterface(8, raw_));
  EXPECT_EQ(outcome.packets(), wired_ + raw_) << outcome;
  EXPECT_EQ(outcome.Count(Code::kInterfaceMissing), 1U);
}

TEST_F(LostDescription, DescriptionAfterAFurtherGapSaysNothingOfTheFirst) {
  const Buffer bytes =
      After(kPcapng.Description(kLinkRaw)) + kPcapng.Statistics({}, 1) + Noise(50) + kPcapng.Description();
  EXPECT_EQ(Repair(bytes + OnInterface(1, raw_)).packets(), raw_);
}

TEST_F(LostDescription, IdsThatPacketsHaveUsedAreNotGivenToALaterDescription) {
  const Packets cooked = MakePackets({.count = 4, .linktype = kLinkLinuxSll});
  const Buffer bytes = kPcapng.Header() + Noise(40) + OnInterface(2, raw_) + OnInterface(1, wired_) +
                       kPcapng.Description(kLinkLinuxSll) + OnInterface(3, cooked) + OnInterface(2, raw_);
  const Outcome outcome = Repair(bytes);
  EXPECT_EQ(outcome.packets(), raw_ + wired_ + cooked + raw_);
  EXPECT_EQ(outcome.report.interface_count, 4U);
}

TEST_F(LostDescription, DatedPacketsKeepTheirUnitBesideAClockSinceBoot) {
  const Capture uptime(kPcapng, Traffic{.start_seconds = 100});
  EXPECT_EQ(Repair(uptime.bytes + OnInterface(1, wired_, kNanoBlocks)).packets(), uptime.packets + wired_);
}

TEST_F(LostDescription, PacketThatShowsNothingStillGetsAnInterfaceThatCouldExist) {
  const Capture c(kPcapng);
  const Packet odd = {.time = {5}, .data = Noise(7), .original = 900};
  EXPECT_EQ(Repair(c.bytes + kPcapng.Enhanced(odd, {}, 1)).report.packets, c.packets.size() + 1);
}

// A description as dumpcap writes it, of one length for numbers up to 99.
Buffer NamedDescription(uint16_t linktype, size_t number) {
  const Buffer name = kPcapng.Option(2, Text("veth" + std::to_string(number)));
  const Buffer system = kPcapng.Option(12, Text("Linux 6.1.0-18-amd64"));
  return kPcapng.Description(linktype, kUsualMaxCaplen, kPcapng.Options(name + kPcapng.Option(9, {6}) + system));
}

TEST_F(LostDescription, IsToldForAWholeSectorOfThem) {
  Buffer bytes = kPcapng.Section() + Zeros(1024);
  for (size_t id = 15; id < 20; ++id) bytes = std::move(bytes) + NamedDescription(kLinkRaw, id);
  const Outcome outcome = Repair(bytes + OnInterface(2, wired_) + OnInterface(19, raw_));
  EXPECT_EQ(outcome.packets(), wired_ + raw_) << outcome;
  EXPECT_EQ(outcome.report.interface_count, 6U);
}

TEST_F(LostDescription, RowOfSurvivorsIsNoClassicCapture) {
  Buffer descriptions;
  for (size_t id = 0; id < 24; ++id) descriptions = std::move(descriptions) + NamedDescription(kLinkEthernet, id);
  for (size_t lost_bytes = 0; lost_bytes < 68; lost_bytes += 4) {
    const Buffer bytes = Zeros(512) + Part(descriptions, lost_bytes) + OnInterface(0, wired_);
    EXPECT_EQ(Repair(bytes).packets(), wired_) << lost_bytes;
  }
}

TEST_F(LostDescription, UnitShowsOnceTheClockIsSet) {
  const Packets uptime = MakePackets({.count = 100, .start_seconds = 30, .resolution = kNanoseconds});
  const Packets packets = uptime + MakePackets({.seed = 2, .resolution = kNanoseconds});
  EXPECT_TRUE(Repair(kNanoBlocks.Records(packets)).packets() == packets);
}

TEST_F(LostDescription, UptimeThatRunsOnIntoDatesShowsNoUnit) {
  // In microseconds, seven days of it reach the year 1990 in milliseconds.
  Packets packets = MakePackets({.count = 100, .start_seconds = 631'072});
  for (size_t i = 0; i < packets.size(); ++i) packets[i].time.seconds += static_cast<int64_t>(i);
  EXPECT_TRUE(Repair(kPcapng.Records(packets)).packets() == packets);
}

TEST(LostSectionHeader, IsToldByPacketsThatFitOnlyTheDescriptionsAfterIt) {
  const Capture first(kPcapng);
  for (const uint16_t linktype : {kLinkLinuxSll, kLinkRaw}) {
    const Capture second(kPcapng, Traffic{.linktype = linktype, .seed = 2, .start_seconds = 1'700'000'060});
    const Outcome outcome = Repair(first.bytes + Overwrite(second.bytes, 0, Zeros(kPcapng.Section().size())));
    EXPECT_EQ(outcome.packets(), first.packets + second.packets) << outcome;
    EXPECT_TRUE(outcome.Has(Code::kMissingFileHeader));
  }
}

TEST(LostSectionHeader, IsNotAssumedForPacketsOfAnUnknownProtocol) {
  const Capture c(kPcapng, Traffic{.count = 20});
  Packets unknown = MakePackets({.seed = 2, .start_seconds = 1'700'000'001});
  for (Packet& packet : unknown) packet.SetData(Times(60, Buffer{0x77}));
  const Buffer rest = kPcapng.Description() + kPcapng.Records(unknown);
  EXPECT_EQ(Repair(c.bytes + Zeros(512) + rest).output, c.bytes + rest);
}

TEST(LostSectionHeader, IsNotAssumedBeforeADescriptionThatComesLate) {
  const Capture c(kPcapng, Traffic{.count = 20});
  const Buffer late = Insert(c.bytes, c.Start(10), kPcapng.Description(kLinkRaw));
  EXPECT_EQ(Repair(Insert(late, c.Start(10), Zeros(512))).output, late);
}

TEST_F(LostDescription, IsToldAlikeInAnyPiecesOfALongCapture) {
  Packets packets = MakePackets({.count = 40});
  for (Packet& packet : packets) packet.SetData(Frame(Noise(4000)));
  const Buffer bytes = After(kPcapng.Description(kLinkRaw)) + OnInterface(0, packets);
  EXPECT_EQ(Repair(bytes, {}, {fuzz::kBytewise}).packets(), packets);
}

TEST(LostInterface, IsNotSuppliedForAWildIdOfAPacketThatFitsNothing) {
  const Capture capture(kPcapng, Traffic{.count = 40});
  Packet junk = capture.packets[30];
  junk.time.seconds += 3 * kSecondsPerDay;
  junk.data = Noise(500);
  junk.original = 5;
  const Outcome outcome = Repair(capture.WithRecord(30, kPcapng.Enhanced(junk, {}, 5000)));
  EXPECT_EQ(outcome.report.interfaces.size(), 1U) << outcome;
}

TEST_F(LostDescription, OfEachPartOfAMergedFileIsSupplied) {
  Packets all;
  Buffer blocks;
  // The parts are merged by time, so their ids come in any order.
  int64_t start_seconds = 1'500'000'000;
  for (const uint32_t id : {9U, 20U, 3U, 31U, 0U}) {
    start_seconds += 10'000'000;
    const Packets part = MakePackets({.count = 5, .seed = id + 1, .start_seconds = start_seconds});
    blocks = std::move(blocks) + OnInterface(id, part);
    all = all + part;
  }
  EXPECT_EQ(Repair(blocks).packets(), all);
}

}  // namespace
}  // namespace pcapmend::test
