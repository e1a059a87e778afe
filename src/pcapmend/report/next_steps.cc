#include "pcapmend/report/next_steps.h"

#include <algorithm>
#include <optional>
#include <string_view>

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

std::string Command(std::string_view name, const Invocation& invocation) {
  std::string command = Formatted("%s %s", ShellProgram(invocation.program), name);
  for (const std::string& word : invocation.options) command += ' ' + ShellWord(word);
  return command;
}

// Leaves out the options with a value that `flags` give anew.
Invocation WithoutReplaced(Invocation invocation, std::string_view flags) {
  std::vector<std::string>& words = invocation.options;
  for (const std::string_view flag : {"--to", "--partial", "--linktype"}) {
    if (flags.find(flag) == std::string_view::npos) continue;
    const auto given = std::find(words.begin(), words.end(), flag);
    if (words.end() - given >= 2) words.erase(given, given + 2);
  }
  return invocation;
}

// The program that undoes a layer, as a filter.
std::optional<std::string> FilterFor(const Layer& layer) {
  for (const std::string_view codec : {"gzip", "zstd", "lz4", "xz", "bzip2"}) {
    if (layer.name == codec) return layer.name + " -dc";
  }
  return std::nullopt;
}

class Advisor {
 public:
  Advisor(const Report& report, const Invocation& invocation) : report_(report), invocation_(invocation) {}

  std::vector<Step> Steps() && {
    steps_ = UnpackingSteps(report_);
    if (report_.verdict == Verdict::kNotACapture && steps_.empty()) AdviseOnForeignFile();
    if (HasOutput(report_.verdict)) AdviseOnCapture();
    return std::move(steps_);
  }

 private:
  void AdviseOnCapture() {
    if (report_.StartsLate() && !Given("--carve")) {
      AddRepair("This looks like a disk image or memory dump. Take out all the captures in it", " --carve", "carved",
                std::nullopt);
    }
    // A copy that holds no packet is of no use.
    if (report_.HasFault() && report_.packets != 0) invocation_.repair ? Read() : Repair();
    Truncate();
    if (Found(Code::kTimesOverlap) || report_.has_wrapped) Reorder();
    if (HasSuspectPackets() && !Given("--checksums")) {
      AddRepair("The fault may have changed bytes inside packets. Leave out those whose checksums show it",
                " --checksums --partial drop", "checked", OutputFormat());
    }
    if (Found(Code::kCompressedStreamCorrupt)) RecoverBzip2Blocks();
    if (Found(Code::kChecksumWrong) && !Given("drop")) {
      AddRepair("Write a copy without the packets whose checksums are wrong", " --partial drop", "checked",
                OutputFormat());
    }
    if (Found(Code::kLinktypeUnsettled)) {
      steps_.push_back(
          {"The link type is unknown. Repair with --like and an intact file from the same source, or with "
           "--linktype and a name such as ETHERNET.",
           ""});
    }
    if (report_.likely_linktype) {
      const std::string name = LinktypeName(*report_.likely_linktype);
      AddRepair("If the packets are " + name + ", write a copy that says so", " --linktype " + name, name,
                OutputFormat());
    }
    if (OutputFormat() == Format::kPcap) return;
    const bool is_mixed = Found(Code::kMixedInterfaces);
    const bool can_be_aligned = HasOneLinktype() && !Given("--to") && !Given("--scrub");
    if (Found(Code::kTimeUnitTooFine) || (is_mixed && !can_be_aligned)) {
      AddRepair("For tcpdump, write classic pcap, one file for each link type", " --to pcap", "classic", Format::kPcap);
    } else if (is_mixed) {
      AddRepair("For tcpdump, write a copy whose interfaces agree", " --to pcapng", "aligned", Format::kPcapng);
    }
    if (Found(Code::kSecretsPresent) && !Found(Code::kMetadataScrubbed)) {
      AddRepair("Before sharing it, write a copy without the secrets", " --scrub", "scrubbed", OutputFormat());
    }
  }

  bool HasSuspectPackets() const {
    if (report_.packets == 0) return false;
    if (Found(Code::kCompressedStreamCorrupt)) return true;
    const Finding* cut = report_.Find(Code::kCompressedStreamCut);
    const auto is_suspect = [](const Place& place) { return place.suspect.has_value(); };
    return cut != nullptr && std::any_of(cut->places.begin(), cut->places.end(), is_suspect);
  }

