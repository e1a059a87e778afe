// Remembers which bytes the ledger has, for the assertion that it gets none twice.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <deque>

namespace pcapmend {

class AccountedRegions {
 public:
  // Returns whether [begin, end) overlaps none of the latest regions.
  bool Insert(uint64_t begin, uint64_t end) {
    const auto ends_before = [&](const Range& range) { return range.end <= begin; };
    const auto next = std::partition_point(ranges_.begin(), ranges_.end(), ends_before);
    if (next != ranges_.end() && next->begin < end) return false;
    ranges_.insert(next, {begin, end});
    if (ranges_.size() > kMostRanges) ranges_.pop_front();
    return true;
  }

 private:
  struct Range {
    uint64_t begin;
    uint64_t end;
  };

  // Keeps memory bounded. Bytes are accounted close to where the driver is, so an overlap is with a recent region.
  static constexpr size_t kMostRanges = 4096;

  std::deque<Range> ranges_;  // in the order of their offsets
};

}  // namespace pcapmend
