// Gathers small writes into large ones, and keeps count. Without an output that keeps bytes it only keeps count.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "pcapmend/base/bytes.h"
#include "pcapmend/repair/output.h"

namespace pcapmend {

class Spool {
 public:
  // Nothing past `most_bytes` is written.
  explicit Spool(Output* output, uint64_t most_bytes = UINT64_MAX)
      : output_(output), keeps_bytes_(output != nullptr && output->KeepsBytes()), most_bytes_(most_bytes) {}

  void Write(Bytes bytes, std::optional<uint64_t> source_offset = std::nullopt) {
    size_ += bytes.size();
    if (!keeps_bytes_ || bytes.empty() || size_ > most_bytes_) return;
    if (bytes.size() < kDirectBytes && bytes.size() <= gathered_.size() - used_) {
      std::memcpy(&gathered_[used_], bytes.data(), bytes.size());
      used_ += bytes.size();
    } else {
      WriteWithoutRoom(bytes, source_offset);
    }
  }

  // Writes 32-bit fields.
  template <size_t kCount>
  void Write(ByteOrder order, std::array<uint32_t, kCount> fields) {
    for (uint32_t& field : fields) field = Reorder(field, order);
    Write({reinterpret_cast<const uint8_t*>(fields.data()), sizeof fields});
  }

  // Without an output, counts `size` bytes and returns true, so that the caller need not produce them.
  bool CountsOnly(uint64_t size) {
    if (!keeps_bytes_) size_ += size;
    return !keeps_bytes_;
  }

  void Patch(uint64_t offset, Bytes bytes);
  void Flush();

  // A record starts with the next write.
  void MarkRecord() { record_offset_ = size_; }

  void ReadBack(const std::function<bool(Bytes)>& take);

  // Starts again from empty, and passes all that was written to `replay` in pieces.
  void Rewrite(const std::function<void(Bytes)>& replay);

  // A spool for a further file, unless the output cannot have one.
  std::optional<Spool> Another(uint16_t linktype);

  uint64_t size() const { return size_; }
  uint64_t record_offset() const { return record_offset_; }
  bool keeps_bytes() const { return keeps_bytes_; }
  bool is_stream() const { return output_ != nullptr && output_->IsStream(); }

 private:
  // From this size on, a system call costs less than a copy.
  static constexpr size_t kDirectBytes = 16 * kKiB;

  void WriteWithoutRoom(Bytes bytes, std::optional<uint64_t> source_offset);

  Output* output_;
  bool keeps_bytes_;
  uint64_t most_bytes_;
  Buffer gathered_;
  size_t used_ = 0;  // of gathered_
  uint64_t size_ = 0;
  uint64_t record_offset_ = 0;
};

}  // namespace pcapmend
