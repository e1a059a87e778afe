#include "pcapmend/parse/profile.h"

#include <gtest/gtest.h>

namespace pcapmend::test {
namespace {

TEST(ProfileTest, OnlyASlicedPacketChangesTheUsualSlice) {
  Profile profile;
  profile.Learn({.caplen = 40, .original = 100}, 56);
  profile.Learn({.caplen = 60, .original = 60}, 76);
  profile.Learn({.caplen = 0, .original = 0}, 16);
  EXPECT_TRUE(profile.LengthsAgree({.caplen = 40, .original = 200}));
  profile.Learn({.caplen = 50, .original = 100}, 66);
  EXPECT_FALSE(profile.LengthsAgree({.caplen = 40, .original = 200}));
}

}  // namespace
}  // namespace pcapmend::test
