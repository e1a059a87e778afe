// Names what a file is, where it is no capture that can be read here.
#pragma once

#include <optional>
#include <string_view>

#include "pcapmend/base/bytes.h"

namespace pcapmend {

// Both functions need no more of a file's start than this.
inline constexpr size_t kForeignHeadBytes = 4 * kKiB;

// For formats with a sure signature. Such a file is never searched for records, whatever it embeds.
std::optional<std::string_view> NameBySignature(Bytes head);

// A best guess, for a file in which no records were found.
std::string_view NameByContent(Bytes head);

}  // namespace pcapmend
