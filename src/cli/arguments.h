// Reads the command line.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/job/plan.h"
#include "pcapmend/report/invocation.h"

namespace pcapmend::cli {

enum class Command : uint8_t { kPrint, kExplain, kCheck, kRepair };
enum class ColorMode : uint8_t { kAuto, kAlways, kNever };
enum class SandboxMode : uint8_t { kAuto, kRequire, kOff };

// An empty path was not given.
struct Arguments {
  Command command = Command::kPrint;
  std::string text;   // for kPrint: the help or the version
  std::string topic;  // for kExplain; empty for the list of codes

  std::vector<std::string> words;  // as they were given
  Request request;
  std::string report;
  std::string like;
  bool json = false;
  bool quiet = false;
  bool no_report = false;
  bool force = false;
  bool hash = false;
  size_t jobs = 0;  // 0: one for each processor
  ColorMode color = ColorMode::kAuto;
  SandboxMode sandbox = SandboxMode::kAuto;
  Settings settings;
  Invocation invocation;
};

// `words` starts with the program's name. A failure is a UsageError.
absl::StatusOr<Arguments> ParseArguments(std::vector<std::string> words);

}  // namespace pcapmend::cli
