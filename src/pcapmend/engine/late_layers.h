// How the driver asks for a layer that shows only once parsing has begun, such as translated line ends after an
// intact file header.
#pragma once

#include "pcapmend/format/framing.h"

namespace pcapmend {

// What the driver knows at a record whose framing is broken. The record starts at the window's position.
struct BrokenRecord {
  Framing framing;
  bool saw_line_feeds = false;    // earlier packets hold an LF that came through untranslated
  bool trusts_checksums = false;  // earlier packets had right checksums, and no wrong ones
  bool saw_pairs = false;         // a CR LF came through, in a packet or in pcapng's magic number
};

class LateLayers {
 public:
  virtual ~LateLayers() = default;

  // Returns whether a layer explains the fault. It has then taken the window's unsettled bytes, and will put them back
  // restored. It may peek at the window; if that starves the window, it changes nothing and is asked again.
  virtual bool TryAt(const BrokenRecord& record) = 0;
};

}  // namespace pcapmend
