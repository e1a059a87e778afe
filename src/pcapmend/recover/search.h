// The one search of recovery: it widens its window until the best path is settled. docs/recovery.md explains the model.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/recover/path.h"

namespace pcapmend {

struct Query {
  uint64_t from = 0;
  std::optional<uint64_t> expected;  // where the next record should start; nothing in a gap
  std::optional<Framing> framing;    // of the capture so far, if there is one
  bool is_long_gap = false;          // it has outlasted a search
};

// It settles at least one byte, unless the input ends at `from`. The result is void if the window starves.
Path Search(const Workspace& workspace, const Query& query);

// The most that one search looks at, beyond its first record. Fuzzers get a short window.
inline uint64_t WindowBytes(const Settings& settings) { return settings.small_limits ? 8 * kKiB : 256 * kKiB; }

}  // namespace pcapmend
