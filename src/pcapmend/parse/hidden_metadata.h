// For --scrub: whether damage may have put metadata, such as a comment or TLS keys, among a packet's bytes.
#pragma once

#include <cstdint>

#include "pcapmend/base/bytes.h"
#include "pcapmend/parse/records.h"

namespace pcapmend {

// Whether an option starts within the first `caplen` bytes of `room` and leads to the opt_endofopt at its end. `room`
// is all of a packet block between its fixed fields and its trailing length.
bool HasOptionsInData(const ByteReader& room, size_t caplen);

// Whether the packet must stay out of a scrubbed output.
bool MayHoldMetadata(const Packet& packet, uint16_t linktype);

}  // namespace pcapmend
