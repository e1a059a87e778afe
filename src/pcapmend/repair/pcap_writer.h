// Writes one classic pcap file.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/format/pcap.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/parse/records.h"
#include "pcapmend/repair/draft.h"

namespace pcapmend {

class PcapWriter {
 public:
  // Writes the file header. The interface counts in microseconds or nanoseconds.
  PcapWriter(Draft& draft, InterfaceRecord record, const Settings& settings, Log& log);

  // Returns false for a packet that the format cannot hold.
  bool Write(const Packet& packet, ByteOrder source_order);
  void Write(const PacketRun& run);

  // Leaves out a first record of zeros that no other followed, and returns whether there was one.
  bool Finish();

  // The records so far have been accounted for as converted, so one that Finish leaves out is not counted again.
  void NoteConverted() {
    if (held_zeros_) held_zeros_->framing_bytes = 0;
  }

  // Whether the file's time unit holds `time` exactly.
  bool IsFineEnough(Time time) const { return nanos() || time.nanos % 1000 == 0; }

  // The fractions written so far were nanoseconds all along.
  void RelabelAsNanoseconds();

  // The finishing pass will convert the records so far.
  void GoOnInNanoseconds();
  void GiveWayToPcapng();

  Draft& draft() const { return draft_; }
  const Interface& interface() const { return interface_; }
  bool nanos() const { return interface_.resolution == kNanoseconds; }
  uint64_t size() const { return spool_.size(); }
  uint64_t packets() const { return packets_; }

 private:
  void WriteFileHeader();
  void Hold(size_t caplen, bool over_own_snaplen);
  pcap::RecordHeader HeaderFor(const Packet& packet);
  void LeaveOut(const Origin& origin);
  void WriteHeldRecord();

  Draft& draft_;
  Spool& spool_;
  Log& log_;
  uint32_t largest_caplen_;
  Interface interface_;
  std::optional<uint64_t> snaplen_offset_;  // in the input, if the field is not in the ledger yet
  std::optional<Region> shared_snaplen_;    // that field, once the packets of a joined capture have outgrown it
  // An empty packet at time 0 is sixteen zeros. They read as a record only at the start, and only before another one.
  std::optional<Origin> held_zeros_;
  Buffer swapped_;
  uint64_t packets_ = 0;
};

}  // namespace pcapmend
