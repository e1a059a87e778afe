// Checks or repairs one file or stream, or several that are joined.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "pcapmend/bundle/sha256.h"
#include "pcapmend/diagnostics/report.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/io/destination.h"
#include "pcapmend/io/file.h"
#include "pcapmend/io/sandbox.h"
#include "pcapmend/job/file_bundle.h"
#include "pcapmend/job/plan.h"

namespace pcapmend {

// What the jobs of one run have in common.
struct JobOptions {
  Settings settings;
  bool force = false;                // replace existing files, and start where the room seems too small
  bool report_beside = true;         // write OUT.report.json beside an output that is a file
  bool hash = false;                 // report the SHA-256 of the input and the outputs
  bool second_thread = false;        // write a large output on a thread of its own
  std::set<FileId> inputs;           // of the whole run: never written or replaced
  std::vector<std::string> sandbox;  // what is in force, for the reports

  std::vector<std::string> command;  // with `hash`, for the reports
  std::optional<Time> started;

  // Both may be empty. `on_read` is told the size of each read.
  std::function<void(uint64_t)> on_read;
  CompressionProgress on_compress;

  BundleOptions ForBundle(Joining joining) const { return {settings.carve, settings.carve, joining, hash, settings}; }
};

struct Outcome {
  Report report;
  std::vector<std::string> warnings;  // printable lines for standard error
  bool is_bystander = false;          // a member that is no capture, as archives have many
};

// Opening and running are apart, so that the sandbox can be shut between them.
class FileJob {
 public:
  // No byte of the input is read yet. Both arguments outlive the job.
  static absl::StatusOr<FileJob> Open(const Task& task, const JobOptions& options);

  // 0 where it is not known.
  uint64_t input_bytes() const { return input_bytes_; }
  bool writes_stream() const { return output_ != nullptr && output_->IsStream(); }

  // Adds what Run needs.
  void RequestAccess(SandboxPolicy& policy) const;

  // Makes the first SIGINT end a live input instead of the process. See io/interrupt.h.
  void DeferInterrupt();

  // Reads the input and, if its verdict has an output, publishes that. Call it once.
  absl::StatusOr<Outcome> Run();

 private:
  class Reading;
  using HashesByPath = std::map<std::string, Sha256>;

  FileJob(const Task& task, const JobOptions& options) : task_(&task), options_(&options) {}

  // Whether the input is a file with a size, which can be read again.
  bool reads_named_file() const { return task_->input != kStandardStream && input_bytes_ > 0; }

  absl::StatusOr<FileInfo> OpenInput();
  absl::Status OpenOutputs(const FileInfo& input);
  absl::StatusOr<Outcome> ReadOne();
  absl::Status HashMembers(const File& file, Report& report) const;
  absl::StatusOr<Outcome> ReadJoined();
  absl::StatusOr<Outcome> ReadEntry(FileBundle& files, size_t index);
  absl::Status Publish(Report& report);

  const Task* task_;
  const JobOptions* options_;
  std::optional<File> input_;  // none for a bundle, which opens one file at a time
  std::unique_ptr<FileBundle> joined_;
  uint64_t input_bytes_ = 0;
  bool interruptible_ = false;
  std::unique_ptr<HashesByPath> output_hashes_;
  std::unique_ptr<Destination> output_;
  std::unique_ptr<Destination> report_beside_;
  const File* snapshot_ = nullptr;
};

// Replaces an empty file or an earlier report without --force.
absl::StatusOr<std::unique_ptr<Destination>> OpenReport(const std::string& path, const JobOptions& options);

// Reads the start of a valid capture, for Settings::like. `path` is for messages.
absl::StatusOr<Sibling> ReadSibling(const File& file, const std::string& path);

}  // namespace pcapmend
