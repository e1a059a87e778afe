#include "pcapmend/report/next_steps.h"

#include <algorithm>
#include <string_view>
#include <utility>

#include "absl/strings/str_cat.h"
#include "pcapmend/format/linktype.h"
#include "pcapmend/report/escape.h"
#include "pcapmend/report/formatted.h"
#include "pcapmend/report/remedies.h"
#include "pcapmend/report/units.h"

namespace pcapmend {
namespace {

// File names end at 255 bytes, and a repair adds to the name of its output for its report and its temporary file.
constexpr size_t kLongestStem = 180;

// Whether the name cannot be opened again by the next command.
bool IsStream(std::string_view path) {
  return path.empty() || path == "-" || path == "/dev/null" || path == "NUL" || path.starts_with("/dev/std") ||
         path.starts_with("/dev/fd/") || path.starts_with("/proc/self/");
}

size_t NameStart(std::string_view path) { return path.rfind('/') + 1; }

// The path without the extensions of a capture, cut between characters where it is too long to add to.
std::string Stem(std::string_view path) {
  for (const std::string_view end :
       {".gz", ".zst", ".lz4", ".xz", ".bz2", ".pcapng", ".pcap", ".cap", ".tar", ".zip"}) {
    if (path.ends_with(end)) path.remove_suffix(end.size());
  }
  size_t size = std::min(path.size(), NameStart(path) + kLongestStem);
  while (size > NameStart(path) && size < path.size() && (path[size] & 0xC0) == 0x80) --size;
  return std::string(path.substr(0, size));
}

// A command, not quoted yet.
using Words = std::vector<std::string>;

// With the options that are to be repeated, but for those with a value that `flags` give anew.
Words ProgramWords(std::string_view command, const Invocation& invocation, const Words& flags = {}) {
  Words options = invocation.options;
  for (const std::string_view flag : {"--to", "--partial", "--linktype"}) {
    if (std::find(flags.begin(), flags.end(), flag) == flags.end()) continue;
    const auto given = std::find(options.begin(), options.end(), flag);
    if (options.end() - given >= 2) options.erase(given, given + 2);
  }
  Words words = {invocation.program, std::string(command)};
  words.insert(words.end(), options.begin(), options.end());
  words.insert(words.end(), flags.begin(), flags.end());
  return words;
}

// The program that undoes a layer, as a filter.
std::optional<std::string> FilterFor(const Layer& layer) {
  for (const std::string_view codec : {"gzip", "zstd", "lz4", "xz", "bzip2"}) {
    if (layer.name == codec) return layer.name + " -dc";
  }
  return std::nullopt;
}

class StepWriter {
 public:
  StepWriter(const Report& report, const Invocation& invocation) : report_(report), invocation_(invocation) {}

  std::optional<Step> StepFor(Advice advice) const {
    const Format format = OutputFormat(report_);
    switch (advice) {
      case Advice::kRepair:
        return Repair("Write a repaired copy", {}, HasDefaultOutput() ? "" : "repaired", format);
      case Advice::kCarveArchive:
        return CarveArchive();
      case Advice::kCarveImage:
        return Repair("This looks like a disk image or memory dump. Take out all the captures in it", {"--carve"},
                      "carved", std::nullopt);
      case Advice::kDropPartial:
        return Repair("Write a copy without the packets that may be wrong", {"--partial", "drop"}, "checked", format);
      case Advice::kUseLikelyLinktype:
        return Relabel(LinktypeName(report_.likely_linktype.value_or(0)));
      case Advice::kSplitByLinktype:
        return Repair("For tcpdump, write classic pcap, one file for each link type", {"--to", "pcap"}, "classic",
                      Format::kPcap);
      case Advice::kAlignInterfaces:
        return Repair("For tcpdump, write a copy whose interfaces agree", {"--to", "pcapng"}, "aligned", format);
      case Advice::kScrub:
        return Repair("Before sharing it, write a copy without the secrets", {"--scrub"}, "scrubbed", format);
      case Advice::kNameLinktype:
        return Step{
            "The link type is unknown. Repair with --like and an intact file from the same source, or with "
            "--linktype and a name such as ETHERNET."};
      case Advice::kSupplyHeader:
        return Step{
            "If it is a capture that lost its header, add --like and an intact file from the same source, or "
            "--linktype and a name such as ETHERNET. For a piece from split, use --join; for a disk image, --carve."};
      case Advice::kOpenOutput:
        return OpenOutput();
      case Advice::kTruncate:
        return Truncate();
      case Advice::kSortByTime:
        return SortByTime();
      case Advice::kUnpackArchive:
        return UnpackArchive();
      case Advice::kSplitBzip2:
        return SplitBzip2();
      case Advice::kApplyRemedy:
        return Apply(RemedyFor(KindOfForeign(report_.foreign_name)));
    }
    return std::nullopt;
  }

