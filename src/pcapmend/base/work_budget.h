// Keeps time linear in the input, whatever it holds.
#pragma once

#include <cstdint>

#include "pcapmend/base/bytes.h"

namespace pcapmend {

// Optional work, counted in bytes looked at, is done only while it stays within a multiple of the input so far.
// Real damage seldom comes near the limit.
class WorkBudget {
 public:
  // A small one lets the short inputs of a fuzzer reach the limit.
  explicit WorkBudget(bool small = false) : starting_bytes_(small ? 16 * kKiB : 16 * kMiB) {}

  // Layers try many samples, so each gets a small start and the share of its own bytes.
  static WorkBudget ForSample(uint64_t sample_bytes) {
    WorkBudget budget(true);
    budget.starting_bytes_ += sample_bytes * kBytesPerInputByte;
    return budget;
  }

  bool Covers(uint64_t offset) const { return spent_ <= starting_bytes_ + offset * kBytesPerInputByte; }
  void Spend(uint64_t bytes) { spent_ += bytes; }

 private:
  static constexpr uint64_t kBytesPerInputByte = 3;

  uint64_t starting_bytes_;
  uint64_t spent_ = 0;
};

}  // namespace pcapmend
