// The bytes between two layers, or between the last layer and the driver.
#pragma once

#include <cstdint>

#include "pcapmend/base/window.h"
#include "pcapmend/diagnostics/guesses.h"

namespace pcapmend {

struct Stream {
  Window window;
  Guesses guesses;

  uint64_t position() const { return window.position(); }
  bool starved() const { return window.starved(); }

  // The next `size` bytes, or fewer where the stream ends or starves.
  Bytes Peek(uint64_t size) { return window.Peek(position(), size); }

  // Settles the next `size` bytes, which have arrived.
  void Skip(uint64_t size);

  // The same, and appends them to `out` with the guesses that cover them.
  void Pass(uint64_t size, Stream& out);

  // Appends bytes that may be wrong.
  void AppendGuess(Bytes bytes, Code cause);
};

}  // namespace pcapmend
