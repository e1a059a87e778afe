#include "pcapmend/job/plan.h"

#include <algorithm>
#include <cerrno>

#include "absl/strings/str_cat.h"
#include "pcapmend/io/folder.h"
#include "pcapmend/io/paths.h"
#include "pcapmend/job/own_report.h"
#include "pcapmend/report/escape.h"
#include "pcapmend/report/formatted.h"

namespace pcapmend {
namespace {

std::optional<FileId> FolderId(const std::string& path) {
  const std::optional<FileInfo> info = path == kStandardStream ? std::nullopt : Inspect(path);
  if (!info || info->kind != FileKind::kFolder) return std::nullopt;
  return info->id;
}

// Where a repair of several files writes.
struct OutputFolder {
  std::string path;
  FileId id;
  std::optional<Format> format;
};

bool IsExcluded(const std::string& path, const Request& request) {
  return std::any_of(request.exclude.begin(), request.exclude.end(),
                     [&](const std::string& glob) { return MatchesGlob(glob, path); });
}

void AddFolder(const std::string& folder, const Request& request, const OutputFolder* outputs, Plan& plan) {
  FolderListing listing = WalkFolder(folder, outputs ? std::optional(outputs->id) : std::nullopt);
  plan.is_batch = true;
  plan.skipped += listing.skipped;
  for (FolderEntry& entry : listing.entries) {
    Task task{.input = JoinPath(folder, entry.name), .status = std::move(entry.status)};
    if (IsExcluded(entry.name, request)) {
      ++plan.excluded;
      continue;
    }
    if (task.input.ends_with(kReportSuffix) && KindOfOwnReport(task.input) == ReportKind::kJson) {
      ++plan.skipped;
      continue;
    }
    if (outputs) task.output = JoinPath(outputs->path, OutputName(entry.name, "", outputs->format));
    plan.tasks.push_back(std::move(task));
  }
}

Plan PlanPaths(const Request& request, const OutputFolder* outputs) {
  Plan plan{.is_batch = request.paths.size() > 1};
  for (const std::string& path : request.paths) {
    if (FolderId(path)) {
      AddFolder(path, request, outputs, plan);
    } else if (plan.is_batch && IsExcluded(std::string(BaseName(path)), request)) {
      ++plan.excluded;
    } else {
      Task& task = plan.tasks.emplace_back(Task{.input = path});
      if (outputs) task.output = JoinPath(outputs->path, OutputName(BaseName(path), kRepairedTag, outputs->format));
    }
    if (plan.is_batch && path != kStandardStream) plan.access.grants.push_back({path, Access::kRead});
  }
  return plan;
}

// Both a.pcap and a.pcap.gz would be written to a.pcap. The later one gets a.2.pcap, unless another file wants that.
void NumberRepeatedOutputs(std::vector<Task>& tasks) {
  std::set<std::string> taken;
  std::vector<Task*> repeated;
  for (Task& task : tasks) {
    if (!taken.insert(ComparableName(task.output)).second) repeated.push_back(&task);
  }
  for (Task* task : repeated) {
    const std::string wanted = task->output;
    for (size_t number = 2; !taken.insert(ComparableName(task->output)).second; ++number) {
      task->output = OutputName(wanted, absl::StrCat(".", number), std::nullopt);
    }
  }
}

void MakeOutputFolders(std::vector<Task>& tasks) {
  std::string made;
  for (Task& task : tasks) {
    if (task.output.empty()) continue;
    const std::string folder = FolderOf(task.output);
    if (task.status.ok() && folder != made) task.status = MakeFolder(folder);
    if (task.status.ok()) made = folder;
  }
}

// A device or a FIFO can only be read once, from its start.
bool IsRegularOrMissing(const Task& task) {
  const std::optional<FileInfo> info = Inspect(task.input);
  return !info || info->kind != FileKind::kOther;
}

absl::StatusOr<Plan> PlanIntoFolder(const Request& request) {
  const std::vector<std::string>& paths = request.paths;
  const std::string& folder = request.output;
  const bool looks_like_a_file = HasCaptureExtension(folder) && !FolderId(folder);
  if (absl::Status made = MakeFolder(folder); !made.ok()) return made;
  const OutputFolder outputs{folder, FolderId(folder).value_or(FileId()), request.format};
  if (std::any_of(paths.begin(), paths.end(), [&](const std::string& path) { return FolderId(path) == outputs.id; })) {
    return UsageError("the output folder '" + Printable(folder) + "' is an input; name another with -o");
  }
  Plan plan = PlanPaths(request, &outputs);
  if (looks_like_a_file) {
    plan.warnings.push_back(
        Formatted("'%s' becomes a folder, with one output for each input; to write a single capture, add --join",
                  Printable(folder)));
  }
  const bool can_be_listed = std::all_of(plan.tasks.begin(), plan.tasks.end(), IsRegularOrMissing);
  if (request.join && !can_be_listed) return UsageError("--join takes only regular files; save the input to one first");
  if (can_be_listed && (request.join || request.carve)) {
    if (!plan.is_batch) plan.access.grants.push_back({paths.front(), Access::kRead});
    plan.is_batch = true;
    plan.bundle_folder = folder;
    plan.access.may_make_folders = true;
  } else {
    NumberRepeatedOutputs(plan.tasks);
    MakeOutputFolders(plan.tasks);
  }
  if (plan.is_batch) {
    plan.access.grants.push_back({folder, Access::kCreate});
    plan.access.may_remove = true;
  }
  return plan;
}

// Each file is read twice, once to find its place in the order.
absl::Status RequireRegularFile(const Task& task, std::set<FileId>& seen) {
  if (!task.status.ok()) return task.status;
  const std::optional<FileInfo> info = task.input == kStandardStream ? FileInfo() : Inspect(task.input);
  if (!info) return IoError("read", task.input, errno);
  if (info->kind != FileKind::kRegular) {
    return UsageError(
        Formatted("--join takes only regular files, and '%s' is none; save it to a file first", Printable(task.input)));
  }
  if (seen.insert(info->id).second) return {};
  return UsageError(Formatted("'%s' would be joined twice; name each file once", Printable(task.input)));
}

bool IsEarlierOutput(const std::string& path) {
  const std::string_view name = BaseName(path);
  if (name.ends_with(kRepairedTag) || name.find(std::string(kRepairedTag) + ".") != std::string_view::npos) return true;
  return KindOfOwnReport(path + std::string(kReportSuffix)) == ReportKind::kJson;
}

// An earlier output among its own inputs would repeat their packets. A folder of nothing but outputs is meant.
void SkipEarlierOutputs(const Request& request, Plan& plan) {
  const std::set<std::string_view> named(request.paths.begin(), request.paths.end());
  const auto is_wanted = [&](const Task& task) { return named.contains(task.input) || !IsEarlierOutput(task.input); };
  const auto outputs = std::stable_partition(plan.tasks.begin(), plan.tasks.end(), is_wanted);
  if (outputs == plan.tasks.begin()) return;
  for (auto task = outputs; task != plan.tasks.end(); ++task) {
    plan.warnings.push_back(Formatted(
        "'%s' is left out of the join: it is an earlier output; to join it, name the files and not the folder",
        Printable(task->input)));
  }
  plan.tasks.erase(outputs, plan.tasks.end());
}

absl::StatusOr<Plan> PlanJoin(const Request& request) {
  Plan plan = PlanPaths(request, nullptr);
  SkipEarlierOutputs(request, plan);
  Task join{.input = request.paths.front(), .output = request.output};
  std::set<FileId> seen;
  for (Task& task : plan.tasks) {
    if (absl::Status regular = RequireRegularFile(task, seen); !regular.ok()) return regular;
    join.joined.push_back(std::move(task.input));
  }
  if (join.joined.empty()) return UsageError("--join found no file; name the pieces, or the folder that holds them");
  if (!plan.is_batch) plan.access.grants.push_back({join.input, Access::kRead});
  plan.tasks = {std::move(join)};
  plan.is_batch = false;
  return plan;
}

}  // namespace

absl::StatusOr<Plan> PlanCheck(const Request& request) {
  if (request.join) return PlanJoin(request);
  if (std::count(request.paths.begin(), request.paths.end(), kStandardStream) > 1) {
    return UsageError("standard input can be read only once; give '-' once");
  }
  return PlanPaths(request, nullptr);
}

absl::StatusOr<Plan> PlanRepair(const Request& request) {
  const std::vector<std::string>& paths = request.paths;
  const std::string& output = request.output;
  if (request.join && output.empty()) {
    return UsageError("--join needs -o FILE for a single capture, or -o FOLDER/ for one of each set of files");
  }
  if (request.join && !output.ends_with('/') && !FolderId(output)) return PlanJoin(request);
  const bool is_batch = paths.size() > 1 || FolderId(paths.front());
  const bool into_folder = is_batch || output.ends_with('/') || FolderId(output);
  if (std::count(paths.begin(), paths.end(), kStandardStream) > 0 && (into_folder || output.empty())) {
    return UsageError("standard input has no name for its output; repair it alone, with -o FILE or -o -");
  }
  if (is_batch && (output.empty() || output == kStandardStream)) {
    return UsageError("a folder or several inputs need -o FOLDER; to write a single capture, use --join and -o FILE");
  }
  if (into_folder) return PlanIntoFolder(request);
  return Plan{
      .tasks = {{paths.front(), output.empty() ? OutputName(paths.front(), kRepairedTag, request.format) : output}}};
}

absl::Status PlanEntries(const BundleOptions& options, FileBundle& files, Plan& plan) {
  std::vector<Task> tasks;
  const size_t folder_size = JoinPath(plan.bundle_folder, "").size();
  for (Task& task : plan.tasks) {
    if (task.status.ok()) task.status = File::OpenToRead(task.input).status();
    if (task.status.ok()) {
      files.Add({task.input, task.output.substr(folder_size)});
    } else {
      tasks.push_back(std::move(task));
    }
  }
  if (absl::Status listed = files.List(options); !listed.ok()) return listed;
  const std::vector<Entry>& entries = files.bundle().entries();
  for (size_t index = 0; index < entries.size(); ++index) {
    const Entry& entry = entries[index];
    const std::string output = entry.HoldsNoCapture() ? "" : JoinPath(plan.bundle_folder, entry.output_name);
    tasks.push_back({.input = entry.name, .output = output, .bundle = &files, .entry = index});
  }
  plan.tasks = std::move(tasks);
  MakeOutputFolders(plan.tasks);
  return {};
}

void Protect(const std::string& path, std::set<FileId>& inputs) {
  if (path != kStandardStream) {
    if (const std::optional<FileInfo> info = Inspect(path)) inputs.insert(info->id);
    return;
  }
  // One socket or terminal may well be both standard input and standard output.
  const absl::StatusOr<FileInfo> info = File::OpenToRead(path)->Info();
  if (info.ok() && info->kind == FileKind::kRegular) inputs.insert(info->id);
}

}  // namespace pcapmend
