// A structure-aware mutator for pcap and pcapng. It knows nothing of the harness that it feeds.
#pragma once

#include <cstddef>
#include <cstdint>

#include "fuzz/mutator/pieces.h"
#include "fuzz/mutator/random.h"

namespace pcapmend::fuzz {

// Changes `size` bytes in place into at most `max_size`, and returns how many: LLVMFuzzerMutate's contract.
using ByteMutator = size_t (*)(uint8_t* data, size_t size, size_t max_size);

// What one mutation draws on.
struct Sources {
  Random random;
  Bytes donor;                         // another input to take parts from; may be empty
  ByteMutator byte_mutator = nullptr;  // the engine's own, which knows its dictionary and the comparisons it saw
};

// A mutant of at most `max_size` bytes. Most are soundly framed, whatever `input` is.
Buffer Mutate(Bytes input, size_t max_size, Sources& sources);

// The steps of Mutate.

// Changes a field, a payload, an option or the list of pieces, and frames what it changed anew.
void Edit(Pieces& pieces, Sources& sources);

// Leaves one capture with the framing, versions and interfaces that a strict reader needs to reach its end.
void Mend(Pieces& pieces, Random& random);

// Does what disks, transfers and faulty writers do to a file.
Buffer Damage(Pieces pieces, Sources& sources);

// Changes bytes without regard to their meaning.
void Scramble(Buffer& bytes, Sources& sources);

}  // namespace pcapmend::fuzz
