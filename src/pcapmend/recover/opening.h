// Finds out what an input is, and where its capture starts.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "pcapmend/base/work_budget.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/recover/frames.h"
#include "pcapmend/recover/search.h"

namespace pcapmend {

// What the first bytes of an input are.
struct Opening {
  enum class Kind : uint8_t {
    kFileHeader,  // perhaps with a damaged magic number
    kCutHeader,
    kForeign,
    kUnknown,  // a capture may start further on
  };

  Kind kind = Kind::kUnknown;
  Framing framing;
  std::string_view name;  // of a foreign format
};

Opening RecogniseOpening(Window& window);

// One step of the search for a file header, or for records in any format and byte order.
struct CaptureStart {
  SearchResult search;
  Framing framing;
};

CaptureStart FindCaptureStart(Window& window, WorkBudget& budget, const Settings& settings);

}  // namespace pcapmend
