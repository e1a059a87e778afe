// An output whose bytes are kept by the browser, outside WebAssembly's memory.
#pragma once

#include <emscripten/val.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "pcapmend/base/bytes.h"
#include "pcapmend/repair/output.h"

namespace pcapmend {

// A Uint8Array over `bytes`. It is valid until the next allocation, which may move WebAssembly's memory.
emscripten::val ViewOf(Bytes bytes);

class BlobOutput final : public Output {
 public:
  // `new_file` is a function that gives an empty OutputFile (worker.js).
  explicit BlobOutput(emscripten::val new_file);

  void Write(Bytes bytes, std::optional<uint64_t> source_offset) override;
  bool IsStream() const override { return false; }
  void Patch(uint64_t offset, Bytes bytes) override;
  void Rewrite(const std::function<void(Bytes)>& replay) override;
  Output* Another(uint16_t linktype) override;

  // The array of this output's OutputFile and those of its further outputs, in the order of Report::outputs.
  emscripten::val Finish();

 private:
  void Flush();

  emscripten::val new_file_;
  emscripten::val file_;
  uint64_t file_bytes_ = 0;
  Buffer pending_;  // follows the bytes of file_
  std::vector<std::unique_ptr<BlobOutput>> further_;
};

}  // namespace pcapmend
