// The one test of whether a classic record's header keeps the rules.
#pragma once

#include <algorithm>
#include <cstdint>

#include "pcapmend/format/framing.h"
#include "pcapmend/parse/profile.h"

namespace pcapmend {

// In classic pcap, Wireshark takes a larger original length for the sign of another dialect.
inline constexpr uint32_t kLargestOriginal = 64 * kMiB;

constexpr bool IsImplausibleOriginal(uint32_t original, uint32_t caplen) {
  return original > std::max(kLargestOriginal, caplen);
}

inline bool IsLegal(const pcap::RecordHeader& header, const Framing& framing) {
  if (header.IsZero() || header.caplen > std::min(framing.max_caplen(), header.original)) return false;
  return !IsImplausibleOriginal(header.original, header.caplen) && header.fraction < framing.layout.ticks_per_second();
}

inline PacketHeader HeaderOf(const pcap::RecordHeader& header, const Framing& framing) {
  const bool odd_fraction = header.fraction >= framing.layout.ticks_per_second();
  return {framing.layout.TimeOf(header), header.caplen, header.original, framing.snaplen, odd_fraction};
}

// Whether `bytes` are the header of another capture, where a classic record is expected. A time in 2055 reads like a
// magic number, so a legal record with bytes in it is a record.
inline bool IsFileHeaderAmongRecords(Bytes bytes, const Framing& framing) {
  if (pcapng::StartsSection(bytes)) return true;
  if (!pcap::StartsFileHeader(bytes)) return false;
  const pcap::RecordHeader header = framing.layout.Read(bytes);
  return header.caplen == 0 || !IsLegal(header, framing);
}

}  // namespace pcapmend
