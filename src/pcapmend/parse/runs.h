// The fast path: a tight loop over packet records that need no mending but a raised original length.
//
// It takes a record only if the ordinary path would take it without doubt, and would find nothing in it but what the
// rules allow. Those findings it only counts, so the rules allow one only once the report lists no more places for it.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "pcapmend/base/bytes.h"
#include "pcapmend/format/pcap.h"
#include "pcapmend/parse/link.h"
#include "pcapmend/parse/records.h"

namespace pcapmend {

// A packet of a run.
struct RunPacket {
  const Link& link;
  ByteReader record;
  Bytes data;
  std::optional<int64_t> nanos;
};

// For settings under which each packet must be seen.
class RunWatcher {
 public:
  virtual ~RunWatcher() = default;

  // Returns false to end the run before this packet.
  virtual bool Watch(const RunPacket& packet) = 0;
};

// Times are nanoseconds since 1970.
struct RunRules {
  size_t most_bytes = SIZE_MAX;
  uint32_t largest_caplen = UINT32_MAX;  // in classic pcap

  // All times lie in [earliest, earliest + span): within a day of each other, and in one era.
  int64_t clock = 0;  // of the packet before the run
  int64_t earliest = 0;
  uint64_t span = 0;

  int64_t longest_step_back = 0;
  bool slices = false;  // below the snaplen
  std::optional<uint32_t> only_slice_caplen;
  bool short_originals = false;

  // pcapng.
  bool flags = false;          // epb_flags as the only option
  bool other_options = false;  // any other list without a fault
  bool unknown_options = false;
  bool obsolete_blocks = false;
  bool simple_blocks = false;
  bool sliced_simple_blocks = false;

  RunWatcher* watcher = nullptr;
};

struct RunTally {
  PacketRun run;
  uint32_t last_slice_caplen = 0;

  // These include the time of the packet before the run.
  bool has_clock = false;
  int64_t clock = 0;
  int64_t earliest = 0;
  int64_t latest = 0;

  uint64_t steps_back = 0;
  uint64_t slices = 0;
  uint64_t unknown_options = 0;
  uint64_t obsolete_blocks = 0;
  uint64_t simple_blocks = 0;
};

// Each takes the longest prefix of `bytes` in which every record keeps the rules, as does the one after it.
RunTally ScanPcapRun(Bytes bytes, const RunRules& rules, const pcap::Layout& layout, const Link& link);
RunTally ScanPcapngRun(Bytes bytes, const RunRules& rules, ByteOrder order, std::span<const Link> links);

}  // namespace pcapmend
