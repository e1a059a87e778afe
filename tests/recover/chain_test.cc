#include "pcapmend/recover/chain.h"

#include <gtest/gtest.h>

#include "pcapmend/recover/thresholds.h"
#include "support/packets.h"

namespace pcapmend::test {
namespace {

TEST(ChainTest, OnlyRecordsOfAnEarlierDayMayFillAPacketOfAnySize) {
  constexpr int64_t kNow = 1'700'000'000;
  Profile profile;
  for (const Packet& packet : MakePackets({.count = 100, .start_seconds = kNow})) {
    profile.Learn({packet.time, packet.caplen(), packet.original}, 16 + packet.caplen());
  }
  const auto carrier_bytes = [&](int64_t seconds, unsigned near) {
    Chain chain;
    chain.time = Time{seconds};
    chain.near = near;
    return CarrierBytes(profile, chain);
  };
  EXPECT_EQ(carrier_bytes(kNow - 9 * kSecondsPerDay, 0), kMostCarrierBytes);
  EXPECT_EQ(carrier_bytes(kNow + 9 * kSecondsPerDay, 0), kLeastCarrierBytes);
  EXPECT_EQ(carrier_bytes(kNow - 5, 1), kLeastCarrierBytes);
  EXPECT_EQ(carrier_bytes(100, 0), kLeastCarrierBytes) << "a time since boot is of no day";
}

}  // namespace
}  // namespace pcapmend::test
