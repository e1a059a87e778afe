// Warns of an output whose name says another format or compression than it has.
#pragma once

#include <string>
#include <vector>

#include "pcapmend/diagnostics/report.h"

namespace pcapmend {

// Printable lines, for the report of a repair whose outputs have their paths.
std::vector<std::string> NameWarnings(const Report& report);

}  // namespace pcapmend
