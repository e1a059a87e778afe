// An output whose bytes are kept by the browser, outside WebAssembly's memory. Making a Blob takes Chromium longer than
// reading and repairing the same bytes, so a long stretch that equals the input becomes a slice of the input's file.
#pragma once

#include <emscripten/val.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "input_window.h"
#include "pcapmend/base/bytes.h"
#include "pcapmend/repair/output.h"

namespace pcapmend {

class BlobOutput final : public Output {
 public:
  // `new_file` is a function that gives an empty OutputFile (output-file.js). With an `input`, which outlives this, the
  // output may share its bytes.
  BlobOutput(emscripten::val new_file, const InputWindow* input);

  void Write(Bytes bytes, std::optional<uint64_t> source_offset) override;
  bool IsStream() const override { return false; }
  void Patch(uint64_t offset, Bytes bytes) override;
  void ReadBack(const std::function<bool(Bytes)>& take) override;
  void Rewrite(const std::function<void(Bytes)>& replay) override;
  Output* Another(uint16_t linktype) override;

  // Fills `space` with bytes that were written before.
  void ReadAt(uint64_t offset, std::span<uint8_t> space);

  // The array of this output's OutputFile and those of its further outputs, in the order of Report::outputs.
  emscripten::val Finish();

 private:
  // The end of the output, as far as it equals one stretch of the input.
  struct Match {
    uint64_t offset = 0;  // in the input
    uint64_t size_bytes = 0;
  };

  bool InputHas(uint64_t offset, Bytes bytes) const;
  void ExtendMatch(Bytes bytes);
  void EndMatch();
  void Copy(Bytes bytes);
  void Flush();

  emscripten::val new_file_;
  const InputWindow* input_;
  emscripten::val file_;
  uint64_t file_bytes_ = 0;
  Buffer pending_;  // follows the bytes of file_
  Match match_;     // follows pending_
  Buffer matched_;  // the bytes of match_, while it is too short to share
  std::vector<std::unique_ptr<BlobOutput>> further_;
};

}  // namespace pcapmend
