// What to make of one step of the best path: what to pass on, how far to trust it, and what to report.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/parse/mend.h"
#include "pcapmend/recover/gap.h"
#include "pcapmend/recover/path.h"

namespace pcapmend {

struct Diagnosis {
  Code code{};
  Region place;
  std::string detail;
  std::optional<Loss> loss;
};

// The bytes of [middle, last) belong before those of [first, middle).
struct Rotation {
  uint64_t first = 0;
  uint64_t middle = 0;
  uint64_t last = 0;
};

// The driver carries the members out in this order.
struct Explanation {
  std::optional<Diagnosis> diagnosis;
  std::optional<Rotation> rotation;
  uint64_t dropped_bytes = 0;  // under the diagnosis
  std::optional<Mend> take;
  std::optional<Mend> take_second;
  std::optional<Gap> gap;  // up to the next step
};

// For the bytes at the window's position, before step `index` or at its start. Odd headers cast doubt only in a capture
// that `is_damaged`.
Explanation Explain(const CandidateReader& reader, const Path& path, size_t index, bool is_damaged);

}  // namespace pcapmend
