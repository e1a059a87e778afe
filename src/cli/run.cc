#include "cli/run.h"

#include <algorithm>
#include <chrono>
#include <memory>
#include <utility>

#include "cli/arguments.h"
#include "cli/console.h"
#include "cli/tally.h"
#include "pcapmend/io/interrupt.h"
#include "pcapmend/io/paths.h"
#include "pcapmend/io/process.h"
#include "pcapmend/job/file_job.h"
#include "pcapmend/job/in_order.h"
#include "pcapmend/job/own_report.h"
#include "pcapmend/job/plan.h"
#include "pcapmend/report/escape.h"
#include "pcapmend/report/explain.h"
#include "pcapmend/report/formatted.h"
#include "pcapmend/report/html.h"
#include "pcapmend/report/json.h"
#include "pcapmend/report/text.h"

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

ReportKind KindOfReport(const std::string& path) {
  if (path.empty()) return ReportKind::kNone;
  const std::string extension = Extension(path);
  if (extension == ".json") return ReportKind::kJson;
  if (extension == ".jsonl" || extension == ".ndjson") return ReportKind::kJsonLines;
  return extension == ".html" || extension == ".htm" ? ReportKind::kHtml : ReportKind::kText;
}

Invocation InvocationOf(const Arguments& arguments, const Plan& plan) {
  Invocation invocation = arguments.invocation;
  invocation.batch = plan.is_batch;
  invocation.operands = arguments.request.paths;
  return invocation;
}

