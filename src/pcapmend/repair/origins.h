// Where the records of a draft came from, so that the finishing pass can report places in the input.
//
// Most records lie as far from the one before them in the draft as in the input, so only the others are noted. Where
// they run into the tens of thousands, ever fewer are noted, and offsets between those are estimates.
#pragma once

#include <cstdint>
#include <vector>

#include "pcapmend/parse/records.h"

namespace pcapmend {

struct RecordOrigin {
  uint64_t draft_offset = 0;
  uint64_t input_offset = 0;
  bool is_partial = false;
  bool follows_gap = false;
};

class Origins {
 public:
  // In the order of the draft.
  void Add(const RecordOrigin& origin) {
    const uint64_t shift = origin.input_offset - origin.draft_offset;
    const bool is_damaged = origin.is_partial || origin.follows_gap;
    if (shift == shift_ && !is_damaged) return;
    shift_ = shift;
    if (IsSampled(++(is_damaged ? damaged_ : shifted_))) noted_.push_back(origin);
  }

  RecordOrigin Of(uint64_t draft_offset) const;

 private:
  // True for the first 16,384 counts, and then for 8,192 each time that the count doubles.
  static bool IsSampled(uint64_t count) {
    constexpr uint64_t kPerDoubling = 8192;
    return (count & (std::bit_floor(std::max<uint64_t>(count / kPerDoubling, 1)) - 1)) == 0;
  }

  std::vector<RecordOrigin> noted_;
  uint64_t shift_ = 0;
  uint64_t shifted_ = 0;
  uint64_t damaged_ = 0;
};

}  // namespace pcapmend
