#include "pcapmend/report/html.h"

#include <algorithm>
#include <map>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/report/escape.h"
#include "pcapmend/report/html_charts.h"
#include "pcapmend/report/html_style.h"
#include "pcapmend/report/next_steps.h"
#include "pcapmend/report/units.h"
#include "pcapmend/report/wording.h"

namespace pcapmend {
namespace {

// A page about a folder gives this many files in full, which keeps it quick to open. The others get their row.
constexpr size_t kMostArticles = 100;

// The policy makes a browser refuse scripts and requests, should markup ever get past the escaping.
constexpr std::string_view kPage = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{} - pcapmend</title>
<style>{}</style>
</head>
<body>
<main>
{}</main>
<footer>Written by pcapmend. This page holds no packet payload.</footer>
</body>
</html>
)";

std::string_view Tone(Severity gravity) { return gravity == Severity::kNote ? "good" : Name(gravity); }

std::string Tag(std::string_view tone, std::string_view text) {
  return Substitute("<span class=\"tag {}\">{}</span>", {tone, text});
}

std::string Sentence(std::string text) {
  if (!text.empty() && text.front() >= 'a' && text.front() <= 'z') text.front() += 'A' - 'a';
  return HtmlText(text) + '.';
}

std::string FactList(const std::vector<Fact>& facts, std::string_view kind) {
  std::string items;
  for (const Fact& fact : facts) items += Substitute("<dt>{}</dt><dd>{}</dd>\n", {fact.label, HtmlText(fact.text)});
  return Substitute("<dl class=\"{}\">\n{}</dl>\n", {kind, items});
}

// A page always says what to do, also where there is no command to run.
std::vector<Step> Steps(const Report& report, const Invocation& invocation) {
  std::vector<Step> steps = NextSteps(report, invocation);
  if (const Finding* finding = Decisive(report)) {
    const CodeInfo& info = Describe(finding->code);
    steps.push_back({std::string(info.advice.empty() ? info.repair : info.advice), ""});
  }
  if (steps.empty()) steps.push_back({"Nothing more needs to be done.", ""});
  return steps;
}

std::string Header(const Report& report, const Invocation& invocation) {
  const std::string_view tone = Tone(Gravity(report, invocation));
  std::string html = Substitute(
      "<header class=\"{}\">\n<h1>{} <span>{}</span></h1>\n<p>{}</p>\n",
      {tone, Tag(tone, Name(report.verdict)), HtmlText(InputName(report)), Sentence(Outcome(report, invocation))});
  for (const Step& step : Steps(report, invocation)) {
    html += "<p class=\"step\">" + HtmlText(step.text) + "</p>\n";
    if (!step.command.empty()) html += "<pre>" + HtmlText(step.command) + "</pre>\n";
  }
  return html + "</header>\n";
}

std::string FindingSection(const Report& report, const Finding& finding, std::string_view id_prefix) {
  const CodeInfo& info = Describe(finding.code);
  std::string places;
  for (const Place& place : finding.places) {
    places += Substitute(place.detail.empty() ? "<li><b>{}</b></li>\n" : "<li><b>{}:</b> {}</li>\n",
                         {HtmlText(Where(report, place)), HtmlText(place.detail)});
  }
  if (const std::string left_out = LeftOut(finding); !left_out.empty()) places += "<li>" + left_out + "</li>\n";
  return Substitute(
      "<section class=\"{}\" id=\"{}{}\">\n<h3>{} <code>{}</code></h3>\n<p>{} <span class=\"extent\">{}</span></p>\n"
      "<ul>\n{}</ul>\n{}</section>\n",
      {Name(info.severity), id_prefix, info.name, Tag(Name(info.severity), Name(info.severity)), info.name,
       Sentence(std::string(info.summary)), Extent(finding), places, FactList(Remarks(finding.code), "remarks")});
}

std::string Article(const Report& report, const Invocation& invocation, const std::string& id) {
  std::string html = Header(report, invocation) + HtmlMap(report, id + '-') + HtmlTimeline(report);
  if (!report.findings.empty()) html += "<h2>Findings</h2>\n";
  for (const Finding* finding : GravestFirst(report)) html += FindingSection(report, *finding, id + '-');
  return Substitute("<article id=\"{}\">\n{}<h2>Summary</h2>\n{}</article>\n",
                    {id, html, FactList(Facts(report), "facts")});
}

std::string Overview(std::span<const Report> reports, const Invocation& invocation) {
  Severity gravest = Severity::kNote;
  for (const Report& report : reports) gravest = std::min(gravest, Gravity(report, invocation));
  std::map<Verdict, uint64_t> counts;
  for (const Report& report : reports) ++counts[report.verdict];
  std::string tally;
  for (const auto& [verdict, count] : counts) AppendItem(tally, Substitute("{} {}", {Grouped(count), Name(verdict)}));
  return Substitute("<header class=\"{}\">\n<h1>{}</h1>\n<p>{}</p>\n</header>\n",
                    {Tone(gravest), Counted(reports.size(), "file"), tally});
}

std::string ManyFiles(std::span<const Report> reports, const Invocation& invocation) {
  std::string rows;
  std::string articles;
  size_t eventful = 0;
  for (const Report& report : reports) {
    std::string name = HtmlText(InputName(report));
    if (!IsUneventful(report, invocation) && ++eventful <= kMostArticles) {
      const std::string id = Substitute("file{}", {eventful});
      articles += Article(report, invocation, id);
      name = Substitute("<a href=\"#{}\">{}</a>", {id, name});
    }
    rows += Substitute(
        "<tr><td>{}</td><td>{}</td><td>{}</td></tr>\n",
        {name, Tag(Tone(Gravity(report, invocation)), Name(report.verdict)), HtmlText(Outcome(report, invocation))});
  }
  const std::string limit =
      eventful <= kMostArticles
          ? ""
          : Substitute("<p>The first {} files with findings are given in full.</p>\n", {kMostArticles});
  return Substitute(
      "{}<h2>Files</h2>\n<div "
      "class=\"files\">{}<table>\n<tr><th>File</th><th>Verdict</th><th>Outcome</th></tr>\n{}</table></div>\n{}",
      {Overview(reports, invocation), limit, rows, articles});
}

}  // namespace

std::string RenderHtml(std::span<const Report> reports, const Invocation& invocation) {
  if (reports.size() != 1)
    return Substitute(kPage, {Counted(reports.size(), "file"), kHtmlStyle, ManyFiles(reports, invocation)});
  const Report& report = reports.front();
  const std::string title = Substitute("{}: {}", {HtmlText(InputName(report)), Name(report.verdict)});
  return Substitute(kPage, {title, kHtmlStyle, Article(report, invocation, "file")});
}

}  // namespace pcapmend
