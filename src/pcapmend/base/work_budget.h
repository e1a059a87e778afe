// Keeps time linear in the input, whatever it holds.
#pragma once

#include <cstdint>

#include "pcapmend/base/bytes.h"

namespace pcapmend {

// Optional work, counted in bytes looked at, is done only while it stays within a multiple of the input so far.
// Real damage never comes near the limit.
class WorkBudget {
 public:
  bool Covers(uint64_t offset) const { return spent_ <= kStartingBytes + offset * kBytesPerInputByte; }
  void Spend(uint64_t bytes) { spent_ += bytes; }

 private:
  static constexpr uint64_t kStartingBytes = 8 * kMiB;
  static constexpr uint64_t kBytesPerInputByte = 2;

  uint64_t spent_ = 0;
};

}  // namespace pcapmend
