// The fast paths: tight loops over packet records that the full checks would pass without a finding.
#pragma once

#include <cstdint>

#include "pcapmend/base/bytes.h"
#include "pcapmend/parse/records.h"

namespace pcapmend {

// What a record must keep to. Clocks are ticks in pcapng; in classic pcap, the seconds above the fraction's 32 bits.
struct RunBounds {
  ByteOrder order = ByteOrder::kLittle;
  uint64_t most_packets = 0;
  uint64_t clock = 0;  // of the packet before
  uint64_t deadline = 0;
  uint32_t largest_caplen = 0;
  uint32_t snaplen = 0;
  uint32_t ticks_per_second = 0;  // classic pcap
  uint32_t interfaces = 0;        // pcapng
};

struct ScannedRun {
  PacketRun run;
  uint64_t last_clock = 0;
};

// Each takes the longest prefix of `bytes` in which every record keeps to `bounds`, as does the one behind it.
ScannedRun ScanPcapRun(Bytes bytes, const RunBounds& bounds);
ScannedRun ScanPcapngRun(Bytes bytes, const RunBounds& bounds);

}  // namespace pcapmend
