// Follows the stated lengths alone, without any search. A valid capture is never changed, whatever its packets hold.
#pragma once

#include <cstdint>

#include "pcapmend/recover/candidate.h"

namespace pcapmend {

// How the records are, from some offset up to `end`.
struct Outlook {
  enum class Kind : uint8_t {
    kValid,
    kSound,   // they have warnings, or the input ends inside one
    kBroken,  // there is other damage at `end`
  };

  Kind kind = Kind::kBroken;
  uint64_t end = 0;
};

// Looks from `offset` up to the end of the capture, or as far as the look-ahead goes.
Outlook LookAhead(const CandidateReader& reader, uint64_t offset);

// Whether the next few records bear out the length of the one at `offset`. It waits for as few bytes as it can.
// After a file header the first packet can speak for itself, since a wrong dialect would shift it.
bool LeadsOn(const CandidateReader& reader, uint64_t offset, bool is_after_header);

}  // namespace pcapmend
