// Compresses an output as it is written.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string_view>

#include "pcapmend/base/bytes.h"

namespace pcapmend {

// Its only failure is std::bad_alloc. The compressed bytes do not depend on how the writes were chunked.
class Compressor {
 public:
  using Sink = std::function<void(Bytes)>;

  // Whether `path` asks for compression, by ending in .gz or .zst.
  static bool IsWantedFor(std::string_view path);

  // The compressor that `path` asks for, which hands its bytes to `sink`; nullptr where it asks for none.
  static std::unique_ptr<Compressor> For(std::string_view path, Sink sink);

  virtual ~Compressor() = default;

  virtual void Write(Bytes bytes) = 0;

  // Writes what is held back, and the stream's end. Call it once.
  virtual void Finish() = 0;
};

}  // namespace pcapmend
