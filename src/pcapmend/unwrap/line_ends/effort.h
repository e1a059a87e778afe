// Bounds the search for spellings, whatever the input holds.
#pragma once

#include <algorithm>
#include <cstdint>

namespace pcapmend {

// Work is counted in nanoseconds of a usual processor, by the estimates below, so that no result depends on a clock.
// Optional work is done only while the sum stays within a multiple of the input. Real captures seldom come near that.
class Effort {
 public:
  // Whether there is time left, now that the input is known to reach `offset`.
  bool Covers(uint64_t offset) {
    reached_ = std::max(reached_, offset);
    return spent_nanos_ <= kStartingNanos + reached_ * kNanosPerByte;
  }

  void CountHeader() { spent_nanos_ += 150; }
  void CountScan(uint64_t bytes) { spent_nanos_ += 2 + bytes / 2; }
  void CountAnswer(uint64_t bytes, uint64_t line_feeds) { spent_nanos_ += 300 + bytes / 2 + 20 * line_feeds; }

 private:
  static constexpr uint64_t kStartingNanos = 50'000;
  static constexpr uint64_t kNanosPerByte = 40;

  uint64_t reached_ = 0;
  uint64_t spent_nanos_ = 0;
};

}  // namespace pcapmend
