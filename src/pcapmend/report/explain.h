// The catalogue as text, for `pcapmend explain`.
#pragma once

#include <string>

#include "pcapmend/diagnostics/catalogue.h"

namespace pcapmend {

// All that the catalogue says of one code.
std::string Explain(Code code, bool color);

// A line for each code, with its severity and summary. Errors come first.
std::string ExplainAll(bool color);

}  // namespace pcapmend
