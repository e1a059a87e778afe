#include "pcapmend/report/next_steps.h"

#include <string_view>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/format/linktype.h"
#include "pcapmend/report/escape.h"
#include "pcapmend/report/units.h"

namespace pcapmend {
namespace {

// File names end at 255 bytes, and a repair adds to the name of its output for its report and its temporary file.
constexpr size_t kLongestStem = 180;

// Whether the name leads nowhere in the next command.
bool IsStream(std::string_view path) {
  return path.empty() || path == "-" || path == "/dev/null" || path.starts_with("/dev/std") ||
         path.starts_with("/dev/fd/") || path.starts_with("/proc/self/");
}

size_t NameStart(std::string_view path) { return path.rfind('/') + 1; }

// The path without the extensions of a capture, cut between characters where it is too long to add to.
std::string Stem(std::string_view path) {
  if (IsStream(path)) return "capture";
  for (const std::string_view end : {".gz", ".zst", ".lz4", ".xz", ".bz2", ".pcapng", ".pcap", ".cap"}) {
    if (path.ends_with(end)) path.remove_suffix(end.size());
  }
  size_t size = std::min(path.size(), NameStart(path) + kLongestStem);
  while (size > NameStart(path) && size < path.size() && (path[size] & 0xC0) == 0x80) --size;
  return std::string(path.substr(0, size));
}

class Advisor {
 public:
  Advisor(const Report& report, const Invocation& invocation) : report_(report), invocation_(invocation) {}

  std::vector<Step> Steps() && {
    if (!HasOutput(report_.verdict)) return {};
    if (report_.Has(Severity::kError) || report_.Has(Severity::kWarning)) invocation_.repair ? Read() : Repair();
    Truncate();
    if (Found(Code::kLinktypeUnsettled)) {
      steps_.push_back(
          {"The link type is unknown. Repair with --like and an intact file of the same capture, or with "
           "--linktype and a name such as ETHERNET.",
           ""});
    }
    if (report_.likely_linktype) {
      const std::string name = LinktypeName(*report_.likely_linktype);
      AddRepair("If the packets are " + name + ", write a copy that says so", " --linktype " + name, name,
                OutputFormat());
    }
    if (Found(Code::kMixedInterfaces) && OutputFormat() != Format::kPcap) {
      AddRepair("For tcpdump, write classic pcap, one file for each link type", " --to pcap", "classic", Format::kPcap);
    }
    if (Found(Code::kSecretsPresent) && !Found(Code::kMetadataScrubbed) && OutputFormat() != Format::kPcap) {
      AddRepair("Before sharing it, write a copy without the secrets", " --scrub", "scrubbed", OutputFormat());
    }
    return std::move(steps_);
  }

 private:
  bool Found(Code code) const { return report_.Find(code) != nullptr; }

  Format OutputFormat() const {
    if (!report_.outputs.empty()) return report_.outputs.front().format;
    return Found(Code::kFormatConverted) ? Format::kPcapng : report_.format.value_or(Format::kPcap);
  }

  // Without a `tag`, the output gets its default name.
  void AddRepair(std::string text, std::string_view flags, std::string_view tag, Format format) {
    std::string command = ShellWord(invocation_.program) + " repair";
    for (const std::string& word : invocation_.options) command += ' ' + ShellWord(word);
    const bool stream = IsStream(report_.path);
    command += Substitute("{} {}", {flags, stream ? "-" : ShellPath(report_.path)});
    if (!tag.empty()) command += " -o " + ShellPath(Substitute("{}.{}.{}", {Stem(report_.path), tag, Name(format)}));
    text += stream ? ", by piping the same input into:" : ":";
    steps_.push_back({std::move(text), std::move(command)});
  }

  void Repair() {
    const bool has_default = !IsStream(report_.path) && report_.path.size() - NameStart(report_.path) <= kLongestStem;
    AddRepair("Write a repaired copy", "", has_default ? "" : "repaired", OutputFormat());
  }

  void Read() {
    if (report_.outputs.empty() || IsStream(report_.outputs.front().path)) return;
    steps_.push_back({"Open the repaired file in Wireshark, or list its packets:",
                      "tshark -r " + ShellPath(report_.outputs.front().path)});
  }

  void Truncate() {
    if (!report_.truncation || IsStream(report_.path)) return;
    steps_.push_back({Substitute("To mend the original in place once nothing writes to it, and lose its last {}:",
                                 {Counted(report_.truncation->lost_bytes, "byte")}),
                      Substitute("truncate -s {} {}", {report_.truncation->size, ShellPath(report_.path)})});
  }

  const Report& report_;
  const Invocation& invocation_;
  std::vector<Step> steps_;
};

}  // namespace

std::vector<Step> NextSteps(const Report& report, const Invocation& invocation) {
  std::vector<Step> steps = Advisor(report, invocation).Steps();
  if (!invocation.has_shell) std::erase_if(steps, [](const Step& step) { return !step.command.empty(); });
  return steps;
}

}  // namespace pcapmend
