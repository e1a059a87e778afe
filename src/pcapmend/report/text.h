// The report for a terminal. It reads like a compiler's.
#pragma once

#include <string>

#include "pcapmend/diagnostics/report.h"
#include "pcapmend/report/invocation.h"

namespace pcapmend {

struct TextStyle {
  bool color = false;
  Invocation invocation;
};

// Whole lines. The check of a file without findings takes one. A path of "-" stands for standard input or output.
std::string RenderText(const Report& report, const TextStyle& style);

}  // namespace pcapmend
