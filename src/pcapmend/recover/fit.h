// What recovery tells others about a sample of bytes. A layer asks it whether what comes out is a capture.
#pragma once

#include <cstdint>

#include "pcapmend/base/bytes.h"

namespace pcapmend {

// Of the best path.
struct Fit {
  int64_t bits = 0;
  uint64_t records = 0;   // that lead to the next one, or to the end
  uint64_t bytes = 0;     // in those records, and in file headers
  uint64_t breaks = 0;    // gaps
  bool is_valid = false;  // by its file header and stated lengths, whatever the best path is
};

// Reads `sample` as a capture of any format, with or without a file header. A record that the sample's end cuts is no
// break. Time is linear in the sample.
Fit MeasureFit(Bytes sample);

}  // namespace pcapmend
