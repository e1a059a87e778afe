// What to do with a file that is no capture.
#pragma once

#include <string>
#include <string_view>

#include "pcapmend/format/foreign.h"

namespace pcapmend {

struct Remedy {
  std::string_view text;  // empty where nothing helps; with a filter, a sentence without its end
  std::string filter;     // a shell pipeline from the file's bytes to a capture, or empty
};

Remedy RemedyFor(ForeignKind kind);

}  // namespace pcapmend
