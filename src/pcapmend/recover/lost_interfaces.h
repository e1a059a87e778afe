// Notices that Interface Description Blocks are lost. Interfaces get their ids by counting, so those after a lost one
// would take the wrong ids.
#pragma once

#include <cstdint>

#include "pcapmend/recover/candidate.h"

namespace pcapmend {

// Whether `block` is a real packet of an interface that was never described. A block whose inside was overwritten names
// an unknown interface too.
bool LacksInterface(const CandidateReader& reader, const Candidate& block);

// How many descriptions were lost in the gap before `offset`, as the ids and the bytes of the packets show. 0 if no
// description starts there. `next_id` is what it would get without a loss.
unsigned CountLostInterfaces(const CandidateReader& reader, uint64_t offset, uint32_t next_id);

}  // namespace pcapmend
