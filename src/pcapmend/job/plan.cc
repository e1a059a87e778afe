#include "pcapmend/job/plan.h"

#include <algorithm>

#include "pcapmend/io/folder.h"
#include "pcapmend/io/paths.h"
#include "pcapmend/job/file_job.h"
#include "pcapmend/report/escape.h"

namespace pcapmend {
namespace {

constexpr std::string_view kRepairedTag = ".repaired";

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

void AddFolder(const std::string& folder, const OutputFolder* outputs, Plan& plan) {
  FolderListing listing = WalkFolder(folder, outputs ? std::optional(outputs->id) : std::nullopt);
  plan.is_batch = true;
  plan.skipped += listing.skipped;
  for (FolderEntry& entry : listing.entries) {
    Task task{.input = JoinPath(folder, entry.name), .status = std::move(entry.status)};
    if (task.input.ends_with(kReportSuffix) && HoldsReport(task.input)) {
      ++plan.skipped;
      continue;
    }
    if (outputs) task.output = JoinPath(outputs->path, OutputName(entry.name, "", outputs->format));
    plan.tasks.push_back(std::move(task));
  }
}

Plan PlanPaths(const std::vector<std::string>& paths, const OutputFolder* outputs) {
  Plan plan{.is_batch = paths.size() > 1};
  for (const std::string& path : paths) {
    if (FolderId(path)) {
      AddFolder(path, outputs, plan);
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
    if (!taken.insert(task.output).second) repeated.push_back(&task);
  }
  for (Task* task : repeated) {
    const std::string wanted = task->output;
    for (size_t number = 2; !taken.insert(task->output).second; ++number) {
      task->output = OutputName(wanted, "." + std::to_string(number), std::nullopt);
    }
  }
}

void MakeOutputFolders(std::vector<Task>& tasks) {
  std::string made;
  for (Task& task : tasks) {
    const std::string folder = FolderOf(task.output);
    if (task.status.ok() && folder != made) task.status = MakeFolder(folder);
    if (task.status.ok()) made = folder;
  }
}

absl::StatusOr<Plan> PlanIntoFolder(const std::vector<std::string>& paths, const std::string& folder,
                                    std::optional<Format> format) {
  if (absl::Status made = MakeFolder(folder); !made.ok()) return made;
  const OutputFolder outputs{folder, FolderId(folder).value_or(FileId()), format};
  if (std::any_of(paths.begin(), paths.end(), [&](const std::string& path) { return FolderId(path) == outputs.id; })) {
    return UsageError("the output folder '" + Printable(folder) + "' is an input; name another with -o");
  }
  Plan plan = PlanPaths(paths, &outputs);
  NumberRepeatedOutputs(plan.tasks);
  MakeOutputFolders(plan.tasks);
  if (plan.is_batch) {
    plan.access.grants.push_back({folder, Access::kCreate});
    plan.access.may_remove = true;
  }
  return plan;
}

}  // namespace

absl::StatusOr<Plan> PlanCheck(const std::vector<std::string>& paths) {
  if (std::count(paths.begin(), paths.end(), kStandardStream) > 1) {
    return UsageError("standard input can be read only once; give '-' once");
  }
  return PlanPaths(paths, nullptr);
}

absl::StatusOr<Plan> PlanRepair(const std::vector<std::string>& paths, const std::string& output,
                                std::optional<Format> format) {
  const bool is_batch = paths.size() > 1 || FolderId(paths.front());
  const bool into_folder = is_batch || output.ends_with('/') || FolderId(output);
  if (std::count(paths.begin(), paths.end(), kStandardStream) > 0 && (into_folder || output.empty())) {
    return UsageError("standard input has no name for its output; repair it alone, with -o FILE or -o -");
  }
  if (is_batch && (output.empty() || output == kStandardStream)) {
    return UsageError("a folder or several inputs need -o FOLDER; to name the output of one file, use -o FILE");
  }
  if (into_folder) return PlanIntoFolder(paths, output, format);
  return Plan{.tasks = {{paths.front(), output.empty() ? OutputName(paths.front(), kRepairedTag, format) : output}}};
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
