// Turns the paths of a command into a list of inputs, each with its output.
#pragma once

#include <cstddef>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "pcapmend/format/capture.h"
#include "pcapmend/io/file.h"
#include "pcapmend/io/sandbox.h"

namespace pcapmend {

struct Task {
  std::string input;
  std::string output;   // empty for a check
  absl::Status status;  // why it cannot run
};

struct Plan {
  std::vector<Task> tasks;  // in the order of the paths, and within a folder by name
  bool is_batch = false;    // a folder or several paths were named
  size_t skipped = 0;       // in folders: all but regular files, and the reports beside outputs
  SandboxPolicy access;     // for a batch, whose files are opened inside the sandbox
};

absl::StatusOr<Plan> PlanCheck(const std::vector<std::string>& paths);

// `output` is a file, a folder, or empty for the default name. `format` is that of the outputs, where it was asked
// for. The folders for a batch's outputs are made here.
absl::StatusOr<Plan> PlanRepair(const std::vector<std::string>& paths, const std::string& output,
                                std::optional<Format> format);

// Adds the file at `path`, which may be kStandardStream, to those that are never written.
void Protect(const std::string& path, std::set<FileId>& inputs);

}  // namespace pcapmend
