// Readers that share no parsing with the product, to judge what it writes.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "support/packets.h"

namespace pcapmend::test {

struct Contents {
  Format format = Format::kPcap;
  Packets packets;
  std::vector<std::string> comments;  // for each packet, joined
  std::vector<Interface> interfaces;
  std::vector<uint32_t> block_types;
};

// Reads a sound capture of either format. Throws std::runtime_error at any fault in its framing.
Contents Read(Bytes capture);

// Nothing where libpcap stops before the end. Link types are those that libpcap reports, as LINKTYPE_ values.
std::optional<Packets> ReadWithLibpcap(Buffer capture);

// What `editcap OPTIONS` makes of a capture. It reads through the same library as Wireshark and tshark. Throws
// std::runtime_error with editcap's words if it has any complaint.
Buffer Editcap(const Buffer& capture, const std::string& options);

inline Packets ReadWithWireshark(const Buffer& capture) { return Read(Editcap(capture, "-F pcapng")).packets; }

Buffer ReadFile(const std::string& path);

}  // namespace pcapmend::test
