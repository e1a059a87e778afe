// The latest bytes of the input file, by which an output finds the stretches that it need not copy.
#pragma once

#include <cstdint>
#include <span>

#include "pcapmend/base/bytes.h"

namespace pcapmend {

class RecentInput {
 public:
  // Room for the file's next `size` bytes, which the caller fills. It is valid until the next call.
  std::span<uint8_t> Extend(size_t size);

  // Whether the file has `bytes` at `offset`. False too if that part is no longer held.
  bool Has(uint64_t offset, Bytes bytes) const;

 private:
  uint64_t start_offset_ = 0;  // of bytes_ in the file
  Buffer bytes_;
};

}  // namespace pcapmend
