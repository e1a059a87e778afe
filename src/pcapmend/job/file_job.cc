#include "pcapmend/job/file_job.h"

#include <new>
#include <utility>

#include "absl/strings/str_cat.h"
#include "pcapmend/engine/pipeline.h"
#include "pcapmend/engine/sibling.h"
#include "pcapmend/io/interrupt.h"
#include "pcapmend/io/paths.h"
#include "pcapmend/job/join.h"
#include "pcapmend/job/name_warnings.h"
#include "pcapmend/job/own_report.h"
#include "pcapmend/report/escape.h"
#include "pcapmend/report/formatted.h"
#include "pcapmend/report/json.h"
#include "pcapmend/report/units.h"

namespace pcapmend {
namespace {

// Below this, sharing blocks costs more than copying them.
constexpr uint64_t kMinSharedBytes = kMiB;

absl::Status NoRoom(const std::string& path, uint64_t needed_bytes, uint64_t free_bytes) {
  return absl::ResourceExhaustedError(Formatted(
      "no room for '%s': it needs about %s bytes and %s are free; write to another file system with -o, see whether "
      "'pcapmend check' offers to mend the file in place, or add --force to try anyway",
      Printable(path), Grouped(needed_bytes), Grouped(free_bytes)));
}

absl::Status Shrank(const std::string& path, uint64_t size_bytes, uint64_t read_bytes) {
  return absl::DataLossError(
      Formatted("'%s' shrank while it was read: it had %s bytes, and ended after %s; run again once nothing changes it",
                Printable(path), Grouped(size_bytes), Grouped(read_bytes)));
}

}  // namespace

// The way of a job's bytes from its files to the report.
class FileJob::Reading {
 public:
  explicit Reading(const FileJob& job) : job_(job), pipeline_(job.options_->settings, job.output_.get()) {
    if (job.options_->hash) hash_.emplace();
  }

  Pipeline& pipeline() { return pipeline_; }

  bool wants_more() const { return !pipeline_.refused() && (!job_.output_ || job_.output_->status().ok()); }

  // Feeds `input` until it ends or no more is wanted, and gives the number of bytes read. `expected_bytes` may be
  // wrong: it only saves a small file a large buffer and a second read.
  absl::StatusOr<uint64_t> Feed(const File& input, uint64_t expected_bytes) {
    InterruptibleWait wait;
    uint64_t total = 0;
    while (wants_more()) {
      if (job_.interruptible_ && !wait.UntilReadable(input)) break;
      const size_t wanted =
          total < expected_bytes ? std::min<uint64_t>(kReadBytes, expected_bytes - total + 1) : kReadBytes;
      const std::span<uint8_t> space = pipeline_.Space(wanted);
      const absl::StatusOr<size_t> size = input.Read(space);
      if (!size.ok()) return size.status();
      if (hash_) hash_->Add(space.first(*size));
      pipeline_.Commit(*size);
      total += *size;
      if (*size == 0) break;
      if (job_.options_->on_read) job_.options_->on_read(*size);
      if (*size < wanted && total == expected_bytes) break;
    }
    return total;
  }

  // Feeds a file that had `size_bytes` when it was opened. What is read of one that shrinks was never in any one file.
  absl::Status FeedFile(const File& file, const std::string& path, uint64_t size_bytes) {
    const absl::StatusOr<uint64_t> read_bytes = Feed(file, size_bytes);
    if (!read_bytes.ok() || !wants_more()) return read_bytes.status();
    if (*read_bytes < size_bytes) return Shrank(path, size_bytes, *read_bytes);
    if (*read_bytes == size_bytes) return absl::OkStatus();
    if (++growth_.count > MostPlaces(growth_.code, job_.options_->settings.max_places)) return absl::OkStatus();
    growth_.places.push_back({.offset = size_bytes,
                              .detail = Formatted("it had %d bytes, and %d were read", size_bytes, *read_bytes),
                              .file = job_.task_->joined.empty() ? "" : path});
    return absl::OkStatus();
  }

  Report Finish() {
    Report report = pipeline_.Finish();
    if (growth_.count != 0) report.Insert(std::move(growth_));
    // A refusal may stop the reading early, and the hash of a part would pass for that of the file.
    if (hash_ && report.verdict != Verdict::kRefused) report.sha256 = hash_->Finish();
    report.path = job_.task_->input;
    report.sandbox = job_.options_->sandbox;
    return report;
  }

