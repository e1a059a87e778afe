#include "pcapmend/repair/checksum_watch.h"

#include <gtest/gtest.h>

namespace pcapmend::test {
namespace {

class ChecksumWatchTest : public testing::Test {
 protected:
  static Checksums Wrong(uint64_t source) { return {Checksum::kGood, Checksum::kBad, source}; }

  void Show(uint64_t source, size_t right, size_t wrong) {
    for (size_t i = 0; i < right; ++i) watch_.Count({Checksum::kGood, Checksum::kGood, source});
    for (size_t i = 0; i < wrong; ++i) watch_.Count(Wrong(source));
  }

  ChecksumWatch watch_;
};

TEST_F(ChecksumWatchTest, TheThreeRightOnesOfAHandshakeProveNothing) {
  Show(1, 3, 1);
  EXPECT_FALSE(watch_.Accuses(Wrong(1)));
}

TEST_F(ChecksumWatchTest, OneWrongInFiftyIsDamageAndOneInFiveIsNot) {
  Show(1, 490, 10);
  Show(2, 400, 100);
  EXPECT_TRUE(watch_.Accuses(Wrong(1)));
  EXPECT_FALSE(watch_.Accuses(Wrong(2)));
}

TEST_F(ChecksumWatchTest, ARareSourceIsJudgedByTheOthers) {
  Show(1, 100, 0);
  Show(2, 0, 1);
  EXPECT_TRUE(watch_.Accuses(Wrong(2)));
  Show(3, 0, 100);
  EXPECT_FALSE(watch_.Accuses(Wrong(2)));
}

TEST_F(ChecksumWatchTest, LaterPacketsCanAccuseOneThatPassed) {
  Show(1, 0, 1);
  watch_.LetPass(Wrong(1));
  EXPECT_FALSE(watch_.AccusesOneThatPassed());
  Show(1, 20, 0);
  EXPECT_TRUE(watch_.AccusesOneThatPassed());
}

}  // namespace
}  // namespace pcapmend::test
