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
#include "pcapmend/job/file_bundle.h"

namespace pcapmend {

// What the command line names.
struct Request {
  std::vector<std::string> paths;
  std::vector<std::string> exclude;  // shell patterns for files to leave out of a folder, or of several paths
  bool join = false;
  bool carve = false;
  std::string output;            // of a repair: a file, a folder, or empty for the default name
  std::optional<Format> format;  // of the outputs, where it was asked for
};

struct Task {
  std::string input;
  std::string output;               // empty for a check
  absl::Status status;              // why it cannot run
  std::vector<std::string> joined;  // the files of a join, in no order yet; `input` then only names the report
  FileBundle* bundle = nullptr;     // that `input` is an entry of
  size_t entry = 0;
};

struct Plan {
  std::vector<Task> tasks;  // in the order of the paths, and within a folder by name
  bool is_batch = false;    // a folder or several paths were named, and are not joined
  size_t skipped = 0;       // in folders: all but regular files, and the reports beside outputs
  size_t excluded = 0;
  std::string bundle_folder;          // where the outputs go, if the tasks' files are to be listed as a bundle first
  SandboxPolicy access;               // for a batch or a join, whose files are opened inside the sandbox
  std::vector<std::string> warnings;  // printable lines for standard error
};

absl::StatusOr<Plan> PlanCheck(const Request& request);

// The folders for a batch's outputs are made here.
absl::StatusOr<Plan> PlanRepair(const Request& request);

// Replaces the tasks of a plan that has a bundle_folder with one for each entry of `files`, which outlives the plan.
absl::Status PlanEntries(const BundleOptions& options, FileBundle& files, Plan& plan);

// Adds the file at `path`, which may be kStandardStream, to those that are never written.
void Protect(const std::string& path, std::set<FileId>& inputs);

}  // namespace pcapmend
