// What goes out of a packet that damage has cut or may have touched. docs/repairing.md has this as a table.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "pcapmend/diagnostics/report.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/parse/records.h"

namespace pcapmend {

struct Remnant {
  PacketFate fate = PacketFate::kKept;
  size_t bytes = 0;  // of a trimmed packet
};

Remnant RemnantOf(const Packet& packet, uint16_t linktype, Partial policy);

// The detail of a partial packet's place.
std::string DescribePartial(const Packet& packet, Remnant remnant);

// For such a place, when its packet is left out after all.
void ChangeToLeftOut(Place& place);

// " of 60", for a detail. A length that the packet cannot have had may be four bytes of payload, which no report shows.
std::string OfOriginal(const Packet& packet);

}  // namespace pcapmend
