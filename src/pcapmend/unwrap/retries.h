// Finds where a compressed input starts again, as when a download broke off and the next try was appended.
// A decoder would take the next try for more of the last one, and might fail only at its end.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/base/window.h"

namespace pcapmend {

class Retries {
 public:
  // Where the next try after `member_offset` starts, if that is before `to`. It must be called for each piece of the
  // input in turn, and may starve the window.
  std::optional<uint64_t> FindNext(Window& window, uint64_t member_offset, uint64_t to);

 private:
  bool StartsTry(Window& window, uint64_t offset) const;

  Buffer start_;  // of the first try
  bool has_second_try_ = false;
  std::optional<uint64_t> found_;
  uint64_t searched_up_to_ = 1;
  unsigned comparisons_ = 0;
};

}  // namespace pcapmend
