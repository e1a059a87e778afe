// Makes up the parts of a capture: mostly what real writers produce, sometimes the edge of what a field can hold.
#pragma once

#include <cstdint>

#include "fuzz/mutator/pieces.h"
#include "fuzz/mutator/random.h"

namespace pcapmend::fuzz {

// A value to put in the place of `old`.
uint32_t InventNumber(uint32_t old, Random& random);

uint16_t InventLinktype(Random& random);

// TCP or UDP over IP with right checksums, after the link type's header where that is a common one.
Buffer InventPacket(uint16_t linktype, Random& random);

// An option or a name record that a block of this type can have.
Option InventOption(uint32_t block_type, ByteOrder order, Random& random);

// A header, record or block. Packets and statistics belong to the first interface.
Content InventContent(uint32_t type, ByteOrder order, uint16_t linktype, Random& random);

}  // namespace pcapmend::fuzz
