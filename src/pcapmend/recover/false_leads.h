// A false length can lead to bytes that read as a few legal records. Nothing then vouches for the end of its packet.
#pragma once

#include "pcapmend/recover/candidate.h"

namespace pcapmend {

// Whether the records after `record` are all unlike the capture's, and soon break off. Real ones may do that too.
bool LeadsAstray(const CandidateReader& reader, const Candidate& record);

// Whether they are also of another time, and nothing bears that out. This is the graver sign.
bool LeadsToStrays(const CandidateReader& reader, const Candidate& record);

}  // namespace pcapmend
