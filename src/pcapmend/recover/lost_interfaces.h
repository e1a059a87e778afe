// Notices that Interface Description Blocks are lost. Interfaces get their ids by counting, so those after a lost one
// would take the wrong ids.
#pragma once

#include <cstdint>

#include "pcapmend/recover/candidate.h"

namespace pcapmend {

// Whether `block` is a real packet of an interface that was never described. A block whose inside was overwritten names
// an unknown interface too.
bool LacksInterface(const CandidateReader& reader, const Candidate& block);

// What a gap has taken from the blocks that number the interfaces.
struct LostBlocks {
  bool section_header = false;  // so the ids start again at 0
  unsigned descriptions = 0;
};

// What was lost in the gap before `offset`, as the ids and the bytes of the packets show. Nothing if no description
// starts there.
LostBlocks FindLostBlocks(const CandidateReader& reader, uint64_t offset);

}  // namespace pcapmend
