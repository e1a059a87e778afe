#include "pcapmend/report/html.h"

#include <algorithm>
#include <map>
#include <set>

#include "absl/strings/str_join.h"
#include "pcapmend/report/escape.h"
#include "pcapmend/report/formatted.h"
#include "pcapmend/report/html_charts.h"
#include "pcapmend/report/html_style.h"
#include "pcapmend/report/losses.h"
#include "pcapmend/report/next_steps.h"
#include "pcapmend/report/units.h"
#include "pcapmend/report/wording.h"

namespace pcapmend {
namespace {

// A page about a folder gives this many files in full, which keeps it quick to open. The others get their row.
constexpr size_t kMostArticles = 100;

std::string Page(std::string_view title, std::string_view content) {
  return Formatted("%s%s - pcapmend</title>\n<style>%s</style>\n</head>\n<body>\n<main>\n%s%s", kPageStart, title,
                   kHtmlStyle, content, kPageEnd);
}

std::string_view Tone(Severity gravity) { return gravity == Severity::kNote ? "good" : Name(gravity); }

std::string Tag(std::string_view tone, std::string_view text) {
  return Formatted("<span class=\"tag %s\">%s</span>", tone, text);
}

std::string Sentence(std::string text) {
  if (!text.empty() && text.front() >= 'a' && text.front() <= 'z') text.front() += 'A' - 'a';
  return HtmlText(text) + '.';
}

std::string FactItems(const std::vector<Fact>& facts) {
  std::string items;
  for (const Fact& fact : facts) items += Formatted("<dt>%s</dt><dd>%s</dd>\n", fact.label, HtmlText(fact.text));
  return items;
}

std::string FactList(const std::vector<Fact>& facts, std::string_view kind) {
  return Formatted("<dl class=\"%s\">\n%s</dl>\n", kind, FactItems(facts));
}

// A page always says what to do, also where there is no command to run.
std::vector<Step> Steps(const Report& report, const Invocation& invocation) {
  std::vector<Step> steps = NextSteps(report, invocation);
  if (const Finding* finding = Decisive(report); finding != nullptr && steps.empty()) {
    const CodeInfo& info = Describe(finding->code);
    steps.push_back({std::string(info.advice.empty() ? info.repair : info.advice), ""});
  }
  if (steps.empty()) steps.push_back({"Nothing more needs to be done.", ""});
  return steps;
}

std::string Header(const Report& report, const Invocation& invocation) {
  const std::string_view tone = Tone(Gravity(report, invocation));
  std::string html =
      Formatted("<header class=\"%s\">\n<h1>%s <span>%s</span></h1>\n<p>%s</p>\n", tone,
                Tag(tone, Name(report.verdict)), HtmlText(InputName(report)), Sentence(Outcome(report, invocation)));
  for (const Step& step : Steps(report, invocation)) {
    html += "<p class=\"step\">" + HtmlText(step.text) + "</p>\n";
    if (!step.command.empty()) html += "<pre>" + HtmlText(step.command) + "</pre>\n";
  }
  return html + "</header>\n";
}

std::string FindingSection(const Report& report, const Finding& finding, const Invocation& invocation,
                           std::string_view id_prefix) {
  const CodeInfo& info = Describe(finding.code);
  std::string places;
  for (const Place& place : finding.places) {
    const std::string_view detail = Detail(place);
    places += Formatted("<li><b>%s%s</b> %s</li>\n", HtmlText(Where(report, place)), detail.empty() ? "" : ":",
                        HtmlText(detail));
  }
  const std::string left_out = LeftOut(finding, finding.places.size());
  if (!left_out.empty()) places += "<li>" + left_out + "</li>\n";
  return Formatted(
      "<section class=\"%s\" id=\"%s%s\">\n<h3>%s <code>%s</code></h3>\n<p>%s <span class=\"extent\">%s</span></p>\n"
      "<ul>\n%s</ul>\n%s</section>\n",
      Name(info.severity), id_prefix, info.name, Tag(Name(info.severity), Name(info.severity)), info.name,
      Sentence(std::string(info.summary)), Extent(finding, invocation), places,
      FactList(Remarks(finding.code), "remarks"));
}

std::string FactSection(std::string_view heading, const std::vector<Fact>& facts) {
  return facts.empty() ? "" : Formatted("<h2>%s</h2>\n%s", heading, FactList(facts, "facts"));
}

// What came in and what went out, by which command and when.
std::string Custody(std::span<const Report> reports) {
  std::string items;
  std::set<std::string> listed;  // an archive is the input of all its members
  for (const Report& report : reports) {
    for (const HashedFile& file : Hashes(report)) {
      const std::string item = Formatted("<dt>%s</dt><dd>%s <span class=\"extent\">%s</span><br><code>%s</code></dd>\n",
                                         file.role, HtmlText(file.name), file.size, HtmlText(file.sha256));
      if (listed.insert(item).second) items += item;
    }
  }
  if (items.empty()) return "";
  return Formatted("<h2>Files and their SHA-256</h2>\n<dl class=\"facts\">\n%s%s</dl>\n", items,
                   FactItems(RunFacts(reports.front())));
}

std::string Article(const Report& report, const Invocation& invocation, const std::string& id,
                    const std::string& custody) {
  std::string html = Header(report, invocation) + custody;
  html += FactSection("Missing packets", MissingPackets(report, UINT64_MAX));
  html += FactSection("Packets not to trust", DoubtedPackets(report));
  html += HtmlMap(report, id + '-') + HtmlTimeline(report);
  if (!report.findings.empty()) html += "<h2>Findings</h2>\n";
  for (const Finding* finding : GravestFirst(report)) html += FindingSection(report, *finding, invocation, id + '-');
  return Formatted("<article id=\"%s\">\n%s%s</article>\n", id, html, FactSection("Summary", Facts(report)));
}

std::string Overview(std::span<const Report> reports, const Invocation& invocation) {
  Severity gravest = Severity::kNote;
  for (const Report& report : reports) gravest = std::min(gravest, Gravity(report, invocation));
  std::map<Verdict, uint64_t> counts;
  for (const Report& report : reports) ++counts[report.verdict];
  std::vector<std::string> tally;
  tally.reserve(counts.size());
  for (const auto& [verdict, count] : counts) tally.push_back(Formatted("%s %s", Grouped(count), Name(verdict)));
  return Formatted("<header class=\"%s\">\n<h1>%s</h1>\n<p>%s</p>\n</header>\n", Tone(gravest),
                   Counted(reports.size(), "file"), absl::StrJoin(tally, ", "));
}

std::string ManyFiles(std::span<const Report> reports, const Invocation& invocation) {
  std::string rows;
  std::string articles;
  size_t eventful = 0;
  for (const Report& report : reports) {
    std::string name = HtmlText(InputName(report));
    if (!IsUneventful(report, invocation) && ++eventful <= kMostArticles) {
      const std::string id = Formatted("file%d", eventful);
      articles += Article(report, invocation, id, "");
      name = Formatted("<a href=\"#%s\">%s</a>", id, name);
    }
    rows +=
        Formatted("<tr><td>%s</td><td>%s</td><td>%s</td></tr>\n", name,
                  Tag(Tone(Gravity(report, invocation)), Name(report.verdict)), HtmlText(Outcome(report, invocation)));
  }
  const std::string limit =
      eventful <= kMostArticles
          ? ""
          : Formatted("<p>The first %d files with findings are given in full.</p>\n", kMostArticles);
  return Formatted(
      "%s<h2>Files</h2>\n<div "
      "class=\"files\">%s<table>\n<tr><th>File</th><th>Verdict</th><th>Outcome</th></tr>\n%s</table></div>\n%s%s",
      Overview(reports, invocation), limit, rows, Custody(reports), articles);
}

}  // namespace

std::string RenderHtml(std::span<const Report> reports, const Invocation& invocation) {
  if (reports.size() != 1) return Page(Counted(reports.size(), "file"), ManyFiles(reports, invocation));
  const Report& report = reports.front();
  const std::string title = Formatted("%s: %s", HtmlText(InputName(report)), Name(report.verdict));
  return Page(title, Article(report, invocation, "file", Custody(reports)));
}

}  // namespace pcapmend
