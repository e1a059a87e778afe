#include "pcapmend/report/text.h"

#include "pcapmend/report/escape.h"
#include "pcapmend/report/formatted.h"
#include "pcapmend/report/text_parts.h"
#include "pcapmend/report/wording.h"

namespace pcapmend {
namespace {

std::string VerdictLine(const Report& report, const TextStyle& style, std::string_view headline) {
  const Severity gravity = Gravity(report, style.invocation);
  const std::string_view ink = gravity == Severity::kNote ? kGreenInk : InkOf(gravity);
  return Formatted("%s: %s: %s\n", Paint(Printable(InputName(report)), kBoldInk, style.color),
                   Paint(Name(report.verdict), ink, style.color), Printable(headline));
}

std::string HeadingLine(const Finding& finding, const TextStyle& style) {
  const std::string extent = Extent(finding, style.invocation);
  return CodeHeading(finding.code, style.color) + (extent.empty() ? "" : " (" + extent + ")") + '\n';
}

std::string PlaceLine(const Report& report, const Place& place) {
  const std::string_view detail = Detail(place);
  return Formatted("  at %s%s%s\n", Printable(Where(report, place)), detail.empty() ? "" : ": ", Printable(detail));
}

std::string FindingLines(const Report& report, const Finding& finding, const TextStyle& style) {
  std::string lines = HeadingLine(finding, style);
  for (const Place& place : finding.places) {
    lines += PlaceLine(report, place);
    if (const std::string loss = LossText(place); !loss.empty()) lines += "  gap " + loss + '\n';
  }
  if (const std::string left_out = LeftOut(finding); !left_out.empty()) lines += "  ... " + left_out + '\n';
  std::vector<Fact> remarks = Remarks(finding.code);
  // Most notes call for nothing, and their cause and repair would bury the errors.
  if (Describe(finding.code).severity == Severity::kNote) {
    std::erase_if(remarks, [](const Fact& remark) { return remark.label != "advice"; });
  }
  return lines + FactLines(remarks, style.color);
}

// Among several files, only errors and warnings get more than the verdict's line.
std::string BriefText(const Report& report, const TextStyle& style) {
  const bool is_capture = HasOutput(report.verdict);
  const bool is_clean = is_capture && !report.HasFault();
  std::string headline = is_clean ? Description(report) : Outcome(report, style.invocation);
  if (!is_clean && !report.outputs.empty()) headline += "; written to " + report.outputs.front().path;
  if (!is_clean && !report.saved_as.empty()) headline += "; report in " + report.saved_as;
  std::string text = VerdictLine(report, style, headline);
  for (const Finding* finding : GravestFirst(report)) {
    if (!is_capture || Describe(finding->code).severity == Severity::kNote) break;
    text += HeadingLine(*finding, style);
    if (!finding->places.empty()) text += PlaceLine(report, finding->places.front());
  }
  return text + FactLines(Hashes(report), style.color);
}

}  // namespace

std::string RenderText(const Report& report, const TextStyle& style) {
  if (style.invocation.batch) return BriefText(report, style);
  if (IsUneventful(report, style.invocation)) return VerdictLine(report, style, Description(report));
  std::string text = VerdictLine(report, style, Outcome(report, style.invocation));
  for (const Finding* finding : GravestFirst(report)) text += FindingLines(report, *finding, style);
  text += Paint("summary", kBoldInk, style.color) + ":\n" + FactLines(Facts(report), style.color);
  return text + RenderSteps(NextSteps(report, style.invocation), style.color);
}

std::string RenderSteps(const std::vector<Step>& steps, bool color) {
  std::string lines;
  for (const Step& step : steps) {
    lines += Paint("next", kGreenInk, color) + ": " + Printable(step.text) + '\n';
    if (!step.command.empty()) lines += "    " + Paint(step.command, kBoldInk, color) + '\n';
  }
  return lines;
}

}  // namespace pcapmend