 private:
  bool HasOwnPath() const { return report_.joined.empty() && report_.container.empty(); }
  bool IsOneFile() const { return HasOwnPath() && !IsStream(report_.path); }
  bool HasDefaultOutput() const { return IsOneFile() && report_.path.size() - NameStart(report_.path) <= kLongestStem; }
  std::string Ending() const { return IsStream(report_.path) ? ", by piping the same input into:" : ":"; }

  // Where the format is not known yet, ".cap" claims neither.
  std::string OutputName(std::string_view tag, std::optional<Format> format) const {
    const std::string stem = IsOneFile() ? Stem(report_.path) : "capture";
    return PathWord(Formatted("%s.%s.%s", stem, tag, format ? Name(*format) : "cap"));
  }

  // Without a `tag`, the output gets its default name.
  std::optional<Step> Repair(const std::string& text, const Words& flags, std::string_view tag,
                             std::optional<Format> format) const {
    if (!HasOwnPath() && invocation_.batch) return std::nullopt;  // the operands stand for other captures too
    Words words = ProgramWords("repair", invocation_, flags);
    if (HasOwnPath()) {
      words.push_back(IsStream(report_.path) ? "-" : PathWord(report_.path));
    } else {
      for (const std::string& operand : invocation_.operands) words.push_back(PathWord(operand));
    }
    if (!tag.empty()) words.insert(words.end(), {"-o", OutputName(tag, format)});
    return Step{text + Ending(), ShellLine(words)};
  }

  // A folder keeps the captures of several devices apart, and takes an archive that can be read twice.
  std::optional<Step> CarveArchive() const {
    const std::string text = "Take out the captures in it";
    if (!IsOneFile()) return Repair(text, {"--carve"}, "carved", std::nullopt);
    Words words = ProgramWords("repair", invocation_, {"--carve"});
    words.insert(words.end(), {PathWord(report_.path), "-o", PathWord(Stem(report_.path) + ".carved/")});
    return Step{text + ":", ShellLine(words)};
  }

  std::optional<Step> Relabel(const std::string& linktype) const {
    return Repair("If the packets are " + linktype + ", write a copy that says so", {"--linktype", linktype}, linktype,
                  OutputFormat(report_));
  }

  std::optional<Step> OpenOutput() const {
    if (report_.outputs.empty() || IsStream(report_.outputs.front().path)) return std::nullopt;
    return Step{"Open the repaired file in Wireshark, or list its packets:",
                ShellLine({"tshark", "-r", PathWord(report_.outputs.front().path)})};
  }

  Step SortByTime() const {
    std::string path = report_.outputs.empty() ? "" : report_.outputs.front().path;
    if (!invocation_.repair && IsOneFile() && !report_.HasFault() && report_.layers.empty()) path = report_.path;
    const std::string cause = report_.has_wrapped ? "The capture has wrapped: it ends before it starts."
                                                  : "The files' times overlap. mergecap would interleave them.";
    if (IsStream(path)) return {cause + " reordercap sorts a repaired file by time."};
    const std::string sorted = Formatted("%s.sorted.%s", Stem(path), Name(OutputFormat(report_)));
    return {cause + " Sort the packets by time:", ShellLine({"reordercap", PathWord(path), PathWord(sorted)})};
  }

  Step UnpackArchive() const {
    const std::string& archive = report_.container.empty() ? report_.path : report_.container;
    const std::string text = "Unpack the archive with 7-Zip, which asks for any password, and repair the folder";
    if (IsStream(archive)) return {text + "."};
    return {text + ":", ShellLine({"7z", "x", PathWord(archive), "-o" + Stem(archive) + ".unpacked"})};
  }

