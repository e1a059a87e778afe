// Reads the header of a record whose line ends are in doubt, in each way that they could have been spelt.
#pragma once

#include <cstdint>
#include <vector>

#include "pcapmend/base/window.h"
#include "pcapmend/format/framing.h"
#include "pcapmend/unwrap/line_ends/effort.h"
#include "pcapmend/unwrap/line_ends/spelling.h"

namespace pcapmend {

// How much a reading looks like a header. A header earns points for each field that is as usual.
inline constexpr int kPossibleHeader = 1;
inline constexpr int kLikelyHeader = 2;   // equal lengths, or a time near the last, or a known block
inline constexpr int kCertainHeader = 4;  // both

struct SpeltHeader {
  Spelt spelt;
  uint64_t end = 0;           // in the input
  uint64_t record_bytes = 0;  // with this header
  uint32_t caplen = 0;
  uint64_t clock = 0;  // seconds and fraction, or a block's ticks; that of the record before where it has none
  Framing framing;     // of the records after it
  int score = 0;

  uint64_t body_bytes() const { return record_bytes - spelt.bytes.size(); }
};

// Real headers have at most this many line ends: pcapng's magic number and a length. Further ones are read as LF.
inline constexpr size_t kMostHeaderLineFeeds = 4;

struct HeaderContext {
  Translation translation;
  Framing framing;
  uint64_t previous_clock = 0;  // 0 at the start
};

// The readings with the best score, those with more plain LFs first. None where no reading is a possible header.
std::vector<SpeltHeader> ReadHeader(Window& input, uint64_t at, const HeaderContext& context, Effort& effort);

// NextLikelyHeader reads this far past an offset.
inline constexpr size_t kLongestSpeltHeaderBytes = 32;

// The first offset in [1, limit) whose bytes are a likely header as they are, or `limit`.
size_t NextLikelyHeader(Bytes bytes, size_t limit, const HeaderContext& context);

}  // namespace pcapmend
