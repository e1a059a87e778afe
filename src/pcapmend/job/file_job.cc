#include "pcapmend/job/file_job.h"

#include <array>
#include <new>
#include <utility>

#include "absl/strings/str_cat.h"
#include "pcapmend/engine/pipeline.h"
#include "pcapmend/engine/sibling.h"
#include "pcapmend/io/paths.h"
#include "pcapmend/report/escape.h"
#include "pcapmend/report/json.h"
#include "pcapmend/report/units.h"

namespace pcapmend {
namespace {

// Below this, sharing blocks costs more than copying them.
constexpr uint64_t kMinSharedBytes = kMiB;

// Holds the first line of a text report, or the title of a page, with the longest path.
constexpr size_t kReportStartBytes = 8 * kKiB;

// Feeds `pipeline` until the input ends, it is refused, or `go_on` answers false to the size of a read. Gives the
// number of bytes read. `expected_bytes` may be wrong: it only saves a small file a large buffer and a second read.
template <typename GoOn>
absl::StatusOr<uint64_t> Pump(const File& input, uint64_t expected_bytes, Pipeline& pipeline, GoOn go_on) {
  uint64_t total = 0;
  while (!pipeline.refused()) {
    const size_t wanted =
        total < expected_bytes ? std::min<uint64_t>(kReadBytes, expected_bytes - total + 1) : kReadBytes;
    const absl::StatusOr<size_t> size = input.Read(pipeline.Space(wanted));
    if (!size.ok()) return size.status();
    pipeline.Commit(*size);
    total += *size;
    if (*size == 0 || !go_on(*size) || (*size < wanted && total == expected_bytes)) break;
  }
  return total;
}

absl::Status NoRoom(const std::string& path, uint64_t needed_bytes, uint64_t free_bytes) {
  return absl::ResourceExhaustedError(
      "no room for '" + Printable(path) + "': it needs about " + Grouped(needed_bytes) + " bytes and " +
      Grouped(free_bytes) +
      " are free; write to another file system with -o, see whether 'pcapmend check' offers to mend the file in place,"
      " or add --force to try anyway");
}

bool StartsAsReport(std::string_view start) {
  if (start.starts_with("{\"schema\":") || start.starts_with("{\n  \"schema\":")) return true;
  if (start.starts_with("<!DOCTYPE html>")) return start.find(" - pcapmend</title>") != std::string_view::npos;
  const std::string_view line = start.substr(0, start.find('\n'));
  for (uint8_t verdict = 0; verdict <= static_cast<uint8_t>(Verdict::kRefused); ++verdict) {
    const std::string marker = ": " + std::string(Name(static_cast<Verdict>(verdict)));
    if (line.find(marker) != std::string_view::npos) return Printable(line) == line;
  }
  return start.empty();
}

}  // namespace

absl::StatusOr<FileJob> FileJob::Open(const std::string& input, const std::string& output, const JobOptions& options) {
  absl::StatusOr<File> file = File::OpenToRead(input);
  if (!file.ok()) return file.status();
  absl::StatusOr<FileInfo> info = file->Info();
  if (!info.ok()) return info.status();
  FileJob job(input, *std::move(file), info->size_bytes, options);
  if (output.empty()) return job;
  if (absl::Status opened = job.OpenOutputs(output, *info); !opened.ok()) return opened;
  return job;
}

absl::Status FileJob::OpenOutputs(const std::string& path, const FileInfo& input) {
  WriteRules rules{.inputs = &options_->inputs,
                   .replace = options_->force,
                   .second_thread = options_->second_thread,
                   .on_compress = options_->on_compress};
  // The copy of a private capture is private too.
  if (input.kind == FileKind::kRegular) rules.permissions &= input.permissions | 0600;
  absl::StatusOr<std::unique_ptr<Destination>> output = Destination::Open(path, rules);
  if (!output.ok()) return output.status();
  output_path_ = path;
  output_ = *std::move(output);

  if (options_->report_beside && !output_->IsStream()) {
    absl::StatusOr<std::unique_ptr<Destination>> report = OpenReport(path + std::string(kReportSuffix), *options_);
    if (!report.ok()) return report.status();
    report_beside_ = *std::move(report);
  }

  // Standard input may stand anywhere in its file, and an input over the limit will have no output.
  if (input_path_ == kStandardStream || input_bytes_ > options_->settings.max_bytes) return {};
  if (input_bytes_ >= kMinSharedBytes) snapshot_ = output_->ShareBlocksWith(input_);
  if (snapshot_ != nullptr || options_->force) return {};
  const uint64_t free_bytes = output_->FreeBytes().value_or(UINT64_MAX);
  return input.stored_bytes > free_bytes ? NoRoom(path, input.stored_bytes, free_bytes) : absl::OkStatus();
}

void FileJob::RequestAccess(SandboxPolicy& policy) const {
  if (output_) output_->RequestAccess(policy);
  if (report_beside_) report_beside_->RequestAccess(policy);
}

absl::StatusOr<Outcome> FileJob::Run() try {
  Pipeline pipeline(options_->settings, output_.get());
  const auto go_on = [&](size_t size) {
    if (options_->on_read) options_->on_read(size);
    return !output_ || output_->status().ok();
  };
  const absl::StatusOr<uint64_t> read_bytes = Pump(snapshot_ ? *snapshot_ : input_, input_bytes_, pipeline, go_on);
  if (!read_bytes.ok()) return read_bytes.status();
  const bool has_size = input_path_ != kStandardStream && input_bytes_ > 0;
  const bool input_changed = has_size && !pipeline.refused() && *read_bytes != input_bytes_;

  Outcome outcome{pipeline.Finish(), input_changed};
  Report& report = outcome.report;
  report.path = input_path_;
  report.sandbox = options_->sandbox;
  // Cutting a file that is still being written would lose what came since, and a FIFO or device cannot be cut.
  if (input_changed || (!has_size && input_path_ != kStandardStream)) report.truncation.reset();
  if (output_) {
    if (absl::Status published = Publish(report); !published.ok()) return published;
  }
  return outcome;
} catch (const std::bad_alloc&) {
  return absl::ResourceExhaustedError("out of memory while reading '" + Printable(input_path_) +
                                      "'; raise 'ulimit -v', or lower --jobs");
}

absl::Status FileJob::Publish(Report& report) {
  if (!output_->status().ok() || !HasOutput(report.verdict)) return output_->status();
  NameOutputs(output_path_, report.outputs);
  absl::Status status = output_->Finish();
  if (status.ok() && report_beside_) {
    report_beside_->Write(AsBytes(RenderJson(report, JsonLayout::kIndented)), std::nullopt);
    status = report_beside_->Finish();
  }
  if (status.ok()) status = output_->Publish();
  if (status.ok() && report_beside_) status = report_beside_->Publish();
  return status;
}

bool HoldsReport(const std::string& path) {
  const std::optional<FileInfo> info = Inspect(path, Links::kKeep);
  if (!info || info->kind != FileKind::kRegular || path == kStandardStream) return false;
  std::array<uint8_t, kReportStartBytes> buffer{};
  const std::span<uint8_t> start = std::span(buffer).first(std::min<uint64_t>(buffer.size(), info->size_bytes));
  const absl::StatusOr<File> file = File::OpenToRead(path);
  return file.ok() && file->ReadAt(0, start).ok() && StartsAsReport(AsText(start));
}

absl::StatusOr<std::unique_ptr<Destination>> OpenReport(const std::string& path, const JobOptions& options) {
  return Destination::Open(
      path, {.inputs = &options.inputs, .replace = options.force || HoldsReport(path), .is_capture = false});
}

absl::StatusOr<std::vector<Interface>> ReadSiblingInterfaces(const File& sibling, const std::string& path) {
  Buffer start(kSiblingBytes);
  size_t filled = 0;
  while (filled < start.size()) {
    const absl::StatusOr<size_t> size = sibling.Read(std::span(start).subspan(filled));
    if (!size.ok()) return size.status();
    if (*size == 0) break;
    filled += *size;
  }
  std::vector<Interface> interfaces = SiblingInterfaces(Slice(start, 0, filled));
  if (!interfaces.empty()) return interfaces;
  return UsageError(absl::StrCat("--like: '", Printable(path),
                                 "' has no capture header to copy; name a valid capture from the same source, or use "
                                 "--linktype"));
}

}  // namespace pcapmend