  void AdviseOnForeignFile() {
    // Then the compression is at fault, and what little came out of it says nothing.
    if (Found(Code::kCompressedStreamCorrupt)) return RecoverBzip2Blocks();
    const ForeignKind kind = KindOfForeign(report_.foreign_name);
    if (kind == ForeignKind::kUnknown && Found(Code::kCompressedStreamCut)) return;
    if (kind == ForeignKind::kTarOrZip) {
      if (!Given("--carve")) AddRepair("Take out the captures in it", " --carve", "carved", std::nullopt);
      return;
    }
    if (Found(Code::kArchiveMemberSkipped) || !report_.container.empty()) return;
    const Remedy remedy = RemedyFor(kind);
    if (!remedy.filter.empty()) {
      AddConversion(remedy);
    } else if (!remedy.text.empty()) {
      steps_.push_back({std::string(remedy.text), ""});
    }
  }

  bool Found(Code code) const { return report_.Find(code) != nullptr; }

  bool Given(std::string_view word) const {
    return std::find(invocation_.options.begin(), invocation_.options.end(), word) != invocation_.options.end();
  }

  bool HasOneLinktype() const {
    const std::vector<Interface>& listed = report_.interfaces;
    if (listed.size() != report_.interface_count) return false;
    return std::all_of(listed.begin(), listed.end(),
                       [&](const Interface& interface) { return interface.linktype == listed.front().linktype; });
  }

  bool IsOneFile() const { return !IsStream(report_.path) && report_.joined.empty() && report_.container.empty(); }

  Format OutputFormat() const {
    if (!report_.outputs.empty()) return report_.outputs.front().format;
    return Found(Code::kFormatConverted) ? Format::kPcapng : report_.format.value_or(Format::kPcap);
  }

  // Where the format is not known yet, ".cap" claims neither.
  std::string OutputFlag(std::string_view tag, std::optional<Format> format) const {
    const std::string stem = IsOneFile() ? Stem(report_.path) : "capture";
    return " -o " + ShellPath(Formatted("%s.%s.%s", stem, tag, format ? Name(*format) : "cap"));
  }

  std::string Ending() const { return IsStream(report_.path) ? ", by piping the same input into:" : ":"; }

  // Without a `tag`, the output gets its default name.
  void AddRepair(const std::string& text, const std::string& flags, std::string_view tag,
                 std::optional<Format> format) {
    const bool has_own_path = report_.joined.empty() && report_.container.empty();
    if (!has_own_path && invocation_.batch) return;  // the operands stand for other captures too
    std::string command = RepairCommand(WithoutReplaced(invocation_, flags)) + flags;
    if (has_own_path) {
      command += IsStream(report_.path) ? " -" : ' ' + ShellPath(report_.path);
    } else {
      for (const std::string& operand : invocation_.operands) command += ' ' + ShellPath(operand);
    }
    if (!tag.empty()) command += OutputFlag(tag, format);
    steps_.push_back({text + Ending(), std::move(command)});
  }

  // A conversion ends in a repair, which checks the result and, unlike the shell's >, replaces no file.
  std::string IntoRepair(std::string_view tag) const {
    return absl::StrCat(" | ", RepairCommand(invocation_), " -", OutputFlag(tag, std::nullopt));
  }

  void AddConversion(const Remedy& remedy) {
    if (!report_.joined.empty()) return;
    if (kForPowerShell) return AddConversionWithoutPipes(remedy);
    std::string command = IsOneFile() ? absl::StrCat("cat ", ShellPath(report_.path), " | ") : "";
    for (const Layer& layer : report_.layers) {
      const std::optional<std::string> filter = FilterFor(layer);
      if (!filter) return;
      absl::StrAppend(&command, *filter, " | ");
    }
    steps_.push_back({std::string(remedy.text) + Ending(), command + remedy.filter + IntoRepair("converted")});
  }

  // PowerShell's pipes may change bytes, and of these filters Windows has only editcap, which also takes names.
  void AddConversionWithoutPipes(const Remedy& remedy) {
    const std::string text(remedy.text);
    if (!remedy.filter.starts_with("editcap ") || !IsOneFile()) {
      return steps_.push_back({text + ". On Linux, or in WSL, pcapmend gives the command for that.", ""});
    }
    const std::string editcap = remedy.filter.substr(0, remedy.filter.rfind(" - -"));
    const std::string converted = Stem(report_.path) + ".converted.pcapng";
    steps_.push_back({text + ":", Formatted("%s %s %s", editcap, ShellPath(report_.path), ShellPath(converted))});
  }

