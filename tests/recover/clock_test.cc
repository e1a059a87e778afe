#include "pcapmend/recover/clock.h"

#include <gtest/gtest.h>

namespace pcapmend::test {
namespace {

TEST(ClockTest, TheTickOfAClockThatCountsWholeSecondsIsAsGoodAsAnyShorterStep) {
  constexpr int64_t kNow = 1'700'000'000;
  const auto points_of = [](Time next) { return ClockPoints(Time{kNow}, next, Profile{}); };
  EXPECT_EQ(points_of(Time{kNow + 1}), points_of(Time{kNow, 1}));
  EXPECT_GT(points_of(Time{kNow + 1}), points_of(Time{kNow + 1, 1}));
}

}  // namespace
}  // namespace pcapmend::test
