// The snaplen of one interface in an output. It must hold every packet, and may only learn that later.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/parse/records.h"
#include "pcapmend/repair/spool.h"

namespace pcapmend {

class Snaplen {
 public:
  // For a field about to be written at `output_offset`. A stream gets the largest value from the start.
  Snaplen(const InterfaceRecord& record, uint64_t output_offset, bool stream, const Settings& settings, Log& log);

  // As it is written: 0 means the link type's maximum.
  uint32_t stated() const { return stated_; }
  uint32_t value() const { return stated_ == 0 ? max_caplen_ : stated_; }
  uint32_t largest() const { return largest_; }

  // The value that libpcap compares between interfaces.
  uint32_t as_libpcap_reads() const { return value() > INT32_MAX ? max_caplen_ : value(); }

  // Patches the field to the largest value.
  void Raise(Spool& spool, ByteOrder order, Log& log);

 private:
  uint32_t stated_;
  uint32_t max_caplen_;
  uint32_t largest_;
  uint64_t output_offset_;
  std::optional<uint64_t> input_offset_;
};

}  // namespace pcapmend
