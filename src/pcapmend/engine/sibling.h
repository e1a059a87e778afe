// Finds Settings::like: what a valid capture shows of a lost header.
#pragma once

#include "pcapmend/base/bytes.h"
#include "pcapmend/format/settings.h"

namespace pcapmend {

// Holds the headers of any real capture, also inside bzip2's blocks of 900 kB.
inline constexpr size_t kSiblingBytes = 2 * kMiB;

// Reads no more than kSiblingBytes. There are no interfaces where `capture` has no header of its own.
Sibling SiblingOf(Bytes capture);

}  // namespace pcapmend
