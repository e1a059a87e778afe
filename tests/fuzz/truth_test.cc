// The oracle itself: that it can tell a wrong repair from a right one.
#include <gtest/gtest.h>

#include <set>

#include "fuzz/reading.h"
#include "fuzz/truth/judge.h"

namespace pcapmend::fuzz::truth {
namespace {

using Kinds = std::set<std::string_view>;

// Forty packets without checksums, of which the twentieth has a fault in its middle.
class Oracle : public testing::Test {
 protected:
  void Damage(FaultKind kind) {
    recipe_.parts[0].packets = 40;
    recipe_.parts[0].style.checksums = Checksums::kZero;
    recipe_.faults = {{.kind = kind, .place = 60, .size = 3}};
    capture_ = MakeCapture(recipe_);
    damaged_.emplace(recipe_, capture_);
    right_ = ReadCapture(capture_.bytes);
    hit_ = right_[19];
    right_.erase(right_.begin() + 19);
  }

  Kinds Failures(const std::vector<Packet>& kept, const std::vector<Packet>& certified) const {
    Kinds kinds;
    for (const Failure& failure : Judge(Expect(recipe_, capture_, *damaged_), kept, certified).failures) {
      kinds.insert(failure.kind);
    }
    return kinds;
  }

  std::vector<Packet> With(const Packet& packet) const {
    std::vector<Packet> packets = right_;
    packets.insert(packets.begin() + 19, packet);
    return packets;
  }

  // The damaged packet, as far as its captured length reaches.
  Packet AsItReads() const {
    Packet packet = hit_;
    const Bytes data = capture_.units[capture_.records[19]].data.Of(damaged_->bytes());
    packet.data.assign(data.begin(), data.end());
    return packet;
  }

  Recipe recipe_ = ReadRecipe({}, Scope::kAll);
  Capture capture_;
  std::optional<Damaged> damaged_;
  std::vector<Packet> right_;
  Packet hit_;
};

TEST_F(Oracle, APacketBeforeAGapMayBeKeptButNotCertified) {
  Damage(FaultKind::kLoss);
  EXPECT_EQ(Failures(right_, right_), Kinds());
  EXPECT_EQ(Failures(With(AsItReads()), right_), Kinds());
  EXPECT_EQ(Failures(With(AsItReads()), With(AsItReads())), Kinds{"wrong-bytes"});
}

TEST_F(Oracle, DamageInsideSoundFramingPasses) {
  Damage(FaultKind::kGarbage);
  ASSERT_NE(AsItReads().data, hit_.data);
  EXPECT_EQ(Failures(With(AsItReads()), With(AsItReads())), Kinds());
}

TEST_F(Oracle, NamesWhatIsWrongWithAnOutput) {
  Damage(FaultKind::kLoss);
  const Packet junk = {.nanos = 1, .linktype = 1, .original_length = 2, .data = {1, 2}};
  EXPECT_EQ(Failures(right_, With(junk)), Kinds{"junk"});
  EXPECT_EQ(Failures(right_, With(right_[3])), Kinds{"repeated"});
  Packet changed = hit_;
  changed.linktype = 101;
  EXPECT_EQ(Failures(right_, With(changed)), Kinds{"wrong-linktype"});
  changed = hit_;
  changed.nanos += 1000;
  EXPECT_EQ(Failures(right_, With(changed)), Kinds{"wrong-time"});

  const std::vector<Packet> fewer(right_.begin() + 1, right_.end());
  EXPECT_EQ(Failures(fewer, fewer), Kinds{"lost"});
  EXPECT_EQ(Failures(right_, fewer), Kinds{"doubted"});
  EXPECT_EQ(Failures({right_.rbegin(), right_.rend()}, right_), Kinds{"disordered"});
  std::vector<Packet> more = With(junk);
  more.push_back(junk);
  EXPECT_EQ(Failures(more, right_), Kinds{"invented"});
}

TEST(Recipes, LibpcapReadsThePacketsThatWereGenerated) {
  size_t compared = 0;
  for (uint64_t seed = 0; seed < 60; ++seed) {
    const Recipe recipe = ReadRecipe(Random(seed).Noise(kRecipeBytes), Scope::kAll);
    const Style& style = recipe.parts[0].style;
    const bool is_plain = style.container == Container::kPcap || style.container == Container::kPcapng;
    if (!is_plain || recipe.parts.size() > 1 || style.links.size() > 1 || style.habit == Habit::kSmallSnaplen) continue;
    const Capture capture = MakeCapture(recipe);
    const Reading reading = ReadWithLibpcap(capture.bytes);
    ASSERT_EQ(reading.packets.size(), capture.records.size()) << recipe.words;
    const Packet& last = *capture.units[capture.records.back()].packet;
    const Time time = {static_cast<int64_t>(last.nanos / kSecond), static_cast<uint32_t>(last.nanos % kSecond)};
    EXPECT_TRUE(SameTime(reading.packets.back().time, time)) << recipe.words;
    EXPECT_TRUE(LibpcapRewrites(reading.linktype) || reading.packets.back().bytes == last.data) << recipe.words;
    ++compared;
  }
  EXPECT_GT(compared, 15U);
}

}  // namespace
}  // namespace pcapmend::fuzz::truth
