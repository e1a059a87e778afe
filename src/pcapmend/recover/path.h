// The result of a search: the records on the best path, and how far they are settled.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "pcapmend/recover/best_path.h"

namespace pcapmend {

// A record on the best path.
struct PathStep {
  Node record;  // with all its signs
  Move move = Move::kFollows;
  int worth = 0;
  bool is_odd = false;  // its header is unlike the others, as if damage had hit it
  bool has_false_time = false;
  bool has_rare_ending = false;  // most records of the path end in another way

  // The next best way to it: from the record at this offset, and worse by so much.
  std::optional<uint64_t> rival_from;
  std::optional<int> rival_margin;

  bool follows() const { return move == Move::kFollows; }
  bool jumps() const { return record.signs[Sign::kStep] == Value::kFar; }
};

struct Path {
  std::vector<Lane> lanes;
  std::vector<PathStep> steps;
  size_t settled = 0;    // more bytes would not change so many steps
  uint64_t limit = 0;    // the search has looked up to here
  bool is_last = false;  // and there the input ends
  int total = 0;
  bool was_hurried = false;
  bool has_carriers = false;  // packets nearby hold records in their payload
  uint64_t largest_carrier = 0;
  std::optional<uint64_t> carried_records;  // the first that were passed over as a payload

  // Where step `index` starts, or else the limit.
  uint64_t StartOf(size_t index) const { return index < steps.size() ? steps[index].record.start : limit; }
  const Framing& FramingOf(const PathStep& step) const { return lanes[step.record.lane].framing; }
};

}  // namespace pcapmend
