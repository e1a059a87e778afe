// The ones' complement sum of RFC 1071, which IP, TCP, UDP and ICMP use as their checksum.
#pragma once

#include <cstdint>

#include "pcapmend/base/bytes.h"

namespace pcapmend {

// The sum of `bytes` as big-endian 16-bit words, with a zero after an odd last byte. It is 0 only for all zeros.
// Uses vector instructions where the processor has them.
uint16_t InternetSum(Bytes bytes);

// The same sum in portable code.
uint16_t PlainInternetSum(Bytes bytes);

}  // namespace pcapmend
