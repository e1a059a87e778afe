// The findings, the ledger and the guesses, at limits that take a long input to reach.
#include "pcapmend/diagnostics/log.h"

#include <gtest/gtest.h>

#include "pcapmend/diagnostics/guesses.h"
#include "support/run.h"

namespace pcapmend::test {
namespace {

TEST(LogTest, ArgumentsWithoutAPlaceInThePatternAreLeftOut) {
  EXPECT_EQ(Substitute("{} of {} bytes", {1U, Hex{31}, 3U}), "1 of 0x1f bytes");
  EXPECT_EQ(Substitute("{} bytes, {} zeros, {} packets", {1U, 1U, 11U}), "1 byte, 1 zero, 11 packets");
}

TEST(LogTest, AFaultAfterARefusalHasNoPlace) {
  Log log(/*max_places=*/10, /*charts=*/false);
  log.AddInLayer(0, Code::kCompressedStreamCorrupt, 100, 0, "first");
  log.Refuse(Code::kLimitBytes, 200, "too long");
  log.AddInLayer(0, Code::kCompressedStreamCorrupt, 300, 0, "second");
  EXPECT_FALSE(log.LatestPlace(Code::kCompressedStreamCorrupt));
  EXPECT_EQ(log.Finish(300).Find(Code::kCompressedStreamCorrupt)->count, 1U);
}

TEST(LogTest, APlaceGetsTheNumberOfThePacketBeingRead) {
  Log log(/*max_places=*/10, /*charts=*/false);
  log.set_packet(7);
  log.Add(Code::kEmptyRecord, Kept(24, 16), "in a packet");
  log.set_packet(0);
  log.Add(Code::kEmptyRecord, Kept(40, 16), "outside");
  const std::vector<Place> places = log.Finish(56).findings.at(0).places;
  EXPECT_EQ(places.at(0).packet, 7U);
  EXPECT_EQ(places.at(1).packet, 0U);
}

TEST(LogTest, OnlySettledOnesAmongAFloodOfRestoredBytesAreForgotten) {
  constexpr uint64_t kRestored = 600'000;
  Log log(/*max_places=*/10, /*charts=*/false);
  for (uint64_t offset = 0; offset < kRestored; ++offset) log.ledger().NoteRestored(offset);
  log.ledger().SettleBefore(100);
  log.Account(Code::kFramingLost, Dropped(100, kRestored - 100));
  EXPECT_EQ(log.ledger().accounted_bytes(), 0U) << "these were never input";
  log.Account(Code::kFramingLost, Dropped(0, 100));
  EXPECT_EQ(log.ledger().accounted_bytes(), 100U);
}

TEST(GuessesTest, NeighboursMergeOnlyIfTheyHaveOneCause) {
  Guesses guesses;
  guesses.Add({10, 20, Code::kSavedAsUtf8});
  guesses.Add({20, 30, Code::kSavedAsUtf8});
  guesses.Add({30, 40, Code::kAsciiTransfer});
  EXPECT_EQ(guesses.FirstIn(0, 100).value().end, 30U);
  EXPECT_EQ(guesses.FirstIn(30, 100).value().cause, Code::kAsciiTransfer);
  EXPECT_FALSE(guesses.FirstIn(0, 10));
  EXPECT_FALSE(guesses.FirstIn(15, 15)) << "an empty range holds no guess";
}

}  // namespace
}  // namespace pcapmend::test
