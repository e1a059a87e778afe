#include "pcapmend/report/text.h"

#include <algorithm>

#include "pcapmend/report/escape.h"
#include "pcapmend/report/formatted.h"
#include "pcapmend/report/losses.h"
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

// A terminal gets few places of any code, however many the report holds.
uint64_t MostShown(const TextStyle& style) { return style.invocation.max_places.value_or(kFewPlaces); }

// As sha256sum writes them.
std::vector<Fact> HashFacts(const Report& report) {
  std::vector<Fact> facts;
  for (const HashedFile& file : Hashes(report)) facts.push_back({"sha256", file.sha256 + "  " + file.name});
  return facts;
}

std::string SummaryLines(const Report& report, bool color) {
  std::vector<Fact> facts = Facts(report);
  for (const std::vector<Fact>& more : {HashFacts(report), RunFacts(report), DoubtedPackets(report)}) {
    facts.insert(facts.end(), more.begin(), more.end());
  }
  return Paint("summary", kBoldInk, color) + ":\n" + FactLines(facts, color);
}

std::string FindingLines(const Report& report, const Finding& finding, const TextStyle& style) {
  std::string lines = HeadingLine(finding, style);
  const auto shown = static_cast<size_t>(std::min<uint64_t>(finding.places.size(), MostShown(style)));
  for (size_t index = 0; index < shown; ++index) lines += PlaceLine(report, finding.places[index]);
  if (const std::string left_out = LeftOut(finding, shown); !left_out.empty()) lines += "  ... " + left_out + '\n';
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
  std::string text = VerdictLine(report, style, headline) + FactLines(MissingPackets(report, 1), style.color);
  for (const Finding* finding : GravestFirst(report)) {
    if (!is_capture || Describe(finding->code).severity == Severity::kNote) break;
    text += HeadingLine(*finding, style);
    if (!finding->places.empty()) text += PlaceLine(report, finding->places.front());
  }
  return text + FactLines(HashFacts(report), style.color);
}

}  // namespace

std::string RenderText(const Report& report, const TextStyle& style) {
  if (style.invocation.batch) return BriefText(report, style);
  const bool fits_one_line = IsUneventful(report, style.invocation) && Hashes(report).empty();
  if (fits_one_line) return VerdictLine(report, style, Description(report));
  std::string text = VerdictLine(report, style, Outcome(report, style.invocation));
  text += FactLines(MissingPackets(report, MostShown(style)), style.color);
  for (const Finding* finding : GravestFirst(report)) text += FindingLines(report, *finding, style);
  text += SummaryLines(report, style.color);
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
