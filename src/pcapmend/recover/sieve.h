// Rules out most offsets as the start of a record or file header, at the speed of memory.
#pragma once

#include <cstddef>

#include "pcapmend/format/bytes.h"

namespace pcapmend {

class Sieve {
 public:
  // The sieve reads this far past an offset.
  static constexpr size_t kReachBytes = 32;

  // Passes offsets where two 32-bit numbers stand at `numbers_at`, both below 2^24 and not both zero: the lengths of a
  // record, or a block's type and length. It also passes the middle bytes of each magic number.
  Sieve(size_t numbers_at, ByteOrder order)
      : numbers_at_(numbers_at), top_at_(numbers_at + (order == ByteOrder::kLittle ? 3 : 0)) {}

  // The first offset in [from, limit) that passes, or `limit`.
  size_t Next(Bytes bytes, size_t from, size_t limit) const;

  // The plain twin of Next.
  size_t NextPlainly(Bytes bytes, size_t from, size_t limit) const;

 private:
  size_t numbers_at_;
  size_t top_at_;
};

}  // namespace pcapmend
