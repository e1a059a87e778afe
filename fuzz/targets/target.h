// A fuzz target defines Probe. target.cc makes of it the LLVMFuzzerTestOneInput that libFuzzer, AFL++'s driver or
// replay.cc calls.
#pragma once

#include <string>

#include "fuzz/guarantees.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size);

namespace pcapmend::fuzz {

// Returns what is broken, or nothing.
std::string Probe(Bytes input);

// Runs `check` under the trial that the input chooses, and names that trial after a fault.
std::string UnderTrial(Bytes input, std::string (*check)(Bytes input, const Trial& trial));

}  // namespace pcapmend::fuzz