 private:
  const FileJob& job_;
  Pipeline pipeline_;
  std::optional<Sha256> hash_;
  Finding growth_{Code::kInputGrew};
};

absl::StatusOr<FileJob> FileJob::Open(const Task& task, const JobOptions& options) {
  if (!task.status.ok()) return task.status;
  FileJob job(task, options);
  const absl::StatusOr<FileInfo> input = job.OpenInput();
  if (!input.ok()) return input.status();
  job.input_bytes_ = input->size_bytes;
  if (task.output.empty()) return job;
  if (absl::Status opened = job.OpenOutputs(*input); !opened.ok()) return opened;
  return job;
}

// Joined files count as one that has their total size, and only the permissions that they all have.
absl::StatusOr<FileInfo> FileJob::OpenInput() {
  if (task_->joined.empty()) {
    absl::StatusOr<File> file = File::OpenToRead(task_->input);
    if (!file.ok()) return file.status();
    return input_.emplace(*std::move(file)).Info();
  }
  FileInfo total{.kind = FileKind::kRegular, .permissions = 0777};
  for (const std::string& path : task_->joined) {
    const FileInfo info = Inspect(path).value_or(FileInfo());
    total.permissions &= info.permissions;
    total.size_bytes += info.size_bytes;
    total.stored_bytes += info.stored_bytes;
  }
  return total;
}

absl::Status FileJob::OpenOutputs(const FileInfo& input) {
  const std::string& path = task_->output;
  WriteRules rules{.inputs = &options_->inputs,
                   .replace = options_->force,
                   .second_thread = options_->second_thread,
                   .on_compress = options_->on_compress};
  // The copy of a private capture is private too.
  if (input.kind == FileKind::kRegular) rules.permissions &= input.permissions | 0600;
  if (options_->hash) {
    output_hashes_ = std::make_unique<HashesByPath>();
    rules.on_stored = [hashes = output_hashes_.get()](const std::string& name, Bytes bytes) {
      (*hashes)[name].Add(bytes);
    };
  }
  absl::StatusOr<std::unique_ptr<Destination>> output = Destination::Open(path, rules);
  if (!output.ok()) return output.status();
  output_ = *std::move(output);

  if (options_->report_beside && !output_->IsStream()) {
    absl::StatusOr<std::unique_ptr<Destination>> report = OpenReport(path + std::string(kReportSuffix), *options_);
    if (!report.ok()) return report.status();
    report_beside_ = *std::move(report);
  }

  // Standard input may be anywhere in its file, an input over the limit will have no output, and a disk image is far
  // larger than the captures in it.
  const Settings& settings = options_->settings;
  if (task_->input == kStandardStream || input_bytes_ > settings.max_bytes || settings.carve) return {};
  if (input_ && input_bytes_ >= kMinSharedBytes) snapshot_ = output_->ShareBlocksWith(*input_);
  if (snapshot_ != nullptr || options_->force) return {};
  const uint64_t free_bytes = output_->FreeBytes().value_or(UINT64_MAX);
  return input.stored_bytes > free_bytes ? NoRoom(path, input.stored_bytes, free_bytes) : absl::OkStatus();
}

void FileJob::RequestAccess(SandboxPolicy& policy) const {
  if (output_) output_->RequestAccess(policy);
  if (report_beside_) report_beside_->RequestAccess(policy);
}

void FileJob::DeferInterrupt() { interruptible_ = input_ && DeferInterruptWhileReading(*input_); }

absl::StatusOr<Outcome> FileJob::Run() try {
  absl::StatusOr<Outcome> outcome = task_->joined.empty() ? ReadOne() : ReadJoined();
  if (!outcome.ok() || !output_) return outcome;
  if (absl::Status published = Publish(outcome->report); !published.ok()) return published;
  for (std::string& warning : NameWarnings(outcome->report)) outcome->warnings.push_back(std::move(warning));
  return outcome;
} catch (const std::bad_alloc&) {
  return absl::ResourceExhaustedError(
      Formatted("out of memory while reading '%s'; raise 'ulimit -v', or lower --jobs", Printable(task_->input)));
}

absl::StatusOr<Outcome> FileJob::ReadOne() {
  Reading reading(*this);
  const File& file = snapshot_ ? *snapshot_ : input_.value();
  const bool is_named = task_->input != kStandardStream;
  const bool has_size = is_named && input_bytes_ > 0;
  const absl::Status fed =
      has_size ? reading.FeedFile(file, task_->input, input_bytes_) : reading.Feed(file, input_bytes_).status();
  if (!fed.ok()) return fed;

  Outcome outcome{reading.Finish()};
  Report& report = outcome.report;
  // Cutting a file that is still being written would lose what came since, and a FIFO or device cannot be cut.
  const bool can_be_cut = report.Find(Code::kInputGrew) == nullptr && (has_size || !is_named);
  const bool keeps_a_packet =
      report.packets > (options_->settings.partial == Partial::kDrop ? 0 : report.partial_packets);
  if (!can_be_cut || !keeps_a_packet) report.truncation.reset();
  return outcome;
}

absl::StatusOr<Outcome> FileJob::ReadJoined() {
  const absl::StatusOr<JoinOrder> order = OrderForJoin(task_->joined, options_->settings);
  if (!order.ok()) return order.status();
  Outcome outcome;
  for (const Report& other : order->left_out) {
    outcome.warnings.push_back(
        Formatted("'%s' is left out of the join: it is %s", Printable(other.path), other.foreign_name));
  }
  Reading reading(*this);
  for (const JoinedCapture& capture : order->captures) {
    if (!reading.wants_more()) break;
    if (order->captures.size() > 1) reading.pipeline().NextInput(capture.pieces.front().path);
    for (const Piece& piece : capture.pieces) {
      const absl::StatusOr<File> file = File::OpenToRead(piece.path);
      if (!file.ok()) return file.status();
      if (absl::Status fed = reading.FeedFile(*file, piece.path, piece.size_bytes); !fed.ok()) return fed;
      if (!reading.wants_more()) break;
    }
  }
  outcome.report = reading.Finish();
  outcome.report.truncation.reset();
  NameJoinedFiles(*order, outcome.report);
  return outcome;
}

absl::Status FileJob::Publish(Report& report) {
  if (!output_->status().ok() || !HasOutput(report.verdict)) return output_->status();
  NameOutputs(task_->output, report.outputs);
  absl::Status status = output_->Finish();
  if (output_hashes_) {
    for (WrittenFile& file : report.outputs) file.sha256 = (*output_hashes_)[file.path].Finish();
  }
  if (status.ok() && report_beside_) {
    report.saved_as = task_->output + std::string(kReportSuffix);
    report_beside_->Write(AsBytes(RenderJson(report, JsonLayout::kIndented)), std::nullopt);
    status = report_beside_->Finish();
  }
  if (status.ok()) status = output_->Publish();
  if (status.ok() && report_beside_) status = report_beside_->Publish();
  return status;
}

absl::StatusOr<std::unique_ptr<Destination>> OpenReport(const std::string& path, const JobOptions& options) {
  const std::optional<FileInfo> existing = Inspect(path, Links::kKeep);
  const bool is_empty = existing && existing->kind == FileKind::kRegular && existing->size_bytes == 0;
  const bool replace = options.force || is_empty || KindOfOwnReport(path) != ReportKind::kNone;
  return Destination::Open(path, {.inputs = &options.inputs, .replace = replace, .is_capture = false});
}

absl::StatusOr<Sibling> ReadSibling(const File& file, const std::string& path) {
  Buffer start(kSiblingBytes);
  size_t filled = 0;
  while (filled < start.size()) {
    const absl::StatusOr<size_t> size = file.Read(std::span(start).subspan(filled));
    if (!size.ok()) return size.status();
    if (*size == 0) break;
    filled += *size;
  }
  Sibling sibling = SiblingOf(Slice(start, 0, filled));
  if (!sibling.interfaces.empty()) return sibling;
  return UsageError(absl::StrCat("--like: '", Printable(path),
                                 "' has no capture header to copy; name a valid capture from the same source, or use "
                                 "--linktype"));
}

}  // namespace pcapmend
