// Turns the names of members, which anyone can have chosen, into paths that stay inside a folder on every system.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "pcapmend/format/capture.h"

namespace pcapmend {

class OutputNames {
 public:
  // A relative path with a capture's extension, for `format` unless `wanted` has one and `must_fit` is false. No two
  // are the same, also where the case of ASCII letters does not count, and none is the folder of another.
  std::string Take(std::string_view wanted, Format format, bool must_fit);

 private:
  std::map<std::string, size_t> uses_;  // by the name in lower case
};

}  // namespace pcapmend
