// Where sanitized bytes go. The core never sees a failure: an output remembers its first one, ignores what follows,
// and its owner asks after each chunk of input.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "pcapmend/base/bytes.h"

namespace pcapmend {

class Output {
 public:
  virtual ~Output() = default;

  // Appends. `source_offset` says that these very bytes stand at that offset of the decompressed input.
  virtual void Write(Bytes bytes, std::optional<uint64_t> source_offset) = 0;

  // A stream cannot take bytes back, and nothing below but KeepsBytes is called on it.
  virtual bool IsStream() const = 0;

  // False for the output of a check, which can be read back and yet needs no bytes.
  virtual bool KeepsBytes() const { return true; }

  // Overwrites bytes that were written before.
  virtual void Patch(uint64_t offset, Bytes bytes) = 0;

  // Passes all that was written so far to `take` in pieces, or stops where that returns false.
  virtual void ReadBack(const std::function<bool(Bytes)>& take) = 0;

  // Starts again from empty, and passes all that was written so far to `replay` in pieces. `replay` calls Write.
  virtual void Rewrite(const std::function<void(Bytes)>& replay) = 0;

  // A further output for packets of another link type, owned by this one; nullptr where there can be none.
  virtual Output* Another(uint16_t linktype) = 0;
};

}  // namespace pcapmend
