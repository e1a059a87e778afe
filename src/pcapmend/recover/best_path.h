// The likeliest way through the candidates, by dynamic programming.
#pragma once

#include <cstdint>
#include <vector>

#include "pcapmend/recover/judge.h"

namespace pcapmend {

// How a path gets from one record to the next.
enum class Move : uint8_t {
  kFollows,
  kAfterGap,   // other bytes come between them
  kCutsShort,  // it starts inside the one before
};

// One way into a record.
struct Way {
  bool exists() const { return total != INT32_MIN; }

  uint32_t from = kNoIndex;  // the node before, if it is not the path's first
  Move move = Move::kFollows;
  Value step = Value::kNone;
  int worth = 0;          // of the record's signs
  int total = INT32_MIN;  // of the path up to here, less the cost of its moves
};

struct PathStart {
  uint64_t from = 0;                 // no record starts earlier
  std::optional<uint64_t> expected;  // where the next one should, unless the search starts in a gap
  bool has_own_lane = false;         // the first lane is that of the capture so far
  std::optional<Time> clock;
};

// The last quarter of a window that can grow no more is searched again. It has room for the largest payload.
constexpr uint64_t LastQuarter(uint64_t from, uint64_t limit) { return limit - (limit - from) / 4; }

struct Visit {
  uint32_t index = 0;
  Way way;
  Way rival;  // the next best way into the same record
};

struct BestPath {
  std::vector<Visit> visits;
  int total = 0;
};

BestPath FindBestPath(const Candidates& candidates, const Judge& judge, const PathStart& start);

}  // namespace pcapmend
