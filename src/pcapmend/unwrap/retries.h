// Finds where a compressed input starts again, as when a download broke off and the next try was appended.
// A decoder would take the next try for more of the last one, and might fail only at its end.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "pcapmend/base/window.h"

namespace pcapmend {

class Retries {
 public:
  // Where the next try after `member_offset` starts. It searches up to `to`, must be called for each piece of the input
  // in turn, and may starve the window.
  std::optional<uint64_t> FindNext(Window& window, uint64_t member_offset, uint64_t to);

  // A member has broken off there. Where one only ends, a valid file may go on with the same member again.
  void NoteBreak(uint64_t offset) { first_try_bytes_ = std::min(first_try_bytes_, offset); }

 private:
  bool StartsTry(Window& window, uint64_t offset) const;

  Buffer start_;  // of the input
  uint64_t first_try_bytes_ = UINT64_MAX;
  std::optional<uint64_t> found_;
  uint64_t searched_up_to_ = 1;
  unsigned comparisons_ = 0;
};

}  // namespace pcapmend
