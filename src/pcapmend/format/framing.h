// How the records of a capture are laid out at some point of the input, as far as that is known.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/format/linktype.h"
#include "pcapmend/format/pcap.h"
#include "pcapmend/format/pcapng.h"

namespace pcapmend {

class InterfaceTable;

// Where a packet's time lies in its record: in classic pcap, and in a pcapng block that has one.
inline constexpr size_t kTimeBytes = 8;
constexpr size_t TimeAt(Format format) { return format == Format::kPcap ? 0 : pcapng::kCaplenAt - kTimeBytes; }

struct Framing {
  Format format = Format::kPcap;
  pcap::Layout layout;               // of pcapng, only the byte order
  std::optional<uint16_t> linktype;  // of classic pcap
  uint32_t snaplen = 0;
  const InterfaceTable* interfaces = nullptr;   // of pcapng
  bool swapped_lengths = false;                 // of pcapng: each block's type and lengths are in the other byte order
  bool unpadded_options = false;                // of pcapng: a block's length counts padding that its last option lacks
  bool is_unconfirmed = false;                  // a classic header states it, and no record has borne it out
  uint64_t section_at = UINT64_MAX;             // a Section Header Block is due here, whatever its type says
  uint64_t longest_block = kLibpcapBlockBytes;  // that the parser takes

  ByteOrder length_order() const { return swapped_lengths ? Opposite(layout.order) : layout.order; }

  // The bytes before a packet's data.
  size_t header_bytes() const { return format == Format::kPcap ? layout.header_bytes() : pcapng::kPacketDataAt; }
  uint32_t max_caplen() const { return linktype ? MaxCaplen(*linktype) : kUsualMaxCaplen; }
};

}  // namespace pcapmend
