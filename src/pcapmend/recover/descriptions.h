// Reads Interface Description Blocks that the parser has not come to yet, and reports nothing.
#pragma once

#include <cstdint>

#include "pcapmend/parse/interface_table.h"
#include "pcapmend/recover/candidate.h"

namespace pcapmend {

Interface ReadDescription(const CandidateReader& reader, const Candidate& block);

// The first few descriptions in a row at `offset`, where a section's header ends. None in classic pcap.
InterfaceTable ReadFirstInterfaces(const CandidateReader& reader, uint64_t offset);

}  // namespace pcapmend
