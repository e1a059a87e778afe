// The product's guarantees as checks on any input, for the fuzz targets and the property tests. Each returns what
// is broken as a sentence, or nothing where all holds.
#pragma once

#include <cstdint>
#include <string>

#include "fuzz/run.h"

namespace pcapmend::fuzz {

// One way to repair an input.
struct Trial {
  Settings settings;
  Sink sink = Sink::kFile;        // kFile or kStream
  uint64_t chunking = kBytewise;  // of the run that is compared with one on the whole input
  bool thorough = true;           // false leaves out the comparisons that take further runs on the input
};

// Equal seeds give equal trials. Together they reach every setting.
Trial DrawTrial(uint64_t seed, size_t input_bytes);

// The trial in the words of the command line.
std::string Describe(const Trial& trial);

// Sound output, no harm, nothing invented, nothing lost in silence, and one answer for any chunking, with and
// without fast paths, from a check and from a repair.
std::string BrokenGuarantee(Bytes input, const Trial& trial = {});

// libpcap reads all that a repair writes to its end, finds the packets that the report counts, and finds the same
// ones in an input that is called valid.
std::string LibpcapDisagreement(Bytes input, const Trial& trial = {});

bool LibpcapReadsToEnd(Bytes input);

}  // namespace pcapmend::fuzz
