#include "pcapmend/report/text.h"

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/report/escape.h"
#include "pcapmend/report/next_steps.h"
#include "pcapmend/report/text_parts.h"
#include "pcapmend/report/wording.h"

namespace pcapmend {
namespace {

std::string VerdictLine(const Report& report, const TextStyle& style, std::string_view headline) {
  const Severity gravity = Gravity(report, style.invocation);
  const std::string_view ink = gravity == Severity::kNote ? kGreenInk : InkOf(gravity);
  return Substitute("{}: {}: {}\n", {Paint(Printable(InputName(report)), kBoldInk, style.color),
                                     Paint(Name(report.verdict), ink, style.color), Printable(headline)});
}

std::string FindingLines(const Report& report, const Finding& finding, bool color) {
  std::string lines = CodeHeading(finding.code, color);
  if (const std::string extent = Extent(finding); !extent.empty()) lines += " (" + extent + ")";
  lines += '\n';
  for (const Place& place : finding.places) {
    lines += "  at " + Printable(Where(report, place) + (place.detail.empty() ? "" : ": " + place.detail)) + '\n';
  }
  if (const std::string left_out = LeftOut(finding); !left_out.empty()) lines += "  ... " + left_out + '\n';
  std::vector<Fact> remarks = Remarks(finding.code);
  // Most notes call for nothing, and their cause and repair would bury the errors.
  if (Describe(finding.code).severity == Severity::kNote) {
    std::erase_if(remarks, [](const Fact& remark) { return remark.label != "advice"; });
  }
  return lines + FactLines(remarks, color);
}

std::string StepLines(const Step& step, bool color) {
  const std::string line = Paint("next", kGreenInk, color) + ": " + step.text + '\n';
  return step.command.empty() ? line : line + "    " + Paint(step.command, kBoldInk, color) + '\n';
}

}  // namespace

std::string RenderText(const Report& report, const TextStyle& style) {
  if (IsUneventful(report, style.invocation)) return VerdictLine(report, style, Description(report));
  std::string text = VerdictLine(report, style, Outcome(report, style.invocation));
  for (const Finding* finding : GravestFirst(report)) text += FindingLines(report, *finding, style.color);
  text += Paint("summary", kBoldInk, style.color) + ":\n" + FactLines(Facts(report), style.color);
  for (const Step& step : NextSteps(report, style.invocation)) text += StepLines(step, style.color);
  return text;
}

}  // namespace pcapmend
