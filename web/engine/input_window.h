// The part of an input file that is in WebAssembly's memory. Each read from the browser costs a round trip between its
// processes, so this reads ahead. It also keeps the latest bytes, by which an output finds what it need not copy.
#pragma once

#include <emscripten/val.h>

#include <cstdint>
#include <span>

#include "pcapmend/base/bytes.h"

namespace pcapmend {

// A Uint8Array over `bytes`. It is valid until the next allocation, which may move WebAssembly's memory.
emscripten::val ViewOf(Bytes bytes);

struct InputFile {
  emscripten::val reader;  // a Readable of types.d.ts
  uint64_t size_bytes = 0;
};

class InputWindow {
 public:
  // As Source::ReadAt. `file` outlives this.
  size_t ReadAt(const InputFile& file, uint64_t offset, std::span<uint8_t> space);

  // Whether the file that was read last has `bytes` at `offset`. False too if that part is not held.
  bool Has(uint64_t offset, Bytes bytes) const;

  // So that the next read notices if the file has changed.
  void Forget() { file_ = nullptr; }

 private:
  uint64_t end_offset() const { return start_offset_ + bytes_.size(); }
  void ExtendTo(uint64_t wanted_offset);

  const InputFile* file_ = nullptr;
  uint64_t start_offset_ = 0;  // of bytes_ in the file
  Buffer bytes_;
  size_t ahead_bytes_ = 0;  // doubles for as long as the file is read in order
};

}  // namespace pcapmend
