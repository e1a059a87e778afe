// Checks or repairs one file or stream.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "pcapmend/diagnostics/report.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/io/destination.h"
#include "pcapmend/io/file.h"
#include "pcapmend/io/sandbox.h"

namespace pcapmend {

// What the jobs of one run have in common.
struct JobOptions {
  Settings settings;
  bool force = false;                // replace existing files, and start where the room seems too small
  bool report_beside = true;         // write OUT.report.json beside an output that is a file
  bool second_thread = false;        // write a large output on a thread of its own
  std::set<FileId> inputs;           // of the whole run: never written or replaced
  std::vector<std::string> sandbox;  // what is in force, for the reports

  // Both may be empty. `on_read` is told the size of each read.
  std::function<void(uint64_t)> on_read;
  CompressionProgress on_compress;
};

struct Outcome {
  Report report;
  bool input_changed = false;  // it grew or shrank while it was read
};

// Opening and running are apart, so that the sandbox can be shut between them.
class FileJob {
 public:
  // With an empty `output` this is a check. No byte of the input is read yet. `options` outlives the job.
  static absl::StatusOr<FileJob> Open(const std::string& input, const std::string& output, const JobOptions& options);

  // 0 where it is not known.
  uint64_t input_bytes() const { return input_bytes_; }
  bool writes_stream() const { return output_ != nullptr && output_->IsStream(); }

  // Adds what Run needs.
  void RequestAccess(SandboxPolicy& policy) const;

  // Reads the input and, if its verdict has an output, publishes that. Call it once.
  absl::StatusOr<Outcome> Run();

 private:
  FileJob(std::string path, File input, uint64_t input_bytes, const JobOptions& options)
      : options_(&options), input_path_(std::move(path)), input_(std::move(input)), input_bytes_(input_bytes) {}

  absl::Status OpenOutputs(const std::string& path, const FileInfo& input);
  absl::Status Publish(Report& report);

  const JobOptions* options_;
  std::string input_path_;
  File input_;
  uint64_t input_bytes_;
  std::string output_path_;
  std::unique_ptr<Destination> output_;
  std::unique_ptr<Destination> report_beside_;
  const File* snapshot_ = nullptr;
};

// Whether the file at `path` is empty or starts as a report does, so that a new report can replace it unasked.
bool HoldsReport(const std::string& path);

absl::StatusOr<std::unique_ptr<Destination>> OpenReport(const std::string& path, const JobOptions& options);

// The interfaces at the start of a valid capture, for Settings::like. `path` is for messages.
absl::StatusOr<std::vector<Interface>> ReadSiblingInterfaces(const File& sibling, const std::string& path);

}  // namespace pcapmend
