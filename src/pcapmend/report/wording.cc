#include "pcapmend/report/wording.h"

#include <algorithm>
#include <tuple>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/format/linktype.h"
#include "pcapmend/report/next_steps.h"
#include "pcapmend/report/units.h"

namespace pcapmend {
namespace {

// More interfaces than this would push the findings off a screen. The JSON report lists the others.
constexpr size_t kMostInterfacesShown = 8;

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
  if (interface.fcs_bytes.value_or(0) != 0) text += Substitute(" with a {}-byte FCS", {*interface.fcs_bytes});
  return text;
}

std::string InterfaceText(const Interface& interface) {
  const std::string snaplen = interface.snaplen == 0 ? "no snaplen" : Substitute("snaplen {}", {interface.snaplen});
  return Substitute("{}, {}, {}, {}",
                    {LinkText(interface), snaplen, Name(interface.order), TimeUnit(interface.resolution)});
}

std::string InterfacesText(const Report& report) {
  if (report.interfaces.size() == 1) return InterfaceText(report.interfaces.front());
  std::vector<std::string> links;
  std::string list;
  for (const Interface& interface : report.interfaces) {
    if (std::find(links.begin(), links.end(), LinkText(interface)) != links.end()) continue;
    AppendItem(list, links.emplace_back(LinkText(interface)));
  }
  return Counted(report.interface_count, "interface") + (list.empty() ? "" : " (" + list + ")");
}

std::string TimeRange(Time earliest, Time latest) {
  return earliest == latest ? Timestamp(earliest) : Timestamp(earliest) + " to " + Timestamp(latest);
}

std::string Tally(const Report& report) {
  std::string text;
  for (const Severity severity : {Severity::kError, Severity::kWarning}) {
    uint64_t count = 0;
    for (const Finding& finding : report.findings) {
      if (Describe(finding.code).severity == severity) count += finding.count;
    }
    if (count != 0) AppendItem(text, Counted(count, Name(severity)));
  }
  return text;
}

void AddInterfaces(const Report& report, std::vector<Fact>& facts) {
  const size_t shown = std::min(report.interfaces.size(), kMostInterfacesShown);
  for (size_t i = 0; i < shown; ++i) facts.push_back({"link", InterfaceText(report.interfaces[i])});
  if (report.interface_count > shown) {
    facts.push_back({"link", "and " + Counted(report.interface_count - shown, "more interface")});
  }
}

std::string LayerText(const Layer& layer) {
  if (layer.input_bytes == 0) return layer.name;
  return Substitute("{}, {} in, {} out", {layer.name, Counted(layer.input_bytes, "byte"), Grouped(layer.output_bytes)});
}

std::string OutputText(const WrittenFile& file) {
  std::string text = Substitute("{}: {}", {OutputName(file), Name(file.format)});
  if (file.linktype) AppendItem(text, LinktypeName(*file.linktype));
  return Substitute("{}, {}, {}", {text, Counted(file.packets, "packet"), Counted(file.bytes, "byte")});
}

}  // namespace

std::string_view InputName(const Report& report) {
  return report.path == "-" || report.path.empty() ? "standard input" : std::string_view(report.path);
}

Severity Gravity(const Report& report, const Invocation& invocation) {
  if (report.verdict == Verdict::kTruncated) return Severity::kWarning;
  if (report.verdict != Verdict::kValid) return Severity::kError;
  if (!report.Has(Severity::kWarning)) return Severity::kNote;
  return invocation.strict ? Severity::kError : Severity::kWarning;
}

bool IsUneventful(const Report& report, const Invocation& invocation) {
  const auto is_idle_note = [](const Finding& finding) {
    return Describe(finding.code).severity == Severity::kNote && Describe(finding.code).kind == CodeKind::kPlain &&
           finding.code != Code::kFormatConverted;
  };
  return report.verdict == Verdict::kValid && report.inferences.empty() &&
         std::all_of(report.findings.begin(), report.findings.end(), is_idle_note) &&
         NextSteps(report, invocation).empty();
}

