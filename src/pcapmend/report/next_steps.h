// Puts advice into words and commands, for someone at a shell.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "pcapmend/diagnostics/report.h"
#include "pcapmend/report/advice.h"
#include "pcapmend/report/invocation.h"

namespace pcapmend {

struct Step {
  std::string text;
  std::string command;  // quoted, printable and free of placeholders, so that it works when pasted; may be empty
};

// The program, the command and the options to repeat, quoted for a shell.
std::string CheckCommand(const Invocation& invocation);
std::string RepairCommand(const Invocation& invocation);

// Nothing where no command can name the input again.
std::optional<Step> StepFor(Advice advice, const Report& report, const Invocation& invocation);

// The most useful first. No two of the commands write the same file.
std::vector<Step> NextSteps(const Report& report, const Invocation& invocation);

}  // namespace pcapmend
