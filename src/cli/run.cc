#include "cli/run.h"

#include <algorithm>
#include <array>
#include <memory>
#include <utility>

#include "cli/arguments.h"
#include "cli/console.h"
#include "pcapmend/io/paths.h"
#include "pcapmend/io/process.h"
#include "pcapmend/job/file_job.h"
#include "pcapmend/job/in_order.h"
#include "pcapmend/job/plan.h"
#include "pcapmend/report/escape.h"
#include "pcapmend/report/explain.h"
#include "pcapmend/report/html.h"
#include "pcapmend/report/json.h"
#include "pcapmend/report/text.h"
#include "pcapmend/report/units.h"

namespace pcapmend::cli {
namespace {

int ExitStatus(const Report& report, const Invocation& invocation) {
  if (report.verdict == Verdict::kRefused) return 3;
  if (!HasOutput(report.verdict)) return 2;
  if (invocation.repair) return 0;
  return report.verdict != Verdict::kValid || (invocation.strict && report.Has(Severity::kWarning)) ? 1 : 0;
}

int Fail(const absl::Status& status, Console& console) {
  console.Complain(std::string(status.message()));
  return absl::IsInvalidArgument(status) ? kExitUsage : kExitIo;
}

// A reader that has seen enough, as `head` has, wants no complaint.
int EndOfText(Console& console) {
  const absl::Status status = console.Flush();
  if (status.ok()) return 0;
  return absl::IsCancelled(status) ? kExitIo : Fail(status, console);
}

enum class ReportKind : uint8_t { kNone, kText, kJson, kJsonLines, kHtml };

ReportKind KindOfReport(const std::string& path) {
  if (path.empty()) return ReportKind::kNone;
  const std::string extension = Extension(path);
  if (extension == ".json") return ReportKind::kJson;
  if (extension == ".jsonl" || extension == ".ndjson") return ReportKind::kJsonLines;
  return extension == ".html" || extension == ".htm" ? ReportKind::kHtml : ReportKind::kText;
}

// What became of the files of a batch.
class Tally {
 public:
  void Add(Verdict verdict) { ++verdicts_[static_cast<size_t>(verdict)]; }
  void AddFailure() { ++failures_; }
  bool has_failures() const { return failures_ > 0; }

  std::string Summary(const Plan& plan, bool repair) const {
    std::string counts;
    uint64_t written = 0;
    for (size_t i = 0; i < verdicts_.size(); ++i) {
      const auto verdict = static_cast<Verdict>(i);
      if (verdicts_[i] > 0) AppendItem(counts, Grouped(verdicts_[i]) + " " + std::string(Name(verdict)));
      if (HasOutput(verdict)) written += verdicts_[i];
    }
    if (failures_ > 0) AppendItem(counts, Grouped(failures_) + " failed");
    std::string line = Counted(plan.tasks.size(), "file") + (counts.empty() ? "" : ": " + counts);
    if (repair) line += "; " + Grouped(written) + " written";
    if (plan.skipped > 0) line += "; " + Grouped(plan.skipped) + " skipped (links, special files and reports)";
    return line;
  }

 private:
  std::array<uint64_t, static_cast<size_t>(Verdict::kRefused) + 1> verdicts_{};
  uint64_t failures_ = 0;
};

// One run of check or repair.
class Session {
 public:
  Session(const Arguments& arguments, Plan plan, Console& console)
      : arguments_(arguments),
        plan_(std::move(plan)),
        console_(console),
        report_kind_(KindOfReport(arguments.report)),
        options_{.settings = arguments.settings,
                 .force = arguments.force,
                 .report_beside = !arguments.no_report && arguments.report.empty()},
        printed_style_{console.color(), arguments.invocation},
        saved_style_{false, arguments.invocation},
        threads_(arguments.jobs > 0 ? arguments.jobs : UsableProcessors()) {
    options_.second_thread = threads_ > plan_.tasks.size();
    options_.settings.charts = report_kind_ == ReportKind::kHtml;
    if (arguments.quiet || !console.can_show_progress()) return;
    options_.on_read = [&console](uint64_t bytes) { console.Advance(bytes); };
    if (plan_.is_batch) return;
    options_.on_compress = [&console](uint64_t done, uint64_t total) { console.ShowCompression(done, total); };
  }

