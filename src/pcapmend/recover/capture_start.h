// Finds a capture where nothing says that there is one: a file header, or records in any format and byte order.
#pragma once

#include <cstdint>

#include "pcapmend/recover/search.h"

namespace pcapmend {

// Looks for one that starts in [from, limit). With a chain, the result has its `new_framing`. Where records read as
// well in two framings, the `likelier` one wins.
SearchResult FindCaptureStart(Workspace workspace, uint64_t from, uint64_t limit, const Framing& likelier = {});

// The same for classic records of a dialect, without their file header.
SearchResult FindDialectStart(Workspace workspace, uint64_t from, uint64_t limit);

// Moves a start that was found, if any, back to the capture's first records from `from` on.
SearchResult FromEarliest(Workspace workspace, uint64_t from, SearchResult found);

}  // namespace pcapmend
