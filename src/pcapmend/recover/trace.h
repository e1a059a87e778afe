// Puts the search's decisions into words, for --trace. A line holds offsets, signs and bits, and never a packet's
// bytes.
#pragma once

#include <string>

#include "pcapmend/recover/explanation.h"

namespace pcapmend {

// Whether step `index` is the first or the last, or it or a neighbour shows damage.
bool IsNearFault(const Path& path, size_t index);

// The line for what `explanation` makes of the bytes at `offset`, before step `index` or at its start.
std::string TraceLine(const Path& path, size_t index, uint64_t offset, const Explanation& explanation);

// The line for a step into another framing.
std::string TraceLine(const Framing& framing, uint64_t offset);

}  // namespace pcapmend