  int Run() {
    absl::Status ready = OpenFiles();
    if (ready.ok()) ready = ShutSandbox();
    if (ready.ok()) ready = ReadSibling();
    if (!ready.ok()) return Fail(ready, console_);
    StartProgress();
    RunInOrder(plan_.tasks.size(), threads_, [this](size_t index) { return Work(plan_.tasks[index]); });
    if (console_.ok()) Conclude();
    return std::max(exit_status_, EndOfText(console_));
  }

 private:
  // All that is known in advance is opened here, so that the sandbox need not grant it.
  absl::Status OpenFiles() {
    if (arguments_.invocation.repair || report_kind_ != ReportKind::kNone) {
      for (const Task& task : plan_.tasks) Protect(task.input, options_.inputs);
    }
    if (!arguments_.like.empty()) {
      Protect(arguments_.like, options_.inputs);
      sibling_ = File::OpenToRead(arguments_.like);
      if (!sibling_.ok()) return sibling_.status();
    }
    if (!plan_.is_batch) {
      lone_job_ = Open(plan_.tasks.front());
      if (!lone_job_.ok()) return lone_job_.status();
      lone_job_->RequestAccess(plan_.access);
    }
    return report_kind_ == ReportKind::kNone ? absl::OkStatus() : OpenReportFile();
  }

  absl::Status OpenReportFile() {
    const auto takes_report_name = [&](const Task& task) {
      return Destination::AreSame(task.output, arguments_.report);
    };
    if (std::any_of(plan_.tasks.begin(), plan_.tasks.end(), takes_report_name)) {
      return UsageError("the report and a capture would both go to '" + Printable(arguments_.report) +
                        "'; give --report another path");
    }
    absl::StatusOr<std::unique_ptr<Destination>> file = OpenReport(arguments_.report, options_);
    if (!file.ok()) return file.status();
    report_file_ = *std::move(file);
    report_file_->RequestAccess(plan_.access);
    return {};
  }

  absl::Status ShutSandbox() {
    if (arguments_.sandbox == SandboxMode::kOff) return {};
    Sandbox sandbox = EnterSandbox(plan_.access);
    options_.sandbox = std::move(sandbox.in_force);
    if (sandbox.shortfall.empty() || arguments_.sandbox == SandboxMode::kAuto) return {};
    return absl::UnavailableError("no full sandbox: " + sandbox.shortfall +
                                  "; use --sandbox auto to go on with what there is");
  }

  absl::Status ReadSibling() {
    if (arguments_.like.empty()) return {};
    absl::StatusOr<std::vector<Interface>> interfaces = ReadSiblingInterfaces(*sibling_, arguments_.like);
    if (interfaces.ok()) options_.settings.like = *interfaces;
    return interfaces.status();
  }

  void StartProgress() {
    if (!options_.on_read) return;
    // A live pipe has no end, and the program behind it prints to the same terminal.
    if (lone_job_.ok() && lone_job_->writes_stream() && lone_job_->input_bytes() == 0) return;
    uint64_t total_bytes = lone_job_.ok() ? lone_job_->input_bytes() : 0;
    for (const Task& task : plan_.tasks) {
      if (plan_.is_batch) total_bytes += Inspect(task.input).value_or(FileInfo()).size_bytes;
    }
    console_.StartProgress(total_bytes);
  }

  absl::StatusOr<FileJob> Open(const Task& task) const {
    if (!task.status.ok()) return task.status;
    return FileJob::Open(task.input, task.output, options_);
  }

  // Runs on any thread. What it returns runs in the order of the tasks.
  Delivery Work(const Task& task) {
    absl::StatusOr<FileJob> job = plan_.is_batch ? Open(task) : std::move(lone_job_);
    absl::StatusOr<Outcome> outcome = job.ok() ? job->Run() : job.status();
    if (!outcome.ok()) return [this, status = outcome.status()] { return DeliverFailure(status); };
    std::string text;
    if (arguments_.json) {
      text = RenderJson(outcome->report);
    } else if (!arguments_.quiet) {
      text = RenderText(outcome->report, printed_style_);
    }
    return [this, done = *std::move(outcome), printed = std::move(text)]() mutable { return Deliver(done, printed); };
  }

