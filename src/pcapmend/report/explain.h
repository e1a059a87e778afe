// The catalogue as text, for `pcapmend explain`.
#pragma once

#include <string>

#include "pcapmend/diagnostics/catalogue.h"

namespace pcapmend {

// All that the catalogue says of one code.
std::string Explain(Code code, bool color);

// Every code with its summary, by severity.
std::string ExplainAll(bool color);

}  // namespace pcapmend
