// Reads the command line.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "pcapmend/diagnostics/catalogue.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/report/invocation.h"

namespace pcapmend::cli {

enum class Command : uint8_t { kPrint, kExplain, kCheck, kRepair };
enum class ColorMode : uint8_t { kAuto, kAlways, kNever };
enum class SandboxMode : uint8_t { kAuto, kRequire, kOff };

// An empty path was not given.
struct Arguments {
  Command command = Command::kPrint;
  std::string text;          // for kPrint: the help or the version
  std::optional<Code> code;  // for kExplain

  std::vector<std::string> paths;
  std::string output;
  std::string report;
  std::string like;
  bool json = false;
  bool quiet = false;
  bool no_report = false;
  bool force = false;
  size_t jobs = 0;  // 0: one for each processor
  ColorMode color = ColorMode::kAuto;
  SandboxMode sandbox = SandboxMode::kAuto;
  Settings settings;
  Invocation invocation;
};

// `words` starts with the program's name. A failure is a UsageError.
absl::StatusOr<Arguments> ParseArguments(std::vector<std::string> words);

}  // namespace pcapmend::cli
