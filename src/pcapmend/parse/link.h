// An interface, with what the checks of its packets need.
#pragma once

#include <cstdint>

#include "pcapmend/format/capture.h"

namespace pcapmend {

// 64 bits of nanoseconds hold times up to here, in the year 2106, with room for any sum or difference of two.
inline constexpr int64_t kMostRunSeconds = int64_t{1} << 32;

struct Link {
  Link() = default;
  Link(const Interface& described, Format format);

  // Nanoseconds since 1970, for the fast path. A time before 1970 or after 2106 gives some value outside that range.
  int64_t NanosOf(uint64_t ticks) const {
    if (ticks < scaled_ticks_end) return static_cast<int64_t>(ticks * nanos_per_tick) + offset_nanos;
    return UnscaledNanosOf(ticks);
  }
  int64_t UnscaledNanosOf(uint64_t ticks) const;

  Interface interface;
  uint32_t max_caplen = 0;
  uint32_t snaplen = 0;         // never 0
  uint32_t largest_caplen = 0;  // the smaller of those two
  bool has_pseudo_header = false;

  // Below this, ticks need no division. It is 0 unless a tick is a whole number of nanoseconds.
  uint64_t scaled_ticks_end = 0;
  uint64_t nanos_per_tick = 0;
  int64_t offset_nanos = 0;
};

}  // namespace pcapmend
