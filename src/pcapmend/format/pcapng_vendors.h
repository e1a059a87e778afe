// Vendors' blocks and options that the draft leaves to their owners, but that Wireshark parses. It stops at one that
// breaks its rules, and the packets after it are never shown. The rules are those of wiretap/pcapng*.c: of 4.0 and 4.4
// for Netflix's black box logs, and of later versions for Apple's and Wireshark's own process information.
#pragma once

#include <cstdint>

#include "pcapmend/base/bytes.h"

namespace pcapmend::pcapng {

// For the value of a Custom Option.
bool WiresharkReadsCustomOption(const ByteReader& value);

// For an option of a type that the draft does not define in such a block.
bool WiresharkReadsUnknownOption(uint32_t block_type, uint16_t type, size_t length);

// For a block of any type, without its trailing length.
bool WiresharkReadsBlock(const ByteReader& block);

}  // namespace pcapmend::pcapng
