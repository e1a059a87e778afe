// The unit of a capture's times, against damage that suggests another and a sibling that has another.
#include <gtest/gtest.h>

#include "pcapmend/engine/sibling.h"
#include "support/run.h"

namespace pcapmend::test {
namespace {

constexpr Flavor kNanoPcap = kFlavors[2];
constexpr Flavor kNanoPcapng{Format::kPcapng, ByteOrder::kLittle, kNanoseconds};

// Gives the packets from `first` on fractions that only nanoseconds have.
Buffer WithLargeFractions(const Capture& c, size_t first, size_t count) {
  Buffer bytes = c.bytes;
  for (size_t i = first; i < first + count; ++i) bytes = Overwrite(bytes, c.Start(i) + 4, kPcap.U32(200'000'000 + i));
  return bytes;
}

bool EndsWith(const Packets& packets, const Packets& end) {
  return packets.size() >= end.size() && From(packets, packets.size() - end.size()) == end;
}

TEST(TimeUnit, AFewLargeFractionsBeforeAGapChangeNoOtherTime) {
  const Capture c(kPcap, Traffic{.count = 100});
  const Packets kept = Repair(Overwrite(WithLargeFractions(c, 10, 4), c.Start(14), Noise(16))).packets();
  EXPECT_EQ(First(kept, 9), First(c.packets, 9));
  EXPECT_TRUE(EndsWith(kept, From(c.packets, 15)));
}

TEST(TimeUnit, AFewLargeFractionsAfterAGapStartNoOtherCapture) {
  const Capture c(kPcap, Traffic{.count = 100});
  const Outcome outcome = Repair(Overwrite(WithLargeFractions(c, 11, 12), c.Start(10), Noise(16)));
  EXPECT_FALSE(outcome.Has(Code::kMissingFileHeader)) << outcome;
  EXPECT_TRUE(EndsWith(outcome.packets(), From(c.packets, 23)));
}

TEST(TimeUnit, MicrosecondsAfterAShortGapStartAnotherCapture) {
  const Capture first(kNanoPcap, Traffic{.count = 30});
  const Packets second = MakePackets({.count = 30, .seed = 2, .start_seconds = 1'700'000'060});
  EXPECT_TRUE(EndsWith(Repair(first.bytes + Noise(100) + kPcap.Records(second)).packets(), second));
}

TEST(TimeUnit, PacketsGoBeforeASiblingOfAnotherUnit) {
  for (const Flavor flavor : {kPcap, kNanoPcap, kPcapng, kNanoPcapng}) {
    const Capture c(flavor, Traffic{.count = 30});
    for (const uint8_t resolution : {kMicroseconds, kNanoseconds}) {
      const Settings settings{.like = {.interfaces = {{.linktype = kLinkEthernet, .resolution = resolution}}}};
      EXPECT_EQ(Repair(Part(c.bytes, c.Data(1)), settings).packets(), From(c.packets, 2)) << flavor << +resolution;
    }
  }
}

TEST(TimeUnit, SiblingSettlesThatOfAClockSinceBoot) {
  Packets packets = MakePackets({.count = 30});
  for (uint32_t i = 0; i < packets.size(); ++i) packets[i].time = {0, i * 1001};
  const Settings settings{.like = {.interfaces = {{.linktype = kLinkEthernet, .resolution = kNanoseconds}}}};
  EXPECT_EQ(Repair(kNanoPcap.Records(packets), settings).packets(), packets);
}

// The first half of the packets is the sibling, and the second has lost its header.
void ExpectUnitOfSibling(Flavor flavor, const Packets& packets) {
  const size_t half = packets.size() / 2;
  const Capture whole(flavor, packets);
  const Settings settings{.like = SiblingOf(Cut(whole.bytes, whole.Start(half)))};
  EXPECT_EQ(Repair(Part(whole.bytes, whole.Start(half)), settings).packets(), From(packets, half));
}

TEST(TimeUnit, SiblingTellsWeeksOfUptimeFromADate) {
  ExpectUnitOfSibling(kNanoPcapng, MakePackets({.count = 60, .start_seconds = 20 * kSecondsPerDay}));
}

TEST(TimeUnit, SiblingShowsThatItsSourceSendsOnTheSecond) {
  Packets packets = MakePackets({.count = 60});
  for (uint32_t i = 0; i < packets.size(); ++i) packets[i].time = {1'700'000'000 + i, 20'000 + i};
  ExpectUnitOfSibling(kNanoPcap, packets);
}

}  // namespace
}  // namespace pcapmend::test
