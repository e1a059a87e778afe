#include "pcapmend/parse/checksum_watch.h"

#include <gtest/gtest.h>

#include "support/damage.h"
#include "support/packets.h"

namespace pcapmend::test {
namespace {

// Shows `packet` to the watch so many times, and returns how often it is accused.
size_t Accusations(ChecksumWatch& watch, const Buffer& packet, size_t times) {
  size_t count = 0;
  for (size_t i = 0; i < times; ++i) count += static_cast<size_t>(watch.Accuses(kLinkRaw, packet));
  return count;
}

class ChecksumWatchTest : public testing::Test {
 protected:
  const Buffer right_ = Frame(Text("hello"), kLinkRaw);
  const Buffer wrong_ = Overwrite(right_, right_.size() - 1, Text("!"));
  ChecksumWatch watch_;
};

TEST_F(ChecksumWatchTest, TheThreeRightOnesOfAHandshakeProveNothing) {
  EXPECT_EQ(Accusations(watch_, right_, 3) + Accusations(watch_, wrong_, 10), 0U);
}

TEST_F(ChecksumWatchTest, ASourceIsBelievedWhileItHasOverTwiceAsManyRightOnes) {
  EXPECT_EQ(Accusations(watch_, right_, 4), 0U);
  EXPECT_EQ(Accusations(watch_, wrong_, 10), 2U);
}

TEST_F(ChecksumWatchTest, HeadersAreBelievedAfterEightRightOnesForEachWrongOne) {
  constexpr size_t kTtlAt = 8;
  EXPECT_EQ(Accusations(watch_, right_, 16), 0U);
  EXPECT_EQ(Accusations(watch_, Overwrite(right_, kTtlAt, {1}), 10), 2U);
}

TEST_F(ChecksumWatchTest, ThePresentOutweighsTheDistantPast) {
  // Offloading is switched on. Were all the right ones still counted, half as many wrong ones would be accused.
  constexpr size_t kRight = 70'000;
  EXPECT_EQ(Accusations(watch_, right_, kRight), 0U);
  const size_t accused = Accusations(watch_, wrong_, kRight / 2);
  EXPECT_GT(accused, 0U);
  EXPECT_LT(accused, kRight / 3);
}

}  // namespace
}  // namespace pcapmend::test
