// Tells which descriptions a gap in a pcapng section has taken, from the packets that follow it.
#pragma once

#include "pcapmend/recover/ahead.h"

namespace pcapmend {

struct LostBlocks {
  bool section_header = false;
  unsigned descriptions = 0;  // since that header, or else since the last description before the gap
};

// For the blocks after a gap, if they start with a description.
LostBlocks FindLostBlocks(const Ahead& ahead);

}  // namespace pcapmend
