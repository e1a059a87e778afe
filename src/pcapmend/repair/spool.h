// Gathers small writes into large ones, and keeps count. Without an output it only keeps count.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "pcapmend/base/bytes.h"
#include "pcapmend/repair/output.h"

namespace pcapmend {

class Spool {
 public:
  explicit Spool(Output* output) : output_(output) {}

  void Write(Bytes bytes, std::optional<uint64_t> source_offset = std::nullopt);
  void Patch(uint64_t offset, Bytes bytes);
  void Flush();

  // Starts again from empty, and passes all that was written to `replay` in pieces.
  void Rewrite(const std::function<void(Bytes)>& replay);

  // A spool for a further file, unless the output cannot have one.
  std::optional<Spool> Another(uint16_t linktype);

  uint64_t size() const { return size_; }
  bool is_stream() const { return output_ != nullptr && output_->IsStream(); }

 private:
  Output* output_;
  Buffer gathered_;
  uint64_t size_ = 0;
};

}  // namespace pcapmend
