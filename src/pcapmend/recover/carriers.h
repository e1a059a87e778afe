// Finds the candidates that are payload, where a capture file crosses the captured link.
//
// Such records are real in every sign, and there are many to a packet. So a few bits that the model leaves to each
// would outweigh the packet around them.
#pragma once

#include <cstdint>

#include "pcapmend/recover/candidates.h"

namespace pcapmend {

// Marks what lies inside an intact packet, and then the chains like it that would fit in a damaged one. Such intact
// packets become trusted. Returns whether there are any.
bool MarkCarried(const Workspace& workspace, Candidates& candidates);

}  // namespace pcapmend
