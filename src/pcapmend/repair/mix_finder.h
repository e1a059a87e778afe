// Reports the first reason why libpcap would refuse a pcapng output: it takes one byte order, link type and snaplen.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/parse/records.h"

namespace pcapmend {

class MixFinder {
 public:
  explicit MixFinder(Log& log) : log_(log) {}

  // For each section and interface that is written, as the input has it.
  void AddSection(ByteOrder order, uint64_t input_offset);
  void AddInterface(const InterfaceRecord& record);

  // Returns whether unequal snaplens are the only reason. They are judged last, because any other makes them moot.
  bool Finish();

  bool is_mixed() const { return reported_; }
  std::optional<ByteOrder> first_order() const { return first_order_; }
  const std::optional<Interface>& first_interface() const { return first_; }

 private:
  void Report(uint64_t offset, std::string_view detail, Arguments arguments = {});

  Log& log_;
  bool reported_ = false;
  std::optional<ByteOrder> first_order_;
  std::optional<Interface> first_;
  std::optional<uint32_t> other_snaplen_;
  uint64_t other_snaplen_offset_ = 0;
};

}  // namespace pcapmend
