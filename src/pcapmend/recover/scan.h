// Finds the few offsets at which a record or a file header may start. Each search spends most of its time here.
#pragma once

#include <cstdint>

#include "pcapmend/format/framing.h"

namespace pcapmend {

// Which classic records a scan finds. The finer ones spare the search most tables and payloads.
enum class Sieve : uint8_t {
  kAny,
  kDatedOrWhole,  // those with a date, or with two equal lengths
  kOwnDate,       // those within months of the clock
};

class Scanner {
 public:
  // It reads this far past an offset.
  static constexpr size_t kReachBytes = 96;

  // `clock` is needed for Sieve::kOwnDate.
  Scanner(const Framing& framing, bool fast_paths, Sieve sieve = Sieve::kAny, Time clock = {});

  // The first offset in [from, limit) of `bytes` that has the numbers of a record's header, or `limit`.
  size_t NextRecord(Bytes bytes, size_t from, size_t limit) const;

  // The same for a magic number.
  size_t NextMagic(Bytes bytes, size_t from, size_t limit) const;

  // The same for two small numbers side by side, in either byte order. A header's lengths are such a pair, and
  // compressed or encrypted bytes have one in a megabyte.
  size_t NextSmallNumbers(Bytes bytes, size_t from, size_t limit) const;

 private:
  bool MayBeRecord(Bytes header) const;

  Framing framing_;
  bool fast_paths_;
  Sieve sieve_;
  Time clock_;
  size_t first_at_ = 0;  // two numbers under 2^24 are here, and the first is not 0: the lengths, or type and length
  size_t second_at_ = 0;
};

}  // namespace pcapmend
