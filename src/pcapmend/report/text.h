// The report for a terminal. It reads like a compiler's.
#pragma once

#include <string>
#include <vector>

#include "pcapmend/diagnostics/report.h"
#include "pcapmend/report/invocation.h"
#include "pcapmend/report/next_steps.h"

namespace pcapmend {

struct TextStyle {
  bool color = false;
  Invocation invocation;
};

// Whole lines. The check of a file without findings takes one, and a file of a batch few. A path of "-" stands for
// standard input or output.
std::string RenderText(const Report& report, const TextStyle& style);

std::string RenderSteps(const std::vector<Step>& steps, bool color);

}  // namespace pcapmend
