// Compares two reports.
#pragma once

#include <string_view>

#include "pcapmend/diagnostics/report.h"

namespace pcapmend::fuzz {

// The name of the first code or part in which they differ, or nothing.
std::string_view Difference(const Report& one, const Report& other);

}  // namespace pcapmend::fuzz
