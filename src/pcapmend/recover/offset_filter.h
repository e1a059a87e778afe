// Rules out most offsets as the start of a record or file header, at the speed of memory.
#pragma once

#include <cstddef>

#include "pcapmend/format/pcap.h"

namespace pcapmend {

class OffsetFilter {
 public:
  // The sieve reads this far past an offset.
  static constexpr size_t kReachBytes = 32;

  // Passes offsets where a record's lengths are in range, or a block's type is known and its length
  // possible. It also passes part of each magic number. With `any_original`, the lengths may be in either order.
  OffsetFilter(Format format, const pcap::Layout& layout, bool any_original);

  // The first offset in [from, limit) that passes, or `limit`.
  size_t Next(Bytes bytes, size_t from, size_t limit) const;

  // The plain twin of Next.
  size_t NextPlainly(Bytes bytes, size_t from, size_t limit) const;

 private:
  bool Passes(const ByteReader& bytes, size_t at) const;

  Format format_;
  ByteOrder order_;
  bool any_original_;
  size_t numbers_at_;  // the two lengths, or the type and the length
  size_t top_at_;      // the top byte of the first
};

}  // namespace pcapmend
