// The catalogue as text, for `pcapmend explain`.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "pcapmend/diagnostics/catalogue.h"

namespace pcapmend {

// What `explain` knows: each code, each verdict, "verdicts" and "linktypes".
std::vector<std::string> Topics();
std::string ExplainTopic(std::string_view topic, bool color);

// All that the catalogue says of one code.
std::string Explain(Code code, bool color);

// A line for each code, with its severity and summary. Errors come first.
std::string ExplainAll(bool color);

}  // namespace pcapmend
