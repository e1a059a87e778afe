// What the parsers hand on: records whose faults are already mended. Their bytes live until the call returns.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "pcapmend/diagnostics/catalogue.h"
#include "pcapmend/format/capture.h"
#include "pcapmend/parse/mend.h"

namespace pcapmend {

// Where a record stood in the input.
struct Origin {
  Format format = Format::kPcap;
  uint64_t offset = 0;
  uint64_t framing_bytes = 0;  // not yet accounted, and not packet data: what a conversion changes
};

// A pcapng section. Interfaces count from 0 in each; a classic file header starts one of its own.
struct Section {
  Origin origin;
  ByteOrder order = ByteOrder::kLittle;
  uint64_t stated_length = UINT64_MAX;
  Bytes options;
};

struct InterfaceRecord {
  Origin origin;
  Interface interface;
  std::optional<uint64_t> snaplen_offset;  // of the field in the input, if its bytes are not yet accounted
  uint64_t pending_bytes = 0;              // beside `origin.framing_bytes`: those that a later finding may account for
  std::optional<Bytes> options;            // of a block in the input; without them they follow from `interface`
  std::string comment;                     // that pcapng output adds to those
};

struct Packet {
  Origin origin;
  uint32_t interface = 0;
  uint32_t block_type = 0;  // 0 in classic pcap
  uint16_t drops = 0;       // of an obsolete Packet Block
  uint64_t ticks = 0;       // in the interface's resolution
  std::optional<Time> time;
  bool odd_fraction = false;  // classic pcap: it was a second or more
  uint32_t original = 0;
  Bytes data;
  Bytes options;

  std::optional<Code> partial;  // the damage that cut or touched it
  bool only_cut = false;        // this and the next are as in Mend
  bool runs_into_zeros = false;
  bool holds_guess = false;         // of a layer, which may lie where no checksum reaches
  bool time_in_doubt = false;       // a layer guessed at nothing else
  std::optional<Code> changed;      // why its record was changed
  std::optional<Code> follows_gap;  // why bytes before it were dropped
  bool length_in_doubt = false;     // under --scrub: it may reach into options or into another block
  bool over_snaplen = false;        // caplen-over-snaplen was reported for it

  // For damage, and not for a field that some writers get wrong in every packet.
  bool WasMended() const {
    return changed && changed != Code::kCaplenOverOriginal && changed != Code::kTimestampFractionOutOfRange;
  }

  void TakeDoubtOf(const Mend& mend) {
    if (mend.partial) partial = mend.cause;
    only_cut = mend.partial && mend.only_cut;
    runs_into_zeros = mend.runs_into_zeros;
  }
};

// Any other pcapng block. Its body is `interface` if it has one, `content` with padding, then `lists`.
struct Block {
  uint32_t type = 0;
  std::optional<uint32_t> interface;
  Bytes content;
  Bytes lists;
  Origin origin;
  bool is_frame = false;  // Wireshark gives it a packet number
};

// Consecutive packet records as they are in the input. They need no change but those named here.
struct PacketRun {
  uint64_t offset = 0;
  Bytes bytes;
  uint64_t packets = 0;
  uint32_t largest_caplen = 0;
  uint32_t smallest_caplen = 0;
  uint64_t short_originals = 0;   // original lengths that must be raised to the captured length
  size_t spare_header_bytes = 0;  // that a dialect of classic pcap has after each record's lengths
  bool has_sliced_simple_blocks = false;
};

class RecordSink {
 public:
  virtual ~RecordSink() = default;

  virtual void OnSection(const Section& section) = 0;
  virtual void OnInterface(const InterfaceRecord& record) = 0;
  virtual void OnBlock(const Block& block) = 0;

  // Returns whether the packet is in the output.
  virtual bool OnPacket(const Packet& packet) = 0;

  // Whether the records of the present section can be copied as they are.
  virtual bool TakesRuns() const = 0;
  virtual void OnRun(const PacketRun& run) = 0;

  // Before `offset`, the capture has lost or gained bytes, or had some overwritten.
  virtual void OnDamage(uint64_t offset) = 0;

  // The present input ends inside a record.
  virtual void OnCutEnd() = 0;

  // Whether it wants to see the checksums of packets that are not partial, from the one at `offset` on. It answers
  // whether they show damage, unless it sees to that later.
  virtual bool WatchesChecksums(uint64_t offset) const = 0;
  virtual bool Accuses(uint64_t offset, uint16_t linktype, Bytes packet) = 0;

  // The present classic file's fractions turn out to be nanoseconds.
  virtual void OnNanoseconds(uint64_t offset) = 0;

  // Whether someone waits for each packet, so that a parser should not look ahead on a mere chance.
  virtual bool IsLive() const = 0;
};

}  // namespace pcapmend
