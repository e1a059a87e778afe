// A terminal turns every LF into CR LF. Taking one CR from before each LF undoes that exactly.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <string_view>

#include "pcapmend/unwrap/unwrapper.h"

namespace pcapmend {

inline constexpr std::string_view kLineEndsLayer = "line-ends";

struct LineEndCounts {
  size_t pairs = 0;  // CR LF
  size_t bare = 0;   // LF without a CR before it
};

LineEndCounts CountLineEnds(Bytes bytes);

// Passes a piece of what has arrived to `out`, with each CR LF as LF. Adds the offsets in `out` of bare LFs to
// `bare_line_feeds`, if that is given. Returns false where `in` has ended or starves.
bool DropCarriageReturns(Stream& in, Stream& out, std::deque<uint64_t>* bare_line_feeds = nullptr);

std::unique_ptr<Unwrapper> MakeTerminal();

}  // namespace pcapmend
