#include "pcapmend/repair/snaplen.h"

#include <utility>

namespace pcapmend {

Snaplen::Snaplen(const InterfaceRecord& record, uint64_t output_offset, bool stream, const Settings& settings, Log& log)
    : stated_(record.interface.snaplen),
      max_caplen_(MaxCaplen(record.interface.linktype)),
      largest_(LargestKeptCaplen(settings, record.interface.linktype)),
      output_offset_(output_offset),
      input_offset_(record.snaplen_offset) {
  if (!stream || as_libpcap_reads() >= largest_) return;
  log.Add(Code::kStreamHeader, input_offset_ ? Changed(*input_offset_, 4) : Kept(record.origin.offset, 0),
          "snaplen {} in place of {}", {largest_, stated_});
  stated_ = largest_;
}

void Snaplen::Raise(Spool& spool, ByteOrder order, Log& log) {
  stated_ = largest_;
  Buffer field;
  ByteWriter(field, order).U32(stated_);
  spool.Patch(output_offset_, field);
  // Either a packet outgrew its own snaplen, or it shares a header with the packets of another interface.
  for (const Code code : {Code::kCaplenOverSnaplen, Code::kConcatenatedCapture, Code::kFormatConverted}) {
    if (input_offset_ && log.count(code) != 0)
      log.Account(code, Changed(*std::exchange(input_offset_, std::nullopt), 4));
  }
}

}  // namespace pcapmend
