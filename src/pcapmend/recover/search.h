// Finds the framing again: the first convincing chain of records that is not the payload of a packet.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/recover/search_context.h"

namespace pcapmend {

struct SearchResult {
  std::optional<Chain> chain;
  uint64_t resume = 0;                      // the chain's start; without one, nothing starts before here
  bool doubtful_head = false;               // the time of the chain's first packet is out of order
  std::optional<uint64_t> payload_records;  // where records were passed over as payload
  std::optional<Framing> new_framing;       // the chain is another capture's, which has lost its header
};

// Records that are read a few bytes out of step can chain as far as the real ones, and so can bytes that packets of
// one size repeat at even steps. The real records then start inside the first false one, and score better.
bool IsMisreading(const CandidateReader& reader, const Chain& chain);

// Looks for a chain that starts in [from, limit), in the reader's framing.
SearchResult FindRecords(const CandidateReader& reader, uint64_t from, uint64_t limit,
                         std::optional<HeldRecord> held = std::nullopt);

}  // namespace pcapmend
