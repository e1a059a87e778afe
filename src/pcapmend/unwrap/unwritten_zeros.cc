#include "pcapmend/unwrap/unwritten_zeros.h"

namespace pcapmend {
namespace {

// A stream that was only cut seldom ends in so many. A stored block that is cut after real zeros loses those.
constexpr uint64_t kLeastZeros = 16;

// Compressors write rows of zeros too, but start a new block long before this many. It bounds the look-ahead.
constexpr uint64_t kEndlessZeros = kMiB;

}  // namespace

std::optional<uint64_t> UnwrittenZeros::FindIn(Window& window, uint64_t from, uint64_t to) {
  if (to <= written_up_to_) return std::nullopt;
  const uint64_t start = to - TrailingZeros(window.Peek(from, to - from));
  if (start == to) return std::nullopt;
  // The look-ahead doubles, so that a few zeros do not hold up a live pipe.
  for (uint64_t wanted = kLeastZeros;; wanted *= 2) {
    const Bytes ahead = window.Peek(start, wanted);
    if (window.starved()) return std::nullopt;
    const size_t zeros = LeadingZeros(ahead);
    if (zeros == wanted && wanted < kEndlessZeros) continue;
    if (zeros == ahead.size() && zeros >= kLeastZeros) return start;
    if (starts_other_file_ != nullptr && zeros >= kLeastZeros) {
      const Bytes after = window.Peek(start + zeros, kOtherFileHeadBytes);
      if (window.starved()) return std::nullopt;
      if (starts_other_file_(after, start + zeros)) return start;
    }
    written_up_to_ = start + zeros;
    return std::nullopt;
  }
}

}  // namespace pcapmend
