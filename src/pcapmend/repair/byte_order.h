// Turns what a record holds into the other byte order, for a record that moves to a file or section of that order.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/base/bytes.h"
#include "pcapmend/parse/records.h"

namespace pcapmend {

// Each takes bytes that have been checked. What it returns may lie in `scratch`.

// The value of an option that the draft does not define stays as it is.
Bytes SwappedLists(uint32_t block_type, const ByteReader& lists, Buffer& scratch);

// Nothing for a type of block whose layout the draft does not define.
std::optional<Bytes> SwappedContent(const Block& block, Buffer& scratch);

// Makes `data` the packet in the other byte order. Returns how many of its bytes that concerns, which is mostly none.
size_t SwapPacket(uint16_t linktype, Bytes& data, Buffer& scratch);

}  // namespace pcapmend
