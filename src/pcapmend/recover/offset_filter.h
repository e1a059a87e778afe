// Rules out most offsets as the start of a record or file header, at the speed of memory.
#pragma once

#include <cstddef>

#include "pcapmend/format/framing.h"

namespace pcapmend {

class OffsetFilter {
 public:
  // The filter reads this far past an offset.
  static constexpr size_t kReachBytes = 32;

  // Passes offsets where a record's lengths are in range, or a block's type is known and its length possible. It also
  // passes part of each magic number. With `any_original`, the original length may be the smaller one. Without
  // `fast_paths` it takes one offset at a time, and gives the same answers.
  OffsetFilter(const Framing& framing, bool any_original, bool fast_paths);

  // The first offset in [from, limit) that passes, or `limit`.
  size_t Next(Bytes bytes, size_t from, size_t limit) const;

  // An offset in [0, limit] before which none passes under any standard framing. Good for noise and for zeros.
  static size_t SkipHopeless(Bytes bytes, size_t limit);

 private:
  bool Passes(const ByteReader& bytes, size_t at) const;
  size_t NextPlainly(Bytes bytes, size_t from, size_t limit) const;

  Format format_;
  ByteOrder order_;
  bool any_original_;
  bool fast_paths_;
  size_t numbers_at_;  // the two lengths, or the type and the length
  size_t top_at_;      // the top byte of the first
  size_t low_at_;      // its other three bytes
};

}  // namespace pcapmend
