// Moves that account for every byte between a broken record and a later step of the best path. Equal bytes, lengths or
// a checksum prove them, so they need no weighing.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/recover/explanation.h"

namespace pcapmend {

// A record should start at `start`, after a packet at time `clock`. The path goes on at step `index`.
std::optional<Explanation> FindExactMove(const CandidateReader& reader, const Path& path, size_t index, uint64_t start,
                                         std::optional<Time> clock);

}  // namespace pcapmend
