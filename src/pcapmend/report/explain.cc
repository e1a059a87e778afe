#include "pcapmend/report/explain.h"

#include <algorithm>

#include "pcapmend/diagnostics/log.h"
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

}  // namespace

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
      text +=
          Substitute("{}{}  {}  {}\n", {Paint(info.name, kBoldInk, color), std::string(width - info.name.size(), ' '),
                                        Paint(label, InkOf(severity), color), info.summary});
    }
  }
  return text;
}

}  // namespace pcapmend
