// Finds where a capture goes on after a gap: in the same framing, or as another capture that has lost its header.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/recover/search.h"

namespace pcapmend {

// One step of the search. A header is expected at `expected`, and there is none. With `held`, which ends there, the
// search starts inside it.
SearchResult FindResumption(const CandidateReader& reader, uint64_t expected, std::optional<HeldRecord> held);

// A further step, from inside a gap.
SearchResult SearchOn(const CandidateReader& reader, uint64_t from);

// The record at `offset` with the length that its packet's IP header gives, if other records follow it then.
std::optional<Candidate> RecordByIpLength(const CandidateReader& reader, uint64_t offset);

}  // namespace pcapmend
