#include "pcapmend/recover/best_path.h"

#include <algorithm>
#include <bit>

namespace pcapmend {
namespace {

// The costs of the moves, in bits.
constexpr int kFaultBits = 9;        // one record in 500 meets a fault
constexpr int kCutEndBits = 6;       // the input ends inside a record
constexpr int kVariantBits = 16;     // the writer makes a mistake in every record
constexpr int kHeaderlessBits = 32;  // another capture starts without a file header

// So many of the best paths so far may go on across a gap.
constexpr size_t kBeam = 5;

// The next record may start anywhere, and short gaps are the likeliest.
int GapCost(uint64_t end, uint64_t next_start) {
  constexpr uint64_t kShortGapBytes = 16;
  const uint64_t distance = std::max(end, next_start) - std::min(end, next_start);
  return (kFaultBits + static_cast<int>(std::bit_width(distance + kShortGapBytes))) * kBit;
}

// A classic record may be read by its original length only if that leads to the next one.
bool MustLeadOn(const Node& node) { return node.Shows(Value::kByOriginal) && node.block_type == 0; }

class PathFinder {
 public:
  PathFinder(const Candidates& candidates, const Judge& judge, const PathStart& start)
      : candidates_(candidates), nodes_(candidates.nodes), judge_(judge), start_(start), ways_(nodes_.size()) {}

  BestPath Find() {
    Way best_end{.total = -ExitCost(kNoIndex)};
    for (uint32_t index = 0; index < nodes_.size(); ++index) {
      const Node& node = nodes_[index];
      if (node.start < start_.from) continue;
      for (const uint32_t from : beam_) {
        const bool may_precede = from == kNoIndex || nodes_[from].data_start <= node.start;
        if (may_precede && EndOf(from) != node.start) Offer(from, index);
      }
      if (node.start == EndOf(kNoIndex)) Offer(kNoIndex, index);
      Ways& ways = ways_[index];
      if (!ways.way.exists()) continue;
      if (node.time) ways.clock = node.time;
      if (!node.time && !node.is_file_header()) ways.clock = ClockOf(ways.way.from);
      for (uint32_t next = node.next; next < nodes_.size() && nodes_[next].start == node.end; ++next) {
        Offer(index, next);
      }
      AddToBeam(index);
      const int total = ways.way.total - ExitCost(index);
      if (total > best_end.total) best_end = {.from = index, .total = total};
    }
    BestPath path{.total = best_end.total};
    for (uint32_t index = best_end.from; index != kNoIndex; index = ways_[index].way.from) {
      path.visits.push_back({index, ways_[index].way, ways_[index].rival});
    }
    std::reverse(path.visits.begin(), path.visits.end());
    return path;
  }

 private:
  struct Ways {
    Way way;
    Way rival;
    std::optional<Time> clock;
  };

  // In these, kNoIndex stands for the path's start.
  uint64_t EndOf(uint32_t index) const {
    return index == kNoIndex ? start_.expected.value_or(start_.from) : nodes_[index].end;
  }
  int TotalOf(uint32_t index) const { return index == kNoIndex ? 0 : ways_[index].way.total; }
  const std::optional<Time>& ClockOf(uint32_t index) const {
    return index == kNoIndex ? start_.clock : ways_[index].clock;
  }

  int LaneCost(uint32_t from, const Node& node) const {
    const bool stays = from == kNoIndex ? start_.has_own_lane && node.lane == 0 : nodes_[from].lane == node.lane;
    if (stays || node.is_file_header()) return 0;
    return (candidates_.lanes[node.lane].is_variant ? kVariantBits : kHeaderlessBits) * kBit;
  }

  void Offer(uint32_t from, uint32_t index) {
    const Node& node = nodes_[index];
    const uint64_t end = EndOf(from);
    const bool is_led_to = end == node.start && (from != kNoIndex || start_.expected);
    // Only a length that leads to a record says that one is there although its own length is wrong.
    if (!is_led_to && node.Shows(Value::kByOriginal)) return;
    Way way{from, Move::kFollows, StepSign(ClockOf(from), node.time)};
    if (!is_led_to) way.move = node.start < end ? Move::kCutsShort : Move::kAfterGap;
    // The last record in a payload ends where the next real one starts, and says nothing for it.
    const bool leaves_payload =
        from != kNoIndex && nodes_[from].stranger == Stranger::kCarried && node.stranger == Stranger::kNo;
    way.worth = judge_.Worth(index, way.step, is_led_to && !leaves_payload);
    way.total = TotalOf(from) + way.worth - LaneCost(from, node) - (is_led_to ? 0 : GapCost(end, node.start));
    Ways& ways = ways_[index];
    if (way.total > ways.way.total) std::swap(way, ways.way);
    if (way.total > ways.rival.total) ways.rival = way;
  }

  void AddToBeam(uint32_t index) {
    if (MustLeadOn(nodes_[index])) return;
    const auto is_worse = [&](uint32_t other) { return TotalOf(other) < TotalOf(index); };
    beam_.insert(std::find_if(beam_.begin(), beam_.end(), is_worse), index);
    if (beam_.size() > kBeam) beam_.pop_back();
  }

  // What it costs to end the path after this node.
  int ExitCost(uint32_t index) const {
    const uint64_t end = EndOf(index);
    const uint64_t limit = candidates_.limit;
    if (index == kNoIndex && (!start_.expected || end != limit)) return GapCost(end, limit);
    if (end == limit) return 0;
    const int gap_cost = GapCost(end, limit);
    if (!candidates_.is_last) {
      // A record may reach past the limit for nothing, unless it is a lone guess that no later search will test.
      const bool goes_on =
          ways_[index].way.move == Move::kFollows || nodes_[index].start > LastQuarter(start_.from, limit);
      return end > limit && goes_on ? 0 : gap_cost;
    }
    if (MustLeadOn(nodes_[index])) return kNever;
    const bool is_cut = end + candidates_.lanes[nodes_[index].lane].framing.header_bytes() > limit;
    return is_cut ? kCutEndBits * kBit : gap_cost;
  }

  const Candidates& candidates_;
  const std::vector<Node>& nodes_;
  const Judge& judge_;
  const PathStart& start_;
  std::vector<Ways> ways_;
  std::vector<uint32_t> beam_ = {kNoIndex};  // the best first
};

}  // namespace

BestPath FindBestPath(const Candidates& candidates, const Judge& judge, const PathStart& start) {
  return PathFinder(candidates, judge, start).Find();
}

}  // namespace pcapmend