  // bzip2recover writes each block to a file of its own, such as rec00001a.pcap.bz2 for a.pcap.bz2.
  void RecoverBzip2Blocks() {
    if (!IsOneFile() || report_.layers.empty() || report_.layers.front().name != "bzip2") return;
    if (kForPowerShell) {
      return steps_.push_back(
          {"Later blocks of the bzip2 file may be intact. bzip2recover splits it into blocks.", ""});
    }
    const std::string folder = report_.path.substr(0, NameStart(report_.path));
    const std::string blocks = absl::StrCat(folder.empty() ? "" : ShellPath(folder), "rec[0-9]*",
                                            ShellWord(report_.path.substr(folder.size())), "*");
    steps_.push_back({"Later blocks of the bzip2 file may be intact. Split it into blocks, and repair the good ones:",
                      Formatted(R"(bzip2recover %s && for f in %s; do bzip2 -t "$f" && bzip2 -dc "$f"; done%s)",
                                ShellPath(report_.path), blocks, IntoRepair("recovered"))});
  }

  void Repair() {
    const bool has_default = IsOneFile() && report_.path.size() - NameStart(report_.path) <= kLongestStem;
    AddRepair("Write a repaired copy", "", has_default ? "" : "repaired", OutputFormat());
  }

  void Reorder() {
    std::string path = report_.outputs.empty() ? "" : report_.outputs.front().path;
    if (!invocation_.repair && IsOneFile() && !report_.HasFault() && report_.layers.empty()) path = report_.path;
    const std::string cause = report_.has_wrapped ? "The capture has wrapped: it ends before it starts."
                                                  : "The files' times overlap. mergecap would interleave them.";
    if (IsStream(path)) return steps_.push_back({cause + " reordercap sorts a repaired file by time.", ""});
    const std::string sorted = Formatted("%s.sorted.%s", Stem(path), Name(OutputFormat()));
    steps_.push_back(
        {cause + " Sort the packets by time:", Formatted("reordercap %s %s", ShellPath(path), ShellPath(sorted))});
  }

  void Read() {
    if (report_.outputs.empty() || IsStream(report_.outputs.front().path)) return;
    steps_.push_back({"Open the repaired file in Wireshark, or list its packets:",
                      "tshark -r " + ShellPath(report_.outputs.front().path)});
  }

  // This destroys bytes. After a repair there is no need, and among several files the next may hold the packet's rest.
  void Truncate() {
    if (!report_.truncation || !IsOneFile()) return;
    if (invocation_.repair || invocation_.batch) return;
    if (kForPowerShell) return;  // Windows has no truncate
    steps_.push_back(
        {Formatted("If this is a piece of a larger file, use --join instead. Otherwise, once nothing writes to "
                   "it, you can mend it in place and lose its last %s:",
                   Counted(report_.truncation->lost_bytes, "byte")),
         Formatted("truncate -s %d %s", report_.truncation->size, ShellPath(report_.path))});
  }

  const Report& report_;
  const Invocation& invocation_;
  std::vector<Step> steps_;
};

}  // namespace

std::string CheckCommand(const Invocation& invocation) { return Command("check", invocation); }
std::string RepairCommand(const Invocation& invocation) { return Command("repair", invocation); }

std::vector<Step> UnpackingSteps(const Report& report) {
  const Finding* const unreadable = report.Find(Code::kArchiveUnreadable);
  const bool has_lost_member = unreadable != nullptr && (unreadable->dropped_bytes != 0 || !HasOutput(report.verdict));
  if (!has_lost_member) return {};
  const std::string& archive = report.container.empty() ? report.path : report.container;
  const std::string text = "Unpack the archive with 7-Zip, which asks for any password, and repair the folder";
  if (IsStream(archive)) return {{text + ".", ""}};
  return {{text + ":", Formatted("7z x %s %s", ShellPath(archive), ShellWord("-o" + Stem(archive) + ".unpacked"))}};
}

std::vector<Step> NextSteps(const Report& report, const Invocation& invocation) {
  return Advisor(report, invocation).Steps();
}

}  // namespace pcapmend
