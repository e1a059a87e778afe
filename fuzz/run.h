// Runs the whole pipeline on bytes in memory.
#pragma once

#include <cstdint>
#include <vector>

#include "pcapmend/base/bytes.h"
#include "pcapmend/diagnostics/report.h"
#include "pcapmend/format/settings.h"

namespace pcapmend::fuzz {

// Where a run writes. With kNone it is a check.
enum class Sink : uint8_t { kNone, kFile, kStream };

// How the input is divided. Any other number seeds uneven pieces, passed through both Feed and Commit.
inline constexpr uint64_t kWhole = 0;
inline constexpr uint64_t kBytewise = 1;

struct Outcome {
  Report report;
  std::vector<Buffer> files;    // one for each of Report::outputs
  bool output_misused = false;  // a call broke the contract of Output
};

std::vector<Bytes> Chunks(Bytes input, uint64_t chunking);

Outcome RunPipeline(Bytes input, const Settings& settings = {}, Sink sink = Sink::kFile, uint64_t chunking = kWhole);

// Whether the input was decompressed.
bool WasCompressed(const Report& report);

}  // namespace pcapmend::fuzz
