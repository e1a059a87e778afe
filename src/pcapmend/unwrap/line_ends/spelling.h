// Every translation of line ends becomes the same puzzle once each CR LF that it may have made is cut down to LF:
// which of the LFs were CR LF and, after PowerShell, which were CR? An answer for one LF is its spelling.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "pcapmend/base/bytes.h"

namespace pcapmend {

enum class Translation : uint8_t {
  kExpanded,   // LF became CR LF: each one, or each bare one
  kCollapsed,  // CR LF became LF
  kRewritten,  // LF, CR and CR LF all became CR LF
};

enum class Spelling : uint8_t { kLf, kCrLf, kCr };
using Spellings = std::vector<Spelling>;

inline size_t CountLineFeeds(Bytes bytes) { return static_cast<size_t>(std::count(bytes.begin(), bytes.end(), '\n')); }

// Bytes with their line ends spelt out.
struct Spelt {
  Buffer bytes;
  std::vector<size_t> pairs;  // where in `bytes` a CR was put before an LF
  size_t line_feeds = 0;      // that the input had

  // Appends `input` with its first LFs spelt as given, up to `most` bytes in all. Returns how much of it that took.
  size_t Append(Bytes input, const Spellings& spellings, size_t most = SIZE_MAX);

  // How many of the CRs that were put back do not follow so many bytes of text.
  size_t CountPairsOutsideText(size_t text_bytes) const;
};

}  // namespace pcapmend