Time Now() {
  const auto since_1970 = std::chrono::system_clock::now().time_since_epoch();
  return {std::chrono::duration_cast<std::chrono::seconds>(since_1970).count()};
}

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
                 .report_beside = !arguments.no_report && arguments.report.empty(),
                 .hash = arguments.hash},
        invocation_(InvocationOf(arguments, plan_)),
        printed_style_{console.color(), invocation_},
        saved_style_{false, invocation_},
        threads_(arguments.jobs > 0 ? arguments.jobs : UsableProcessors()),
        tally_(plan_, invocation_) {
    options_.second_thread = threads_ > plan_.tasks.size();
    if (arguments.hash) {
      options_.command = arguments.words;
      options_.started = Now();
    }
    options_.settings.charts = report_kind_ == ReportKind::kHtml;
    if (arguments.quiet || !console.can_show_progress()) return;
    options_.on_read = [&console](uint64_t bytes) { console.Advance(bytes); };
    if (plan_.is_batch) return;
    options_.on_compress = [&console](uint64_t done, uint64_t total) { console.ShowCompression(done, total); };
  }

  int Run() {
    absl::Status ready = OpenFiles();
    if (ready.ok()) ready = ShutSandbox();
    if (ready.ok()) ready = SetLike();
    if (!ready.ok()) return Fail(ready, console_);
    for (const std::string& warning : plan_.warnings) console_.Complain(warning);
    StartProgress();
    if (absl::Status listed = ListBundle(); !listed.ok()) return Fail(listed, console_);
    RunInOrder(plan_.tasks.size(), threads_, [this](size_t index) { return Work(plan_.tasks[index]); });
    if (!tally_.has_outputs()) exit_status_ = std::max(exit_status_, bystanders_status_);
    if (console_.ok()) Conclude();
    if (WasInterrupted()) console_.Complain("interrupted; this covers the input up to then");
    return std::max(exit_status_, EndOfText(console_));
  }

 private:
  bool prints_text() const { return !arguments_.json && !arguments_.quiet; }

  // All that is known in advance is opened here, so that the sandbox need not grant it.
  absl::Status OpenFiles() {
    if (arguments_.invocation.repair || report_kind_ != ReportKind::kNone) {
      for (const Task& task : plan_.tasks) {
        Protect(task.input, options_.inputs);
        for (const std::string& path : task.joined) Protect(path, options_.inputs);
      }
    }
    if (!arguments_.like.empty()) {
      Protect(arguments_.like, options_.inputs);
      sibling_ = File::OpenToRead(arguments_.like);
      if (!sibling_.ok()) return sibling_.status();
    }
    if (!plan_.bundle_folder.empty()) bundle_.emplace(options_.on_read).OpenScratch(plan_.bundle_folder);
    if (!plan_.is_batch) {
      lone_job_ = FileJob::Open(plan_.tasks.front(), options_);
      if (!lone_job_.ok()) return lone_job_.status();
      lone_job_->RequestAccess(plan_.access);
      lone_job_->DeferInterrupt();
    }
    return report_kind_ == ReportKind::kNone ? absl::OkStatus() : OpenReportFile();
  }

  absl::Status OpenReportFile() {
    const auto takes_report_name = [&](const Task& task) {
      return Destination::AreSame(task.output, arguments_.report);
    };
    if (std::any_of(plan_.tasks.begin(), plan_.tasks.end(), takes_report_name)) {
      return UsageError(Formatted("the report and a capture would both go to '%s'; give --report another path",
                                  Printable(arguments_.report)));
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
                                  "; use --sandbox auto to continue without it");
  }

  absl::Status SetLike() {
    if (arguments_.like.empty()) return {};
    const absl::StatusOr<Sibling> sibling = ReadSibling(*sibling_, arguments_.like);
    if (sibling.ok()) options_.settings.like = *sibling;
    return sibling.status();
  }

  // The members of an archive are read in its order, so one thread takes them all.
  absl::Status ListBundle() {
    if (!bundle_) return {};
    options_.second_thread = std::exchange(threads_, 1) > 1;
    const Joining joining = arguments_.request.join ? Joining::kRelated : Joining::kNone;
    return PlanEntries(options_.ForBundle(joining), *bundle_, plan_);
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

  // Runs on any thread. What it returns runs in the order of the tasks.
  Delivery Work(const Task& task) {
    absl::StatusOr<FileJob> job = plan_.is_batch ? FileJob::Open(task, options_) : std::move(lone_job_);
    absl::StatusOr<Outcome> outcome = job.ok() ? job->Run() : job.status();
    if (!outcome.ok()) return [this, status = outcome.status()] { return DeliverFailure(status); };
    std::string text;
    if (arguments_.json) {
      text = RenderJson(outcome->report);
    } else if (prints_text()) {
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
    tally_.Add(outcome.report);
    int& status = outcome.is_bystander ? bystanders_status_ : exit_status_;
    status = std::max(status, ExitStatus(outcome.report, arguments_.invocation));
    // A file system may take two names for one, and with --force a later member would replace this output.
    for (const WrittenFile& file : outcome.report.outputs) {
      if (bundle_) Protect(file.path, options_.inputs);
    }
    if (!text.empty()) console_.Print(text);
    for (const std::string& warning : outcome.warnings) console_.Complain(warning);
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
    if (plan_.is_batch) Summarize();
    if (report_file_ == nullptr || (!plan_.is_batch && tally_.has_failures())) return;
    if (report_kind_ == ReportKind::kHtml) WriteReport(RenderHtml(page_reports_, invocation_));
    absl::Status saved = report_file_->Finish();
    if (saved.ok()) saved = report_file_->Publish();
    if (!saved.ok()) {
      exit_status_ = std::max(exit_status_, Fail(saved, console_));
    } else if (prints_text() && !report_file_->IsStream() && console_.Flush().ok()) {
      console_.Complain(Formatted("wrote the report to '%s'", Printable(arguments_.report)));
    }
  }

  void Summarize() {
    const std::vector<Step> steps = tally_.Steps();
    const std::string line = tally_.Summary();
    if (report_kind_ == ReportKind::kText) WriteReport(RenderSteps(steps, false) + line + "\n");
    if (prints_text()) {
      console_.Print(RenderSteps(steps, console_.color()) + line + "\n");
    } else if (!arguments_.quiet) {
      console_.Complain(line);
    }
  }

  const Arguments& arguments_;
  Plan plan_;
  Console& console_;
  ReportKind report_kind_;
  JobOptions options_;
  Invocation invocation_;
  TextStyle printed_style_;
  TextStyle saved_style_;
  size_t threads_;

  absl::StatusOr<File> sibling_;
  std::optional<FileBundle> bundle_;
  absl::StatusOr<FileJob> lone_job_;
  std::unique_ptr<Destination> report_file_;

  std::vector<Report> page_reports_;
  Tally tally_;
  int exit_status_ = 0;
  int bystanders_status_ = 0;  // counts only where no capture was found at all
};

int CheckOrRepair(const Arguments& arguments, Console& console) {
  absl::StatusOr<Plan> plan =
      arguments.invocation.repair ? PlanRepair(arguments.request) : PlanCheck(arguments.request);
  if (!plan.ok()) return Fail(plan.status(), console);
  const int status = Session(arguments, *std::move(plan), console).Run();
  ResumeInterrupt();
  return status;
}

}  // namespace

int Run(std::vector<std::string> words) {
  absl::StatusOr<Arguments> arguments = ParseArguments(words);
  if (!arguments.ok()) {
    Console console(File::StandardError(), ColorMode::kNever);
    return Fail(arguments.status(), console);
  }
  arguments->words = std::move(words);
  const bool output_is_taken =
      Destination::IsStandardOutput(arguments->request.output) || Destination::IsStandardOutput(arguments->report);
  Console console(output_is_taken ? File::StandardError() : File::StandardOutput(), arguments->color);
  if (arguments->command == Command::kPrint) {
    console.Print(arguments->text);
  } else if (arguments->command == Command::kExplain) {
    const std::string& topic = arguments->topic;
    console.Print(topic.empty() ? ExplainAll(console.color()) : ExplainTopic(topic, console.color()));
  } else {
    return CheckOrRepair(*arguments, console);
  }
  return EndOfText(console);
}

}  // namespace pcapmend::cli
