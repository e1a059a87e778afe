// Text from a printf format, which abseil checks against the arguments at compile time.
#pragma once

#include <algorithm>
#include <array>
#include <string>

#include "absl/strings/str_format.h"

namespace pcapmend {

// Use this in place of absl::StrFormat. That one grows its string in a destructor, so a failed allocation would end
// the process instead of one call of the library.
template <typename... Args>
std::string Formatted(const absl::FormatSpec<Args...>& format, const Args&... args) {
  constexpr size_t kUsualBytes = 256;
  std::array<char, kUsualBytes> usual{};
  const auto size = static_cast<size_t>(std::max(0, absl::SNPrintF(usual.data(), usual.size(), format, args...)));
  if (size < usual.size()) return {usual.data(), size};
  std::string text(size, '\0');
  absl::SNPrintF(text.data(), size + 1, format, args...);
  return text;
}

}  // namespace pcapmend
