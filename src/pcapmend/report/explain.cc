#include "pcapmend/report/explain.h"

#include <algorithm>
#include <array>

#include "pcapmend/format/linktype.h"
#include "pcapmend/report/formatted.h"
#include "pcapmend/report/text_parts.h"
#include "pcapmend/report/wording.h"

namespace pcapmend {
namespace {

std::string_view Consequence(const CodeInfo& info) {
  if (info.severity == Severity::kNote) return "valid, if there is no error";
  if (info.severity == Severity::kWarning) return "valid, if there is no error; check --strict exits 1";
  switch (info.kind) {
    case CodeKind::kCut:
      return "truncated, if there is no other error";
    case CodeKind::kVerdict:
      return Name(info.code == Code::kEmptyFile ? Verdict::kEmpty : Verdict::kNotACapture);
    case CodeKind::kRefusal:
      return Name(Verdict::kRefused);
    default:
      return Name(Verdict::kDamaged);
  }
}

struct VerdictInfo {
  std::string_view meaning;
  std::string_view check;
  std::string_view repair;
};

// In the order of Verdict.
constexpr auto kVerdicts = std::to_array<VerdictInfo>({
    {"the capture has no error", "Exits 0, or 1 with --strict and a warning.", "Writes a copy, and exits 0."},
    {"the only errors are a cut or zero-filled end", "Exits 1.", "Writes the packets that survive, and exits 0."},
    {"the capture has errors other than a cut end", "Exits 1.", "Writes the packets that survive, and exits 0."},
    {"the file holds no bytes, or only zeros", "Exits 2.", "Writes nothing, and exits 2."},
    {"the file is neither pcap nor pcapng", "Exits 2.", "Writes nothing, and exits 2."},
    {"the input is over a limit, or against the policy", "Exits 3.", "Writes nothing, and exits 3."},
});

std::string ExplainVerdict(size_t index, bool color) {
  const VerdictInfo& info = kVerdicts[index];
  return Formatted("verdict %s: %s\n%s", Paint(Name(static_cast<Verdict>(index)), kBoldInk, color), info.meaning,
                   FactLines({{"check", std::string(info.check)}, {"repair", std::string(info.repair)}}, color));
}

std::string ListLinktypes() {
  std::string text;
  for (uint32_t number = 0; number <= UINT16_MAX; ++number) {
    const auto linktype = static_cast<uint16_t>(number);
    if (IsAssignedLinktype(linktype)) text += Formatted("%3d  %s\n", linktype, LinktypeName(linktype));
  }
  return text;
}

}  // namespace

std::vector<std::string> Topics() {
  std::vector<std::string> topics;
  for (const CodeInfo& info : Catalogue()) topics.emplace_back(info.name);
  for (size_t i = 0; i < kVerdicts.size(); ++i) topics.emplace_back(Name(static_cast<Verdict>(i)));
  topics.insert(topics.end(), {"verdicts", "linktypes"});
  return topics;
}

std::string ExplainTopic(std::string_view topic, bool color) {
  if (topic == "linktypes") return ListLinktypes();
  // "not-a-capture" is both a code and a verdict. The code's entry names the verdict.
  if (const std::optional<Code> code = FindCode(topic)) return Explain(*code, color);
  std::string text;
  for (size_t i = 0; i < kVerdicts.size(); ++i) {
    if (topic == "verdicts" || topic == Name(static_cast<Verdict>(i))) text += ExplainVerdict(i, color);
  }
  return text;
}

std::string Explain(Code code, bool color) {
  std::vector<Fact> remarks = Remarks(code);
  remarks.push_back({"verdict", std::string(Consequence(Describe(code)))});
  return CodeHeading(code, color) + '\n' + FactLines(remarks, color);
}

std::string ExplainAll(bool color) {
  size_t width = 0;
  for (const CodeInfo& info : Catalogue()) width = std::max(width, info.name.size());
  std::string text;
  for (const Severity severity : {Severity::kError, Severity::kWarning, Severity::kNote}) {
    for (const CodeInfo& info : Catalogue()) {
      if (info.severity != severity) continue;
      std::string label(Name(severity));
      label.resize(Name(Severity::kWarning).size(), ' ');
      text += Formatted("%s%s  %s  %s\n", Paint(info.name, kBoldInk, color), std::string(width - info.name.size(), ' '),
                        Paint(label, InkOf(severity), color), info.summary);
    }
  }
  return text;
}

}  // namespace pcapmend
