// What the driver asks of the layers: above all for one that shows only once parsing has begun, such as translated line
// ends after an intact file header.
#pragma once

#include "pcapmend/unwrap/line_ends/evidence.h"

namespace pcapmend {

class LateLayers {
 public:
  virtual ~LateLayers() = default;

  // The record starts at the window's position.
  // Returns whether a layer explains the fault. It has then taken the window's unsettled bytes, and will put them back
  // restored. It may peek at the window; if that starves the window, it changes nothing and is asked again.
  virtual bool TryAt(const BrokenRecord& record) = 0;

  // The input has ended without a capture. Returns whether that is no fault, as for the log in an archive. The layers
  // have then accounted for its bytes.
  virtual bool PassOver() = 0;

  // Whether a decompressor has met bytes that it could not decode.
  virtual bool IsCorrupt() const = 0;
};

}  // namespace pcapmend
