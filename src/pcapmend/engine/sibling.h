// Finds Settings::like: the interfaces of a valid capture, which stand in for a lost header.
#pragma once

#include <vector>

#include "pcapmend/base/bytes.h"
#include "pcapmend/format/capture.h"

namespace pcapmend {

// Holds the headers of any real capture, also inside bzip2's blocks of 900 kB.
inline constexpr size_t kSiblingBytes = 2 * kMiB;

// Reads no more than kSiblingBytes. Empty where `sibling` has no header of its own.
std::vector<Interface> SiblingInterfaces(Bytes sibling);

}  // namespace pcapmend
