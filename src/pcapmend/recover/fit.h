// What recovery tells others about a sample of bytes. A layer asks it whether what comes out is a capture.
#pragma once

#include <cstdint>

#include "pcapmend/format/framing.h"

namespace pcapmend {

struct Fit {
  uint64_t records = 0;  // that chain by their lengths, in all stretches between damage
  uint64_t bytes = 0;    // in those records, and in file headers
  uint64_t breaks = 0;   // places where the chain ends before the sample does
};

// Reads `sample` as a capture of any format, with or without a file header. A record that the sample's end cuts is no
// break. Time is linear in the sample.
Fit MeasureFit(Bytes sample);

// The same for a sample that starts at a record of this framing.
Fit MeasureFit(Bytes sample, const Framing& framing);

// NextPossibleRecord reads this far past an offset.
inline constexpr size_t kPossibleRecordReachBytes = 32;

// The first offset in [from, limit) where a record of this framing or a file header may start, or `limit`.
size_t NextPossibleRecord(Bytes bytes, const Framing& framing, size_t from, size_t limit);

}  // namespace pcapmend
