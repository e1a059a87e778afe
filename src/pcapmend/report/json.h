// The report for programs. report.schema.json describes every key.
#pragma once

#include <cstdint>
#include <string>

#include "pcapmend/diagnostics/report.h"

namespace pcapmend {

enum class JsonLayout : uint8_t { kOneLine, kIndented };

// One object in printable ASCII, and a line feed.
std::string RenderJson(const Report& report, JsonLayout layout = JsonLayout::kOneLine);

}  // namespace pcapmend