  // --- These need the tools or the pipes of a POSIX shell, and say less or nothing for PowerShell ---

  std::optional<Step> Truncate() const {
    if (!report_.truncation || !IsOneFile() || kForPowerShell) return std::nullopt;
    return Step{Formatted("If this is a piece of a larger file, use --join instead. Otherwise, once nothing writes to "
                          "it, you can mend it in place and lose its last %s:",
                          Counted(report_.truncation->lost_bytes, "byte")),
                ShellLine({"truncate", "-s", absl::StrCat(report_.truncation->size), PathWord(report_.path)})};
  }

  // A conversion ends in a repair, which checks the result and, unlike the shell's >, replaces no file.
  std::string IntoRepair(std::string_view tag) const {
    return " | " + ShellLine(ProgramWords("repair", invocation_, {"-", "-o", OutputName(tag, std::nullopt)}));
  }

  std::optional<Step> Apply(const Remedy& remedy) const {
    if (remedy.filter.empty()) return Step{std::string(remedy.text)};
    if (!HasOwnPath()) return std::nullopt;
    if (kForPowerShell) return ApplyWithoutPipes(remedy);
    std::string command = IsOneFile() ? ShellLine({"cat", PathWord(report_.path)}) + " | " : "";
    for (const Layer& layer : report_.layers) {
      const std::optional<std::string> filter = FilterFor(layer);
      if (!filter) return std::nullopt;
      absl::StrAppend(&command, *filter, " | ");
    }
    return Step{std::string(remedy.text) + Ending(), command + remedy.filter + IntoRepair("converted")};
  }

  // PowerShell's pipes may change bytes, and of these filters Windows has only editcap, which also takes names.
  Step ApplyWithoutPipes(const Remedy& remedy) const {
    const std::string text(remedy.text);
    if (!remedy.filter.starts_with("editcap ") || !IsOneFile()) {
      return {text + ". On Linux, or in WSL, pcapmend gives the command for that."};
    }
    const std::string editcap = remedy.filter.substr(0, remedy.filter.rfind(" - -"));
    const std::string converted = Stem(report_.path) + ".converted.pcapng";
    return {text + ":", Formatted("%s %s %s", editcap, ShellPath(report_.path), ShellPath(converted))};
  }

  // bzip2recover writes each block to a file of its own, such as rec00001a.pcap.bz2 for a.pcap.bz2.
  std::optional<Step> SplitBzip2() const {
    if (!IsOneFile()) return std::nullopt;
    if (kForPowerShell)
      return Step{"Later blocks of the bzip2 file may be intact. bzip2recover splits it into blocks."};
    const std::string folder = report_.path.substr(0, NameStart(report_.path));
    const std::string blocks = absl::StrCat(folder.empty() ? "" : ShellPath(folder), "rec[0-9]*",
                                            ShellWord(report_.path.substr(folder.size())), "*");
    return Step{"Later blocks of the bzip2 file may be intact. Split it into blocks, and repair the good ones:",
                Formatted(R"(bzip2recover %s && for f in %s; do bzip2 -t "$f" && bzip2 -dc "$f"; done%s)",
                          ShellPath(report_.path), blocks, IntoRepair("recovered"))};
  }

  const Report& report_;
  const Invocation& invocation_;
};

}  // namespace

std::string CheckCommand(const Invocation& invocation) { return ShellLine(ProgramWords("check", invocation)); }
std::string RepairCommand(const Invocation& invocation) { return ShellLine(ProgramWords("repair", invocation)); }

std::optional<Step> StepFor(Advice advice, const Report& report, const Invocation& invocation) {
  return StepWriter(report, invocation).StepFor(advice);
}

std::vector<Step> NextSteps(const Report& report, const Invocation& invocation) {
  std::vector<Step> steps;
  for (const Advice advice : Advise(report, invocation)) {
    if (std::optional<Step> step = StepFor(advice, report, invocation)) steps.push_back(*std::move(step));
  }
  return steps;
}

}  // namespace pcapmend