std::string Description(const Report& report) {
  std::string text = Counted(report.packets, "packet");
  if (report.format) AppendItem(text, Name(*report.format));
  AppendItem(text, InterfacesText(report));
  if (report.earliest && report.latest) AppendItem(text, TimeRange(*report.earliest, *report.latest));
  std::string notes;
  for (const Finding& finding : report.findings) {
    AppendItem(notes, Describe(finding.code).name);
    if (finding.count > 1) notes += " (" + Counted(finding.count, "time") + ")";
  }
  if (!notes.empty()) text += "; note: " + notes;
  for (const WrittenFile& file : report.outputs) text += Substitute("; copied to {}", {OutputName(file)});
  return text;
}

const Finding* Decisive(const Report& report) {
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
  std::string text = Counted(report.packets, "packet");
  if (report.verdict != Verdict::kValid && !invocation.repair) text += " can be saved";
  if (invocation.repair) text += report.verdict == Verdict::kValid ? " written" : " saved";
  if (report.partial_packets != 0) AppendItem(text, Grouped(report.partial_packets) + " found partial");
  if (report.bytes.dropped != 0) {
    AppendItem(text, Counted(report.bytes.dropped, "byte") + (invocation.repair ? " dropped" : " to drop"));
  }
  if (const std::string tally = Tally(report); !tally.empty()) AppendItem(text, tally, "; ");
  const bool fails = report.verdict == Verdict::kValid && Gravity(report, invocation) == Severity::kError;
  return fails && !invocation.repair ? text + ", so --strict fails it" : text;
}

std::vector<Fact> Facts(const Report& report) {
  std::vector<Fact> facts;
  if (report.format) facts.push_back({"format", std::string(Name(*report.format))});
  AddInterfaces(report, facts);
  if (report.earliest && report.latest) facts.push_back({"time", TimeRange(*report.earliest, *report.latest)});
  for (const Layer& layer : report.layers) facts.push_back({"layer", LayerText(layer)});
  for (const Inference& guess : report.inferences) {
    facts.push_back({"inferred", Substitute("{} {}: {}", {guess.field, guess.value, guess.evidence})});
  }
  const ByteLedger& bytes = report.bytes;
  facts.push_back({"bytes", Substitute("{} read = {} kept + {} changed + {} dropped",
                                       {Grouped(bytes.input), Grouped(bytes.kept), Grouped(bytes.changed),
                                        Grouped(bytes.dropped)})});
  for (const WrittenFile& file : report.outputs) facts.push_back({"wrote", OutputText(file)});
  std::string sandbox;
  for (const std::string& name : report.sandbox) AppendItem(sandbox, name);
  facts.push_back({"sandbox", sandbox.empty() ? "none" : sandbox});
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

std::string Extent(const Finding& finding) {
  std::string text;
  if (finding.count > 1) text = Counted(finding.count, "time");
  if (finding.changed_bytes != 0) AppendItem(text, Counted(finding.changed_bytes, "byte") + " changed");
  if (finding.dropped_bytes != 0) AppendItem(text, Counted(finding.dropped_bytes, "byte") + " dropped");
  return text;
}

std::string Where(const Report& report, const Place& place) {
  std::string text = Substitute("offset {}", {place.offset});
  if (place.layer && *place.layer < report.layers.size())
    text += " of the " + report.layers[*place.layer].name + " data";
  if (place.length != 0) text += " (" + Counted(place.length, "byte") + ")";
  if (place.packet != 0) text += Substitute(", packet {}", {place.packet});
  return text;
}

std::string LeftOut(const Finding& finding) {
  const uint64_t count = finding.count - finding.places.size();
  return count == 0 ? ""
                    : Counted(count, finding.places.empty() ? "place" : "more place") + " not listed (--max-places)";
}

std::vector<Fact> Remarks(Code code) {
  const CodeInfo& info = Describe(code);
  std::vector<Fact> remarks = {{"cause", std::string(info.cause)}, {"repair", std::string(info.repair)}};
  if (!info.advice.empty()) remarks.push_back({"advice", std::string(info.advice)});
  return remarks;
}

}  // namespace pcapmend
