// What a bundle needs from its owner. It never sees a failure: the owner remembers the first one, gives no more bytes,
// and asks itself before it believes a result.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>

#include "pcapmend/base/bytes.h"

namespace pcapmend {

class Source {
 public:
  virtual ~Source() = default;

  // Fills `space`, or as much of it as there are bytes from `offset` on.
  virtual size_t ReadAt(uint64_t offset, std::span<uint8_t> space) = 0;
};

// A source is opened only while it is read, so that any number of files need few descriptors.
using SourceOpener = std::function<std::shared_ptr<Source>()>;

// Room for a compressed archive whose members are needed out of order.
class Scratch : public Source {
 public:
  virtual uint64_t size() const = 0;

  // Returns whether there was room.
  virtual bool Append(Bytes bytes) = 0;
};

// Passes all of `source` to `take` in pieces of one size, but for the last, until that returns false.
void ReadThrough(Source& source, const std::function<bool(Bytes)>& take, size_t piece_bytes = 64 * kKiB);

}  // namespace pcapmend