  bool DeliverFailure(const absl::Status& status) {
    tally_.AddFailure();
    exit_status_ = std::max(exit_status_, Fail(status, console_));
    return console_.ok();
  }

  bool Deliver(Outcome& outcome, const std::string& text) {
    tally_.Add(outcome.report.verdict);
    exit_status_ = std::max(exit_status_, ExitStatus(outcome.report, arguments_.invocation));
    if (!text.empty()) console_.Print(text);
    if (outcome.input_changed) {
      console_.Complain("'" + Printable(outcome.report.path) +
                        "' changed while it was read, so this covers only what was read; run again once its writer"
                        " has stopped");
    }
    Save(outcome.report);
    return console_.ok();
  }

  void Save(Report& report) {
    if (report_kind_ == ReportKind::kHtml) {
      page_reports_.push_back(std::move(report));
    } else if (report_kind_ == ReportKind::kText) {
      WriteReport(RenderText(report, saved_style_));
    } else if (report_kind_ != ReportKind::kNone) {
      const bool indented = report_kind_ == ReportKind::kJson && !plan_.is_batch;
      WriteReport(RenderJson(report, indented ? JsonLayout::kIndented : JsonLayout::kOneLine));
    }
  }

  void WriteReport(const std::string& text) { report_file_->Write(AsBytes(text), std::nullopt); }

  void Conclude() {
    if (plan_.is_batch) Summarize(tally_.Summary(plan_, arguments_.invocation.repair));
    if (report_file_ == nullptr || (!plan_.is_batch && tally_.has_failures())) return;
    if (report_kind_ == ReportKind::kHtml) WriteReport(RenderHtml(page_reports_, arguments_.invocation));
    absl::Status saved = report_file_->Finish();
    if (saved.ok()) saved = report_file_->Publish();
    if (!saved.ok()) exit_status_ = std::max(exit_status_, Fail(saved, console_));
  }

  void Summarize(const std::string& line) {
    if (report_kind_ == ReportKind::kText) WriteReport(line + "\n");
    if (arguments_.quiet) return;
    arguments_.json ? console_.Complain(line) : console_.Print(line + "\n");
  }

  const Arguments& arguments_;
  Plan plan_;
  Console& console_;
  ReportKind report_kind_;
  JobOptions options_;
  TextStyle printed_style_;
  TextStyle saved_style_;
  size_t threads_;

  absl::StatusOr<File> sibling_;
  absl::StatusOr<FileJob> lone_job_;
  std::unique_ptr<Destination> report_file_;

  std::vector<Report> page_reports_;
  Tally tally_;
  int exit_status_ = 0;
};

int CheckOrRepair(const Arguments& arguments, Console& console) {
  const Settings& settings = arguments.settings;
  absl::StatusOr<Plan> plan =
      arguments.invocation.repair
          ? PlanRepair(arguments.paths, arguments.output, settings.annotate ? Format::kPcapng : settings.to)
          : PlanCheck(arguments.paths);
  if (!plan.ok()) return Fail(plan.status(), console);
  return Session(arguments, *std::move(plan), console).Run();
}

}  // namespace

int Run(std::vector<std::string> words) {
  const absl::StatusOr<Arguments> arguments = ParseArguments(std::move(words));
  if (!arguments.ok()) {
    Console console(File::StandardError(), ColorMode::kNever);
    return Fail(arguments.status(), console);
  }
  const bool output_is_taken =
      Destination::IsStandardOutput(arguments->output) || Destination::IsStandardOutput(arguments->report);
  Console console(output_is_taken ? File::StandardError() : File::StandardOutput(), arguments->color);
  if (arguments->command == Command::kPrint) {
    console.Print(arguments->text);
  } else if (arguments->command == Command::kExplain) {
    console.Print(arguments->code ? Explain(*arguments->code, console.color()) : ExplainAll(console.color()));
  } else {
    return CheckOrRepair(*arguments, console);
  }
  return EndOfText(console);
}

}  // namespace pcapmend::cli
