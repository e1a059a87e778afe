// Finds the framing again: the first convincing chain of records that is not the payload of a packet.
//
// When a capture file crosses a captured link, the records inside the packets are as convincing as real ones. Three
// things give them away. They are older than the packet that carries them, their chain cannot outlast that packet, and
// the packets around them carry records too.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/recover/chain.h"

namespace pcapmend {

struct SearchResult {
  std::optional<Chain> chain;
  uint64_t resume = 0;                      // the chain's start; without one, nothing starts before here
  bool doubtful_head = false;               // the time of the chain's first packet is out of order
  std::optional<uint64_t> payload_records;  // where records were passed over as payload
  std::optional<Framing> new_framing;       // the chain is another capture's, which has lost its header
};

// The record in doubt, if a search starts inside it.
struct HeldRecord {
  Candidate record;
  bool vouched = false;  // something speaks for its stated end, so only a chain that outlasts it can cut it short
};

// The records in the payload of one of the first few packets of a chain, if there are any.
std::optional<Chain> CarriedChain(const CandidateReader& reader, const Chain& chain);

// Looks for a chain that starts in [from, limit), in the reader's framing.
SearchResult FindRecords(const CandidateReader& reader, uint64_t from, uint64_t limit,
                         std::optional<HeldRecord> held = std::nullopt);

}  // namespace pcapmend
