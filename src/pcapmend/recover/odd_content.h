// Signs that a packet's bytes are damaged: they lack something that the capture's other packets have.
#pragma once

#include "pcapmend/recover/candidate.h"

namespace pcapmend {

// Whether the packet's checksum is wrong, as those of the capture's first packets and of the next few seldom are.
bool HasLoneWrongChecksum(const CandidateReader& reader, const Candidate& record);

// Whether the packet has no link header, although all the capture's first packets bore themselves out.
bool LacksUsualLinkHeader(const CandidateReader& reader, const Candidate& record);

// Whether the packet's headers do not bear it out, as those of all the capture's first packets did.
bool LacksUsualConfirmation(const CandidateReader& reader, const Candidate& record);

}  // namespace pcapmend
