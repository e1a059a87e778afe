#include "cli/tally.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "pcapmend/report/escape.h"
#include "pcapmend/report/formatted.h"
#include "pcapmend/report/units.h"

namespace pcapmend::cli {
namespace {

// A command with more paths than this is no longer fit to read.
constexpr size_t kMostPathsShown = 12;

std::string ShellPaths(const std::vector<std::string>& paths) {
  return absl::StrJoin(paths, " ", [](std::string* out, const std::string& path) { *out += ShellPath(path); });
}

// A pattern for the shell that matches all of `paths`, which are in one folder.
std::string CommonGlob(const std::vector<std::string>& paths) {
  std::string_view prefix = paths.front();
  for (const std::string& path : paths) {
    while (!path.starts_with(prefix)) prefix.remove_suffix(1);
  }
  // Windows matches whole characters.
  while (!prefix.empty() && (paths.front()[prefix.size()] & 0xC0) == 0x80) prefix.remove_suffix(1);
  return ShellPattern(prefix.empty() ? "./" : prefix);
}

}  // namespace

void Tally::Add(const Report& report) {
  ++verdicts_[static_cast<size_t>(report.verdict)];
  if (HasOutput(report.verdict)) ++outputs_;
  if (!plan_.is_batch) return;
  const bool is_unread_member = !report.container.empty() && !report.format;
  if (unpacking_.empty() && is_unread_member) unpacking_ = NextSteps(report, invocation_);
  if (report.HasFault() && report.packets != 0) ++repairable_;
  join_finder_.Add(report);
  const bool can_be_read_again = report.path != kStandardStream && report.container.empty() && report.joined.empty();
  if (first_with_advice_.empty() && can_be_read_again && !NextSteps(report, invocation_).empty()) {
    first_with_advice_ = report.path;
  }
}

// Empty where the command's paths are too many to repeat, or cannot be read again.
std::string Tally::Operands() const {
  const std::vector<std::string>& operands = invocation_.operands;
  const bool has_stream = std::count(operands.begin(), operands.end(), kStandardStream) != 0;
  return has_stream || operands.size() > kMostPathsShown ? "" : ShellPaths(operands);
}

Step Tally::JoinStep(const JoinFinder::Set& set, size_t number) const {
  std::string paths = set.paths.size() == plan_.tasks.size() ? Operands() : "";
  if (paths.empty()) paths = set.paths.size() <= kMostPathsShown ? ShellPaths(set.paths) : CommonGlob(set.paths);
  const std::vector<std::string>& given = invocation_.options;
  const bool needs_carve = set.is_archive && std::count(given.begin(), given.end(), "--carve") == 0;
  return {Formatted("%s, from %s on, look like %s. Join them:", Counted(set.paths.size(), "file"), set.paths.front(),
                    set.is_split ? "pieces of one file" : "parts of one capture"),
          Formatted("%s%s --join %s -o joined%s.%s", RepairCommand(invocation_), needs_carve ? " --carve" : "", paths,
                    number == 1 ? "" : absl::StrCat(number), Name(set.format))};
}

std::vector<Step> Tally::Steps() {
  std::vector<Step> steps = std::move(unpacking_);
  const std::vector<JoinFinder::Set> sets = join_finder_.Finish();
  if (!plan_.bundle_folder.empty()) {
    const bool has_joined = std::count(invocation_.options.begin(), invocation_.options.end(), "--join") != 0;
    if (sets.empty() || has_joined || Operands().empty()) return steps;
    steps.push_back({Formatted("The files from %s on look like parts of one capture. Join each such set:",
                               sets.front().paths.front()),
                     Formatted("%s --join %s -o joined/", RepairCommand(invocation_), Operands())});
    return steps;
  }
  bool has_pieces = false;
  for (const JoinFinder::Set& set : sets) {
    steps.push_back(JoinStep(set, steps.size() + 1));
    has_pieces |= set.is_split;
  }
  // Repairing pieces one by one would lose the packet at each cut.
  if (has_pieces) return steps;
  if (!invocation_.repair && repairable_ != 0) {
    if (const std::string operands = Operands(); operands.empty()) {
      steps.push_back({"To write repaired copies, give the same files to repair, with -o FOLDER.", ""});
    } else {
      steps.push_back({"Write repaired copies into a folder:",
                       Formatted("%s %s -o repaired", RepairCommand(invocation_), operands)});
    }
  }
  if (!first_with_advice_.empty()) {
    steps.push_back({"For causes and advice, check a file on its own, such as:",
                     CheckCommand(invocation_) + ' ' + ShellPath(first_with_advice_)});
  }
  return steps;
}

std::string Tally::Summary() const {
  std::vector<std::string> counts;
  for (size_t i = 0; i < verdicts_.size(); ++i) {
    const auto verdict = static_cast<Verdict>(i);
    if (verdicts_[i] > 0) counts.push_back(Formatted("%s %s", Grouped(verdicts_[i]), Name(verdict)));
  }
  if (failures_ > 0) counts.push_back(Grouped(failures_) + " failed");
  std::string line = Counted(plan_.tasks.size(), "file");
  if (!counts.empty()) absl::StrAppend(&line, ": ", absl::StrJoin(counts, ", "));
  if (invocation_.repair) absl::StrAppend(&line, "; ", Grouped(outputs_), " written");
  if (plan_.skipped > 0) {
    absl::StrAppend(&line, "; ", Grouped(plan_.skipped), " skipped (links, special files and reports)");
  }
  if (plan_.excluded > 0) absl::StrAppend(&line, "; ", Grouped(plan_.excluded), " excluded");
  return line;
}

}  // namespace pcapmend::cli
