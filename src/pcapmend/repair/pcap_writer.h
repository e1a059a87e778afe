// Writes one classic pcap file.
#pragma once

#include <cstdint>
#include <functional>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/parse/records.h"
#include "pcapmend/repair/snaplen.h"
#include "pcapmend/repair/spool.h"

namespace pcapmend {

class PcapWriter {
 public:
  // Writes the file header. The interface counts in microseconds or nanoseconds, and its snaplen is not 0.
  PcapWriter(Spool& spool, const InterfaceRecord& record, const Settings& settings, Log& log);

  // Returns false for a packet that the format cannot hold.
  bool Write(const Packet& packet);
  void Write(const PacketRun& run);

  // Whether the file's time unit holds `time` exactly.
  bool IsFineEnough(Time time) const { return nanos() || time.nanos % 1000 == 0; }

  // The fractions written so far were nanoseconds all along.
  void RelabelAsNanoseconds();

  void RewriteInNanoseconds();

  // Empties the spool, calls `begin`, and passes each packet that the spool held to `take`.
  void Replay(const std::function<void(const Packet&)>& take, const std::function<void()>& begin);

  const Interface& interface() const { return interface_; }
  bool nanos() const { return interface_.resolution == kNanoseconds; }
  uint64_t size() const { return spool_.size(); }
  uint64_t packets() const { return packets_; }

 private:
  void WriteFileHeader();
  void Hold(size_t caplen);

  Spool& spool_;
  Log& log_;
  Snaplen snaplen_;
  Interface interface_;
  Buffer header_;
  uint64_t packets_ = 0;
};

}  // namespace pcapmend
