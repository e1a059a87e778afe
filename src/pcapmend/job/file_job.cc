#include "pcapmend/job/file_job.h"

#include <cstdlib>
#include <new>
#include <utility>

#include "absl/strings/str_cat.h"
#include "pcapmend/engine/pipeline.h"
#include "pcapmend/engine/sibling.h"
#include "pcapmend/io/interrupt.h"
#include "pcapmend/io/paths.h"
#include "pcapmend/job/name_warnings.h"
#include "pcapmend/job/own_report.h"
#include "pcapmend/repair/second_reading.h"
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

std::vector<std::string> FilesOf(const Task& task) {
  if (task.bundle == nullptr) return task.joined;
  std::vector<std::string> paths;
  for (const ExhibitPtr& origin : task.bundle->bundle().entries()[task.entry].Origins()) {
    if (origin->kind == Exhibit::Kind::kFile) paths.push_back(origin->name);
  }
  return paths;
}

std::string TemporaryFolder() {
  for (const char* name : {"TMPDIR", "TEMP"}) {
    if (const char* folder = std::getenv(name)) return folder;
  }
  return "/tmp";
}

// A bundle reads each file up to the size that it had at first.
void NoteGrowth(const Entry& entry, const Settings& settings, Report& report) {
  Finding growth{Code::kInputGrew};
  for (const ExhibitPtr& origin : entry.Origins()) {
    if (origin->kind != Exhibit::Kind::kFile) continue;
    if (Inspect(origin->name).value_or(FileInfo()).size_bytes <= origin->size_bytes) continue;
    if (++growth.count > MostPlaces(growth.code, settings.max_places)) continue;
    growth.places.push_back({.offset = origin->size_bytes, .detail = "it was read up to here", .file = origin->name});
  }
  if (growth.count != 0) report.Insert(std::move(growth));
}

}  // namespace

// The way of a job's bytes from its files to the report.
class FileJob::Reading {
 public:
  explicit Reading(const FileJob& job) : job_(job), pipeline_(job.options_->settings, ChooseOutput()) {
    if (job.options_->hash) hash_.emplace();
  }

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
      read_bytes_ += *size;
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
    growth_.places.push_back(
        {.offset = size_bytes, .detail = Formatted("it had %d bytes, and %d were read", size_bytes, *read_bytes)});
    return absl::OkStatus();
  }

  absl::StatusOr<Report> Finish() {
    Report report = pipeline_.Finish();
    if (!read_again_.ok()) return read_again_;
    if (growth_.count != 0) report.Insert(std::move(growth_));
    report.path = job_.task_->input;
    // A refusal may stop the reading early, and the hash of a part would pass for that of the file.
    if (hash_ && report.verdict != Verdict::kRefused) {
      report.sha256 = hash_->Finish();
      report.inputs = {{report.path, read_bytes_, report.sha256}};
    }
    return report;
  }

 private:
  Output* ChooseOutput() {
    if (job_.output_) return job_.output_.get();
    return job_.reads_named_file() ? &again_ : nullptr;
  }

  void ReadAgain(Output& output, const bool& wants_more) {
    const Settings settings = WithoutTrace(job_.options_->settings);
    Pipeline pipeline(settings, &output);
    for (uint64_t offset = 0; offset < read_bytes_ && wants_more && read_again_.ok(); offset += kReadBytes) {
      const auto size = static_cast<size_t>(std::min<uint64_t>(kReadBytes, read_bytes_ - offset));
      read_again_ = job_.input_.value().ReadAt(offset, pipeline.Space(size).first(size));
      if (read_again_.ok()) pipeline.Commit(size);
    }
    if (wants_more) pipeline.Finish();
  }

  const FileJob& job_;
  SecondReading again_{[this](Output& output, const bool& wants_more) { ReadAgain(output, wants_more); }};
  absl::Status read_again_;
  Pipeline pipeline_;
  std::optional<Sha256> hash_;
  uint64_t read_bytes_ = 0;
  Finding growth_{Code::kInputGrew};
};

absl::StatusOr<FileJob> FileJob::Open(const Task& task, const JobOptions& options) {
  if (!task.status.ok()) return task.status;
  FileJob job(task, options);
  const absl::StatusOr<FileInfo> input = job.OpenInput();
  if (!input.ok()) return input.status();
  job.input_bytes_ = input->size_bytes;
  if (absl::Status opened = task.output.empty() ? absl::OkStatus() : job.OpenOutputs(*input); !opened.ok())
    return opened;
  if (task.joined.empty()) return job;
  job.joined_ = std::make_unique<FileBundle>(options.on_read);
  const bool writes_file = job.output_ && !job.output_->IsStream();
  if (options.settings.carve) job.joined_->OpenScratch(writes_file ? FolderOf(task.output) : TemporaryFolder());
  return job;
}

