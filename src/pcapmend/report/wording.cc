#include "pcapmend/report/wording.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "pcapmend/format/linktype.h"
#include "pcapmend/report/escape.h"
#include "pcapmend/report/formatted.h"
#include "pcapmend/report/losses.h"
#include "pcapmend/report/next_steps.h"
#include "pcapmend/report/units.h"

namespace pcapmend {
namespace {

// More interfaces than this would push the findings off a screen. The JSON report lists the others.
constexpr size_t kMostInterfacesShown = 8;
constexpr size_t kMostJoinedShown = 8;

std::string CommaList(const std::vector<std::string>& items) { return absl::StrJoin(items, ", "); }

std::string_view OutputName(const WrittenFile& file) {
  if (file.path.empty()) return "the output";
  return file.path == "-" ? "standard output" : std::string_view(file.path);
}

std::string TimeUnit(uint8_t resolution) {
  if (resolution == kMicroseconds) return "microseconds";
  if (resolution == kNanoseconds) return "nanoseconds";
  return Counted(TicksPerSecond(resolution).value_or(kMicrosPerSecond), "tick") + " a second";
}

std::string LinkText(const Interface& interface) {
  std::string text = (IsAssignedLinktype(interface.linktype) ? "" : "link type ") + LinktypeName(interface.linktype);
  if (interface.fcs_bytes.value_or(0) != 0) text += Formatted(" with a %d-byte FCS", *interface.fcs_bytes);
  return text;
}

std::string InterfaceText(const Interface& interface) {
  const std::string snaplen = interface.snaplen == 0 ? "no snaplen" : Formatted("snaplen %d", interface.snaplen);
  return Formatted("%s, %s, %s, %s", LinkText(interface), snaplen, Name(interface.order),
                   TimeUnit(interface.resolution));
}

std::string InterfacesText(const Report& report) {
  if (report.interfaces.size() == 1) return InterfaceText(report.interfaces.front());
  std::vector<std::string> links;
  for (const Interface& interface : report.interfaces) {
    if (std::find(links.begin(), links.end(), LinkText(interface)) == links.end()) links.push_back(LinkText(interface));
  }
  const std::string count = Counted(report.interface_count, "interface");
  return links.empty() ? count : absl::StrCat(count, " (", CommaList(links), ")");
}

std::string TimeRange(Time earliest, Time latest) {
  return earliest == latest ? Timestamp(earliest) : Timestamp(earliest) + " to " + Timestamp(latest);
}

std::string Tally(const Report& report) {
  std::vector<std::string> counts;
  for (const Severity severity : {Severity::kError, Severity::kWarning}) {
    uint64_t count = 0;
    for (const Finding& finding : report.findings) {
      if (Describe(finding.code).severity == severity) count += finding.count;
    }
    if (count != 0) counts.push_back(Counted(count, Name(severity)));
  }
  return CommaList(counts);
}

// Joined files repeat one interface many times, so equal ones share a line.
void AddInterfaces(const Report& report, std::vector<Fact>& facts) {
  std::vector<std::string> texts;
  texts.reserve(report.interfaces.size());
  for (const Interface& interface : report.interfaces) texts.push_back(InterfaceText(interface));
  uint64_t shown = 0;
  for (size_t lines = 0; lines < kMostInterfacesShown && !texts.empty(); ++lines) {
    const std::string text = texts.front();
    const size_t count = std::erase(texts, text);
    facts.push_back({"link", count == 1 ? text : absl::StrCat(text, " (", count, " interfaces)")});
    shown += count;
  }
  if (report.interface_count > shown) {
    facts.push_back({"link", "and " + Counted(report.interface_count - shown, "more interface")});
  }
}

std::string LayerText(const Layer& layer) {
  if (layer.input_bytes == 0) return layer.name;
  const std::string undecoded =
      layer.undecoded_bytes == 0 ? "" : " (" + Grouped(layer.undecoded_bytes) + " not decoded)";
  return Formatted("%s, %s in%s, %s out", layer.name, Counted(layer.input_bytes, "byte"), undecoded,
                   Grouped(layer.output_bytes));
}

std::string OutputText(const WrittenFile& file) {
  std::string text = Formatted("%s: %s", OutputName(file), Name(file.format));
  if (file.linktype) absl::StrAppend(&text, ", ", LinktypeName(*file.linktype));
  return Formatted("%s, %s, %s", text, Counted(file.packets, "packet"), Counted(file.bytes, "byte"));
}

void AddSources(const Report& report, std::vector<Fact>& facts) {
  if (!report.joined.empty()) {
    std::vector<std::string> names = report.joined;
    names.resize(std::min(names.size(), kMostJoinedShown));
    const uint64_t others = report.joined.size() + report.joined_omitted - names.size();
    if (others != 0) names.push_back("and " + Counted(others, "more file"));
    facts.push_back({"joined", CommaList(names)});
  }
  for (const Layer& layer : report.layers) facts.push_back({"layer", LayerText(layer)});
  for (const CarvedCapture& capture : report.carved) {
    const std::string member = capture.member.empty() ? "" : capture.member + " ";
    facts.push_back(
        {"carved", Formatted("%sat offset %d: %s", member, capture.offset, Counted(capture.packets, "packet"))});
  }
  if (report.carved_omitted != 0) facts.push_back({"carved", "and " + Counted(report.carved_omitted, "more capture")});
}

void AddInferences(const Report& report, std::vector<Fact>& facts) {
  for (const Inference& guess : report.inferences) {
    facts.push_back({"inferred", Formatted("%s %s: %s", guess.field, guess.value, guess.evidence)});
  }
  if (report.inferences_omitted != 0) {
    facts.push_back(
        {"inferred", absl::StrCat("and ", Counted(report.inferences_omitted, "more value"), ", not listed")});
  }
}

// What lay around the captures in an archive or an image, and is no loss.
uint64_t SurroundingBytes(const Report& report) {
  uint64_t bytes = 0;
  for (const Code code : {Code::kOtherContents, Code::kArchiveMemberSkipped, Code::kArchiveUnpacked}) {
    if (const Finding* const finding = report.Find(code)) bytes += finding->dropped_bytes;
  }
  return bytes;
}

// The ledger counts only what the decompressors put out. What they could not decode counts at the same ratio.
uint64_t EstimatedInputBytes(const Report& report) {
  constexpr double kMostBytes = 1e19;
  uint64_t bytes = report.bytes.input - SurroundingBytes(report);
  for (const Layer& layer : report.layers) {
    if (layer.undecoded_bytes == 0 || layer.undecoded_bytes >= layer.input_bytes) continue;
    const double growth =
        static_cast<double>(layer.input_bytes) / static_cast<double>(layer.input_bytes - layer.undecoded_bytes);
    bytes = static_cast<uint64_t>(std::min(std::ceil(static_cast<double>(bytes) * growth), kMostBytes));
  }
  return bytes;
}

// "41 packets can be saved (99.2% of the input)"
std::string Yield(const Report& report, const Invocation& invocation) {
  const std::string packets = Counted(report.packets, "packet");
  if (report.verdict == Verdict::kValid) return invocation.repair ? packets + " written" : packets;
  if (report.packets == 0) return invocation.repair ? "no packet was saved" : "no packet can be saved";
  std::string saved = packets + (invocation.repair ? " saved" : " can be saved");
  // Text takes up to twice the bytes of the capture in it, so a share of those would tell of a loss that is not there.
  const bool became_text =
      report.Find(Code::kPowershellRedirect) != nullptr || report.Find(Code::kSavedAsUtf8) != nullptr;
  if (became_text || HasUnknownLoss(report)) return saved;
  return Formatted("%s (%s of the input)", saved,
                   Share(report.bytes.kept + report.bytes.changed, EstimatedInputBytes(report)));
}

}  // namespace

std::string InputName(const Report& report) {
  if (report.path == "-" || report.path.empty()) return "standard input";
  if (report.joined.empty()) return report.path;
  return Formatted("%s (%s joined)", report.path, Counted(report.joined.size() + report.joined_omitted, "file"));
}

Severity Gravity(const Report& report, const Invocation& invocation) {
  if (report.verdict == Verdict::kTruncated) return Severity::kWarning;
  if (report.verdict != Verdict::kValid) return Severity::kError;
  if (!report.Has(Severity::kWarning)) return Severity::kNote;
  return invocation.strict ? Severity::kError : Severity::kWarning;
}

bool IsUneventful(const Report& report, const Invocation& invocation) {
  const auto is_idle_note = [](const Finding& finding) {
    const CodeInfo& info = Describe(finding.code);
    const bool must_be_seen =
        finding.code == Code::kFormatConverted || finding.code == Code::kInputGrew || MarksPacket(finding.code);
    return info.severity == Severity::kNote && info.kind == CodeKind::kPlain && !must_be_seen;
  };
  if (report.verdict != Verdict::kValid) return false;
  const bool has_lists = !report.inferences.empty() || !report.carved.empty() || !report.joined.empty();
  if (has_lists) return false;
  return std::all_of(report.findings.begin(), report.findings.end(), is_idle_note) &&
         NextSteps(report, invocation).empty();
}

std::string Description(const Report& report) {
  std::vector<std::string> traits = {Counted(report.packets, "packet")};
  if (report.format) traits.emplace_back(Name(*report.format));
  traits.push_back(InterfacesText(report));
  if (report.earliest && report.latest) traits.push_back(TimeRange(*report.earliest, *report.latest));
  std::string text = CommaList(traits);

  std::vector<std::string> notes;
  for (const Finding& finding : report.findings) {
    notes.emplace_back(Describe(finding.code).name);
    if (finding.count > 1) notes.back() += " (" + Counted(finding.count, "time") + ")";
  }
  if (!notes.empty()) text += "; note: " + CommaList(notes);

  const std::string_view verb = report.bytes.kept == report.bytes.input ? "copied" : "written";
  for (const WrittenFile& file : report.outputs) text += Formatted("; %s to %s", verb, OutputName(file));
  if (!report.saved_as.empty()) absl::StrAppend(&text, "; report in ", report.saved_as);
  return text;
}

const Finding* Decisive(const Report& report) {
  // Nothing shows that a member which cannot be read is no capture.
  const Finding* const unreadable = report.Find(Code::kArchiveUnreadable);
  if (unreadable != nullptr && report.verdict == Verdict::kNotACapture) return unreadable;
  const CodeKind kind = report.verdict == Verdict::kRefused ? CodeKind::kRefusal : CodeKind::kVerdict;
  const auto found = std::find_if(report.findings.begin(), report.findings.end(),
                                  [&](const Finding& finding) { return Describe(finding.code).kind == kind; });
  return found == report.findings.end() ? nullptr : &*found;
}

std::string Outcome(const Report& report, const Invocation& invocation) {
  if (!HasOutput(report.verdict)) {
    const Finding* finding = Decisive(report);
    return finding == nullptr ? "there is no output" : Message(*finding);
  }
  std::string text = Yield(report, invocation);
  if (report.partial_packets != 0) absl::StrAppend(&text, ", ", Grouped(report.partial_packets), " found partial");
  if (const uint64_t dropped_bytes = report.bytes.dropped - SurroundingBytes(report); dropped_bytes != 0) {
    absl::StrAppend(&text, ", ", Counted(dropped_bytes, "byte"), invocation.repair ? " dropped" : " to drop");
  }
  if (report.HasFault()) absl::StrAppend(&text, "; ", Tally(report));
  const bool fails = report.verdict == Verdict::kValid && Gravity(report, invocation) == Severity::kError;
  return fails && !invocation.repair ? text + ", so --strict fails it" : text;
}

std::vector<HashedFile> Hashes(const Report& report) {
  std::vector<HashedFile> files;
  for (const StoredFile& file : report.inputs) {
    files.push_back(
        {"input", file.path == "-" ? "standard input" : file.path, Counted(file.bytes, "byte"), file.sha256});
  }
  if (report.inputs.empty()) files.push_back({"input", InputName(report), "", report.sha256});
  for (const StoredFile& member : report.members) {
    files.push_back({"member", member.path, Counted(member.bytes, "byte"), member.sha256});
  }
  for (const WrittenFile& file : report.outputs) {
    files.push_back({"output", std::string(OutputName(file)), Counted(file.packets, "packet"), file.sha256});
  }
  std::erase_if(files, [](const HashedFile& file) { return file.sha256.empty(); });
  return files;
}

std::vector<Fact> RunFacts(const Report& report) {
  std::vector<Fact> facts;
  if (!report.command.empty()) facts.push_back({"command", ShellLine(report.command)});
  if (report.started) facts.push_back({"started", Timestamp(*report.started) + ", with pcapmend " PCAPMEND_VERSION});
  return facts;
}

std::vector<Fact> Facts(const Report& report) {
  std::vector<Fact> facts;
  if (report.format) facts.push_back({"format", std::string(Name(*report.format))});
  AddInterfaces(report, facts);
  if (report.earliest && report.latest) facts.push_back({"time", TimeRange(*report.earliest, *report.latest)});
  AddSources(report, facts);
  AddInferences(report, facts);
  const ByteLedger& bytes = report.bytes;
  facts.push_back({"bytes", Formatted("%s read = %s kept + %s changed + %s dropped", Grouped(bytes.input),
                                      Grouped(bytes.kept), Grouped(bytes.changed), Grouped(bytes.dropped))});
  for (const WrittenFile& file : report.outputs) facts.push_back({"wrote", OutputText(file)});
  if (!report.saved_as.empty()) facts.push_back({"wrote", report.saved_as + ": this report, as JSON"});
  facts.push_back({"sandbox", report.sandbox.empty() ? "none" : CommaList(report.sandbox)});
  return facts;
}

std::vector<const Finding*> GravestFirst(const Report& report) {
  std::vector<const Finding*> findings;
  findings.reserve(report.findings.size());
  for (const Finding& finding : report.findings) findings.push_back(&finding);
  std::sort(findings.begin(), findings.end(), [](const Finding* a, const Finding* b) {
    return std::tuple(Describe(a->code).severity, b->dropped_bytes, a->code) <
           std::tuple(Describe(b->code).severity, a->dropped_bytes, b->code);
  });
  return findings;
}

std::string Message(const Finding& finding) {
  std::string text(Describe(finding.code).summary);
  if (!finding.places.empty() && !finding.places.front().detail.empty()) text += ": " + finding.places.front().detail;
  return text;
}

std::string Extent(const Finding& finding, const Invocation& invocation) {
  std::vector<std::string> parts;
  if (finding.count > 1) parts.push_back(Counted(finding.count, "time"));
  if (finding.changed_bytes != 0) {
    parts.push_back(Counted(finding.changed_bytes, "byte") + (invocation.repair ? " changed" : " to change"));
  }
  if (finding.dropped_bytes != 0) {
    parts.push_back(Counted(finding.dropped_bytes, "byte") + (invocation.repair ? " dropped" : " to drop"));
  }
  return CommaList(parts);
}

std::string Where(const Report& report, const Place& place) {
  std::string text = absl::StrCat("offset ", place.offset);
  if (place.layer && *place.layer < report.layers.size()) {
    absl::StrAppend(&text, " of the ", report.layers[*place.layer].name, " data");
  }
  if (!place.file.empty()) absl::StrAppend(&text, " in ", place.file);
  if (place.length != 0) text += " (" + Counted(place.length, "byte") + ")";
  if (place.packet != 0) text += Formatted(", packet %d", place.packet);
  return text;
}

std::string_view Detail(const Place& place) {
  const bool repeats_length = place.length != 0 && place.detail == absl::StrCat(place.length, " bytes");
  return repeats_length ? std::string_view() : place.detail;
}

std::string LeftOut(const Finding& finding, uint64_t shown) {
  const uint64_t count = finding.count - shown;
  return count == 0 ? "" : Counted(count, shown == 0 ? "place" : "more place") + " not listed (--max-places)";
}

std::vector<Fact> Remarks(Code code) {
  const CodeInfo& info = Describe(code);
  std::vector<Fact> remarks = {{"cause", std::string(info.cause)}, {"repair", std::string(info.repair)}};
  if (!info.advice.empty()) remarks.push_back({"advice", std::string(info.advice)});
  return remarks;
}

}  // namespace pcapmend
