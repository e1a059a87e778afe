// How the records of a capture are laid out at some point of the input, as far as that is known.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/format/linktype.h"
#include "pcapmend/format/pcap.h"
#include "pcapmend/format/pcapng.h"

namespace pcapmend {

class InterfaceTable;

struct Framing {
  Format format = Format::kPcap;
  pcap::Layout layout;               // of pcapng, only the byte order
  std::optional<uint16_t> linktype;  // of classic pcap
  uint32_t snaplen = 0;
  const InterfaceTable* interfaces = nullptr;  // of pcapng
  bool swapped_lengths = false;                // of pcapng: each block's type and lengths are in the other byte order

  ByteOrder length_order() const { return swapped_lengths ? Opposite(layout.order) : layout.order; }

  // The bytes before a packet's data.
  size_t header_bytes() const { return format == Format::kPcap ? layout.header_bytes() : pcapng::kPacketDataAt; }
  uint32_t max_caplen() const { return linktype ? MaxCaplen(*linktype) : kUsualMaxCaplen; }
};

}  // namespace pcapmend