// Joined files count as one that has their total size, and only the permissions that they all have.
absl::StatusOr<FileInfo> FileJob::OpenInput() {
  if (task_->joined.empty() && task_->bundle == nullptr) {
    absl::StatusOr<File> file = File::OpenToRead(task_->input);
    if (!file.ok()) return file.status();
    return input_.emplace(*std::move(file)).Info();
  }
  FileInfo total{.kind = FileKind::kRegular, .permissions = 0777};
  for (const std::string& path : FilesOf(*task_)) {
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
  absl::StatusOr<Outcome> outcome;
  if (task_->bundle != nullptr) {
    outcome = ReadEntry(*task_->bundle, task_->entry);
  } else {
    outcome = joined_ ? ReadJoined() : ReadOne();
  }
  if (!outcome.ok()) return outcome;
  outcome->report.sandbox = options_->sandbox;
  outcome->report.command = options_->command;
  outcome->report.started = options_->started;
  if (!output_) return outcome;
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
  const bool has_size = reads_named_file();
  const absl::Status fed =
      has_size ? reading.FeedFile(file, task_->input, input_bytes_) : reading.Feed(file, input_bytes_).status();
  if (!fed.ok()) return fed;

  absl::StatusOr<Report> finished = reading.Finish();
  if (!finished.ok()) return finished.status();
  Outcome outcome{*std::move(finished)};
  Report& report = outcome.report;
  // Cutting a file that is still being written would lose what came since, and a FIFO or device cannot be cut.
  const bool can_be_cut = report.Find(Code::kInputGrew) == nullptr && (has_size || !is_named);
  const bool keeps_a_packet =
      report.packets > (options_->settings.partial == Partial::kDrop ? 0 : report.partial_packets);
  if (!can_be_cut || !keeps_a_packet) report.truncation.reset();
  if (has_size && !report.sha256.empty() && report.Find(Code::kArchiveUnpacked) != nullptr) {
    if (absl::Status hashed = HashMembers(file, report); !hashed.ok()) return hashed;
  }
  return outcome;
}

absl::Status FileJob::HashMembers(const File& file, Report& report) const {
  FileBundle files;
  files.Add(task_->input, file, input_bytes_);
  absl::Status listed = files.List({.open_archives = true, .hash = true, .settings = options_->settings});
  std::set<ExhibitPtr> seen;
  for (const Entry& entry : files.bundle().entries()) {
    for (const ExhibitPtr& origin : entry.Origins()) {
      if (origin->kind != Exhibit::Kind::kMember || origin->sha256.empty() || !seen.insert(origin).second) continue;
      report.members.push_back({origin->name, origin->size_bytes, origin->sha256});
    }
  }
  return listed;
}

absl::StatusOr<Outcome> FileJob::ReadJoined() {
  for (const std::string& path : task_->joined) joined_->Add({path, path});
  if (absl::Status listed = joined_->List(options_->ForBundle(Joining::kAll)); !listed.ok()) return listed;
  absl::StatusOr<Outcome> outcome = ReadEntry(*joined_, 0);
  if (!outcome.ok()) return outcome;
  outcome->report.path = task_->input;
  for (const ExhibitPtr& other : joined_->bundle().entries().front().left_out) {
    if (other->kind != Exhibit::Kind::kFile) continue;  // the report names a member
    outcome->warnings.push_back(
        Formatted("'%s' is left out of the join: it is %s", Printable(other->name), other->traits.foreign_name));
  }
  return outcome;
}

absl::StatusOr<Outcome> FileJob::ReadEntry(FileBundle& files, size_t index) {
  const Entry& entry = files.bundle().entries()[index];
  // The hash of the pieces together is that of the file that was split. Of several files it would match nothing.
  std::optional<Sha256> hash;
  if (options_->hash && entry.files.size() == 1 && !entry.files.front().first().traits.is_among_other_bytes)
    hash.emplace();
  Outcome outcome{files.bundle().Read(index, options_->settings, output_.get(), [&](Bytes bytes) {
    if (hash) hash->Add(bytes);
    return files.ok() && (!output_ || output_->status().ok());
  })};
  if (absl::Status read = files.TakeStatus(); !read.ok()) return read;
  Report& report = outcome.report;
  if (hash && report.verdict != Verdict::kRefused) report.sha256 = hash->Finish();
  NoteGrowth(entry, options_->settings, report);
  const bool is_no_capture = report.verdict == Verdict::kNotACapture || report.verdict == Verdict::kEmpty;
  outcome.is_bystander = is_no_capture && entry.is_inside && entry.lost.empty();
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
  if (status.ok() && options_->settings.to == Format::kPcap) status = output_->RemoveStaleFiles();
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
