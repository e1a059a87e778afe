// The two charts of the HTML report. Each is a stack of labelled lanes, so that position says what colour does.
#pragma once

#include <string>
#include <string_view>

#include "pcapmend/diagnostics/report.h"

namespace pcapmend {

// Lanes for kept, changed and dropped bytes, and one for each finding, which links to `id_prefix` and its code.
// Empty where the report has no map.
std::string HtmlMap(const Report& report, std::string_view id_prefix);

// Lanes for packets and for gaps. Empty where the report has no timeline.
std::string HtmlTimeline(const Report& report);

}  // namespace pcapmend
