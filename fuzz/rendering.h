// Checks of what a report looks like to its readers.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "pcapmend/diagnostics/report.h"

namespace pcapmend::fuzz {

// Whether it is valid UTF-8 without a control character, but for line feeds.
bool IsHarmless(std::string_view text);

// Nothing where a JSON parser finds no string.
std::optional<std::string> ReadJsonString(std::string_view json);

// The JSON parses and says what the report says, and no rendering holds a control character or broken UTF-8.
std::string RenderingFault(const Report& report);

}  // namespace pcapmend::fuzz
