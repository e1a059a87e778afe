// The renderers, on reports that are written out here. report_test.py runs them on real captures.
#include "pcapmend/diagnostics/report.h"

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "pcapmend/diagnostics/charts.h"
#include "pcapmend/format/linktype.h"
#include "pcapmend/report/escape.h"
#include "pcapmend/report/explain.h"
#include "pcapmend/report/html.h"
#include "pcapmend/report/json.h"
#include "pcapmend/report/next_steps.h"
#include "pcapmend/report/text.h"
#include "pcapmend/report/units.h"

namespace pcapmend {
namespace {

using Commands = std::vector<std::string>;

constexpr std::string_view kHostile = "\033[2J<script>\"'&\n\xff\xe2\x80\xae";
constexpr Time kNoon = {1'700'049'600, 0};

testing::AssertionResult Holds(std::string_view text, std::string_view part) {
  if (text.find(part) != std::string_view::npos) return testing::AssertionSuccess() << part << " is in\n" << text;
  return testing::AssertionFailure() << part << " is not in\n" << text;
}

Report ValidReport() {
  return {.path = "a.pcap",
          .format = Format::kPcap,
          .packets = 41,
          .bytes = {9000, 9000, 0, 0},
          .interface_count = 1,
          .interfaces = {{.linktype = kLinkEthernet, .snaplen = 65535}},
          .earliest = kNoon,
          .latest = Time{kNoon.seconds + 2, 500'000'000}};
}

Report ReportOf(Verdict verdict, Finding finding) {
  Report report = ValidReport();
  report.verdict = verdict;
  report.findings = {std::move(finding)};
  return report;
}

Report CutReport() {
  Report report = ReportOf(Verdict::kTruncated, {Code::kTruncatedTail, 1, 4, 0, {{8933, 67, 41, "51 of 74 bytes"}}});
  report.partial_packets = 1;
  report.bytes = {9000, 8996, 4, 0};
  report.truncation = {8933, 67};
  report.sandbox = {"seccomp", "landlock"};
  return report;
}

Report Charted(Report report, Region fault) {
  ChartRegion(report.map, Kept(0, report.bytes.input));
  ChartRegion(report.map, fault);
  ChartPacket(report.timeline, *report.earliest, false);
  ChartPacket(report.timeline, *report.latest, true);
  return report;
}

std::string PlainText(const Report& report, Invocation invocation = {}) {
  return RenderText(report, {false, std::move(invocation)});
}

std::string Page(const Report& report) { return RenderHtml({&report, 1}, {}); }

Commands Suggested(const Report& report, const Invocation& invocation = {}) {
  Commands commands;
  for (const Step& step : NextSteps(report, invocation)) commands.push_back(step.command);
  return commands;
}

TEST(Escape, PrintableKeepsLettersOfAnyScriptAndSpellsOutTheRest) {
  EXPECT_EQ(Printable("größe 包 🙂.pcap"), "größe 包 🙂.pcap");
  EXPECT_EQ(Printable("a\033[2J\n\x7f"), R"(a\x1b[2J\x0a\x7f)");
  EXPECT_EQ(Printable("\xc2\x9b \xe2\x80\xae"), R"(\xc2\x9b \xe2\x80\xae)") << "CSI, and the right-to-left override";
  EXPECT_EQ(Printable("\xc0\xaf \xed\xa0\x80 \xe2\x82"), R"(\xc0\xaf \xed\xa0\x80 \xe2\x82)");
}

TEST(Escape, MarkupAndQuotesStayText) {
  EXPECT_EQ(HtmlText("<a b=\"c\">'&\n"), R"(&lt;a b=&quot;c&quot;&gt;&#39;&amp;\x0a)");
  EXPECT_EQ(JsonString("\"\\\n</é🙂\xff"), R"("\"\\\u000a\u003c/\u00e9\ud83d\ude42\ufffd")");
}

TEST(Escape, PowerShellWordsAreQuotedOnlyAsFarAsNeeded) {
  for (const char* plain : {"C:/dir/a-1.pcap", "--keep-oversize", "-", "./-o"}) EXPECT_EQ(PowerShellWord(plain), plain);
  for (const std::string word : {"", "1kb", "a,b", "@a", "-oa.b", "--", "--%", "$(x) `n"}) {
    EXPECT_EQ(PowerShellWord(word), "'" + word + "'");
  }
  EXPECT_EQ(PowerShellWord("it's ’"), "'it''s ’’'");
  EXPECT_EQ(PowerShellWord("$\u202E'"), R"-("$([char]::ConvertFromUtf32(36))$([char]::ConvertFromUtf32(8238))'")-");
}

TEST(Escape, ShellWordsAreQuotedOnlyAsFarAsNeeded) {
  EXPECT_EQ(ShellWord("dir/a-1.pcap"), "dir/a-1.pcap");
  EXPECT_EQ(ShellWord(""), "''");
  EXPECT_EQ(ShellWord("it's $(x)"), R"('it'\''s $(x)')");
  EXPECT_EQ(ShellWord("é'\\!\n1"), R"($'é\047\134\041\0121')");
  EXPECT_EQ(ShellPath("-o"), "./-o");
}

TEST(Units, NumbersAndDurations) {
  EXPECT_EQ(Grouped(999), "999");
  EXPECT_EQ(Grouped(UINT64_MAX), "18,446,744,073,709,551,615");
  EXPECT_EQ(Counted(1, "byte"), "1 byte");
  EXPECT_EQ(Duration(999), "999 ms");
  EXPECT_EQ(Duration(12'560), "12.5 s");
  EXPECT_EQ(Duration(61'000), "1 min 1 s");
  EXPECT_EQ(Duration(12'000'000), "3 h 20 min");
  EXPECT_EQ(Duration(259'200'000), "3 days");
}

TEST(Units, OnlyTheWholeIsAHundredPercent) {
  EXPECT_EQ(Share(9, 9), "100%");
  EXPECT_EQ(Share(UINT64_MAX - 1, UINT64_MAX), "99.9%");
  EXPECT_EQ(Share(2, 3), "66.6%");
  EXPECT_EQ(Share(1, 5000), "under 0.1%");
}

TEST(Units, Timestamps) {
  EXPECT_EQ(Timestamp({951'782'400, 1000}), "2000-02-29T00:00:00.000001Z");
  EXPECT_EQ(Timestamp({-1, 1}), "1969-12-31T23:59:59.000000001Z");
  EXPECT_EQ(Timestamp({253'402'300'799, 0}), "9999-12-31T23:59:59Z");
  EXPECT_EQ(Timestamp({253'402'300'800, 0}), "@253402300800");
  EXPECT_EQ(Timestamp({-(int64_t{1} << 60), 0}), "@-1152921504606846976");
}

TEST(TextReport, AValidFileGetsOneLine) {
  EXPECT_EQ(PlainText(ReportOf(Verdict::kValid, {Code::kTimeBackwards, 3})),
            "a.pcap: valid: 41 packets, pcap, ETHERNET, snaplen 65535, little-endian, microseconds, "
            "2023-11-15T12:00:00Z to 2023-11-15T12:00:02.500000Z; note: time-backwards (3 times)\n");
}

TEST(TextReport, NamesEachLinkOnceWithItsFcs) {
  Report report = ValidReport();
  report.interfaces = {{.linktype = kLinkRaw}, {.linktype = kLinkRaw}, {.linktype = 60'000, .fcs_bytes = 4}};
  report.interface_count = 3;
  EXPECT_TRUE(Holds(PlainText(report), "3 interfaces (RAW, link type 60000 with a 4-byte FCS)"));
}

TEST(TextReport, ACutFileLeadsWithTheOutcomeAndEndsWithCommands) {
  const std::string text = PlainText(CutReport());
  EXPECT_TRUE(
      text.starts_with("a.pcap: truncated: 41 packets can be saved, 1 found partial; 1 error\n"
                       "  ends: at 2023-11-15T12:00:02.500000Z; whatever followed is lost\n"))
      << text;
  EXPECT_TRUE(Holds(text, "\n  at offset 8933 (67 bytes), packet 41: 51 of 74 bytes\n"));
  EXPECT_TRUE(Holds(text, Describe(Code::kTruncatedTail).cause));
  EXPECT_TRUE(Holds(text, "9,000 read = 8,996 kept + 4 changed + 0 dropped"));
  EXPECT_TRUE(Holds(text, "seccomp, landlock"));
  EXPECT_TRUE(text.ends_with("lose its last 67 bytes:\n    truncate -s 8933 a.pcap\n")) << text;
}

TEST(TextReport, FoldsRepeatsAndSaysWhereAnOffsetCounts) {
  Report report = ReportOf(Verdict::kDamaged, {Code::kCompressedStreamCorrupt, 12, 0, 9, {{70, 0, 0, "", 0}}});
  report.layers = {{"gzip", 100, 9000}};
  report.inferences = {{"linktype", "RAW", "8 of 8 packets start with an IP header"}};
  report.interfaces.assign(10, {.resolution = 3});
  report.interface_count = 100;
  const std::string text = PlainText(report);
  for (const auto* part :
       {"(12 times, 9 bytes to drop)", "at offset 70 of the gzip data\n", "11 more places not listed",
        "gzip, 100 bytes in, 9,000 out", "linktype RAW: 8 of 8", "and 90 more interfaces",
        "no snaplen, little-endian, 1,000 ticks a second (10 interfaces)"}) {
    EXPECT_TRUE(Holds(text, part));
  }
}

TEST(TextReport, ShareCountsTheCompressedBytesThatWereNotDecoded) {
  Report report = ReportOf(Verdict::kDamaged, {Code::kCompressedStreamCorrupt, 1});
  report.layers = {{.name = "xz", .input_bytes = 400, .output_bytes = 9000, .undecoded_bytes = 300}};
  EXPECT_TRUE(Holds(PlainText(report), "(25.0% of the input)"));
  EXPECT_TRUE(Holds(PlainText(report), "xz, 400 bytes in (300 not decoded), 9,000 out"));
}

TEST(TextReport, PutsTheErrorThatLosesMostFirst) {
  Report report = ValidReport();
  report.verdict = Verdict::kDamaged;
  report.findings = {{Code::kBadMagic, 1, 4, 0}, {Code::kFramingLost, 1, 0, 90}, {Code::kPartialPacket, 1, 0, 999}};
  const std::string text = PlainText(report);
  EXPECT_LT(text.find("framing-lost"), text.find("bad-magic"));
  EXPECT_LT(text.find("bad-magic"), text.find("partial-packet"));
}

TEST(TextReport, SaysWhyStrictFailsAValidFile) {
  const Report report = ReportOf(Verdict::kValid, {Code::kLegacyVersion, 1});
  EXPECT_TRUE(Holds(PlainText(report, {.strict = true}), "1 warning, so --strict fails it\n"));
  EXPECT_FALSE(Holds(PlainText(report), "--strict"));
}

TEST(TextReport, ARepairNamesItsOutputs) {
  Report report = ValidReport();
  report.outputs = {{"-", Format::kPcap, kLinkRaw, 41, 9000}};
  EXPECT_TRUE(Holds(PlainText(report, {.repair = true}), "; copied to standard output\n"));
  report.findings = {{Code::kMetadataScrubbed, 1}};
  EXPECT_TRUE(Holds(PlainText(report, {.repair = true}), "standard output: pcap, RAW, 41 packets, 9,000 bytes\n"));
}

TEST(TextReport, HasColourOnlyWhenAsked) {
  EXPECT_TRUE(Holds(RenderText(CutReport(), {.color = true}), "\033[1;31merror[truncated-tail]\033[0m"));
  EXPECT_TRUE(Holds(RenderText(ValidReport(), {.color = true}), "\033[1;32mvalid\033[0m"));
  EXPECT_FALSE(Holds(PlainText(CutReport()), "\033"));
}

TEST(Advice, IsDataThatNeedsNoShell) {
  using enum Advice;
  EXPECT_EQ(Advise(ValidReport(), {}), std::vector<Advice>());
  EXPECT_EQ(Advise(CutReport(), {}), (std::vector{kRepair, kTruncate}));
  EXPECT_EQ(Advise(CutReport(), {.repair = true}), std::vector{kOpenOutput});
  EXPECT_EQ(Advise(ReportOf(Verdict::kValid, {Code::kLinktypeUnsettled, 1}), {}), std::vector{kNameLinktype});
  EXPECT_EQ(Advise(ReportOf(Verdict::kNotACapture, {Code::kNotACapture, 1}), {}), std::vector{kSupplyHeader});
}

TEST(NextSteps, RepeatTheProgramAndItsOptions) {
  EXPECT_EQ(Suggested(CutReport(), {.program = "my tools/pm", .options = {"--like", "b c"}}),
            (Commands{"'my tools/pm' repair --like 'b c' a.pcap", "truncate -s 8933 a.pcap"}));
}

TEST(NextSteps, AnOptionThatIsGivenAnewIsNotRepeated) {
  Report report = ValidReport();
  report.likely_linktype = kLinkRaw;
  EXPECT_EQ(Suggested(report, {.options = {"--linktype", "NULL", "--to", "pcap"}}),
            (Commands{"pcapmend repair --to pcap --linktype RAW a.pcap -o a.RAW.pcap"}));
}

TEST(NextSteps, AStreamIsPipedAgainAndNeverTruncated) {
  for (const char* path : {"-", "/dev/stdin", "/dev/fd/63"}) {
    Report report = CutReport();
    report.path = path;
    EXPECT_EQ(Suggested(report), Commands{"pcapmend repair - -o capture.repaired.pcap"});
  }
}

TEST(NextSteps, ALongNameIsCutBetweenCharacters) {
  Report report = CutReport();
  report.path = "dir/" + std::string(179, 'a') + "é" + std::string(70, 'b');
  EXPECT_TRUE(Holds(Suggested(report)[0], " -o dir/" + std::string(179, 'a') + ".repaired.pcap"));
}

TEST(NextSteps, EachNoteGetsItsFlagUntilItIsUsed) {
  Report report = ReportOf(Verdict::kValid, {Code::kMixedInterfaces, 1});
  report.findings.push_back({Code::kSecretsPresent, 1});
  report.format = Format::kPcapng;
  report.path = "a.pcapng.gz";
  EXPECT_EQ(Suggested(report).front(), "pcapmend repair --to pcapng a.pcapng.gz -o a.aligned.pcapng");
  report.interfaces.push_back({.linktype = kLinkRaw});
  report.interface_count = 2;
  EXPECT_EQ(Suggested(report), (Commands{"pcapmend repair --to pcap a.pcapng.gz -o a.classic.pcap",
                                         "pcapmend repair --scrub a.pcapng.gz -o a.scrubbed.pcapng"}));
  report.outputs = {{"b.pcap", Format::kPcap}};
  EXPECT_EQ(Suggested(report, {.repair = true}), Commands{});
  EXPECT_TRUE(Holds(PlainText(ReportOf(Verdict::kDamaged, {Code::kLinktypeUnsettled, 1})), "Repair with --like"));
}

TEST(NextSteps, DroppingIsAdvisedForACutStreamOnlyIfItsPacketsAreSuspect) {
  Report report = ReportOf(Verdict::kDamaged, {Code::kCompressedStreamCut, 1, 0, 0, {{70, 0}}});
  EXPECT_FALSE(Holds(PlainText(report), "repair --partial drop"));
  report.findings[0].places[0].suspect = {1, 41};
  EXPECT_TRUE(Holds(PlainText(report), "repair --partial drop"));
}

TEST(NextSteps, WrongChecksumsAreListedAndCanBeLeftOut) {
  const Report report =
      ReportOf(Verdict::kValid, {Code::kChecksumWrong, 1, 0, 0, {{.packet = 2, .fate = PacketFate::kKept}}});
  EXPECT_EQ(Suggested(report, {.options = {"--checksums"}}),
            Commands{"pcapmend repair --checksums --partial drop a.pcap -o a.checked.pcap"});
  const Invocation dropping = {.options = {"--checksums", "--partial", "drop"}};
  EXPECT_EQ(Suggested(report, dropping), Commands{});
  EXPECT_TRUE(Holds(PlainText(report, dropping), "packet 2"));
}

TEST(JsonReport, HasTheFixedKeysOnOneLine) {
  const std::string json = RenderJson(CutReport());
  EXPECT_TRUE(json.starts_with(R"({"schema": 1, "path": "a.pcap", "format": "pcap", "verdict": "truncated", )"));
  EXPECT_TRUE(Holds(json, R"("bytes": {"input": 9000, "kept": 8996, "changed": 4, "dropped": 0})"));
  EXPECT_TRUE(Holds(json, R"("message": "the file ends inside a record or block: 51 of 74 bytes")"));
  EXPECT_TRUE(Holds(json, R"("places": [{"offset": 8933, "length": 67, "packet": 41, "layer": null, )"));
  EXPECT_EQ(json.find('\n'), json.size() - 1);
}

TEST(JsonReport, IndentsByDepth) {
  const std::string json = RenderJson(CutReport(), JsonLayout::kIndented);
  EXPECT_TRUE(Holds(json, "\n  \"bytes\": {\n    \"input\": 9000,\n"));
  EXPECT_TRUE(Holds(json, "\n  \"layers\": [],\n"));
}

TEST(HtmlReport, OneByteOfATerabyteIsVisibleAndLinked) {
  constexpr uint64_t kSize = uint64_t{1} << 40;
  Report report = ReportOf(Verdict::kDamaged, {Code::kPaddingNonzero, 1, 1, 0, {{kSize / 2, 1}}});
  report.bytes = {kSize, kSize - 1, 1, 0};
  const std::string page = Page(Charted(report, Changed(kSize / 2, 1)));
  EXPECT_TRUE(Holds(page, R"(d="M1000 100V60H1008V100z")")) << "a column of the least height, half way along";
  EXPECT_TRUE(Holds(page, R"(href="#file-padding-nonzero")"));
  EXPECT_TRUE(Holds(page, R"(id="file-padding-nonzero")"));
  EXPECT_TRUE(Holds(page, "<i>1 gap</i>"));
  EXPECT_LT(page.size(), 12 * kKiB);
}

TEST(HtmlReport, AlwaysSaysWhatToDo) {
  EXPECT_TRUE(Holds(Page(ValidReport()), "Nothing more needs to be done."));
  EXPECT_TRUE(Holds(Page(CutReport()), "<pre>pcapmend repair a.pcap</pre>"));
  EXPECT_TRUE(Holds(Page(ReportOf(Verdict::kRefused, {Code::kLimitBytes, 1})), "step\">Raise --max-bytes."));
  EXPECT_TRUE(Holds(Page(ReportOf(Verdict::kNotACapture, {Code::kNotACapture, 1, 0, 0, {{0, 0, 0, "a zip archive"}}})),
                    "<p>This is neither pcap nor pcapng: a zip archive.</p>"));
}

TEST(HtmlReport, ManyFilesGetARowEachAndTheFirstHundredAnArticle) {
  std::vector<Report> reports(101, CutReport());
  reports.push_back(ValidReport());
  const std::string page = RenderHtml(reports, {});
  EXPECT_TRUE(Holds(page, "<h1>102 files</h1>\n<p>1 valid, 101 truncated</p>"));
  EXPECT_TRUE(Holds(page, "<article id=\"file100\">"));
  EXPECT_FALSE(Holds(page, "file101"));
  EXPECT_TRUE(Holds(page, "The first 100 files with findings"));
}

TEST(EveryReport, TellsWhatAGapLostAndWhatWasLeftOutOfLists) {
  Place gap{.offset = 70, .length = 900, .loss = Loss{kNoon, Time{kNoon.seconds + 2, 0}, 7}, .file = "cap3"};
  Report report = ReportOf(Verdict::kDamaged, {Code::kFramingLost, 1, 0, 900, {gap}});
  report.bytes = {9000, 8100, 0, 900};
  report.inferences_omitted = 5;
  report.carved = {{512, "logs/a.pcap", 41}};
  report.carved_omitted = 2;
  for (const std::string& text : {PlainText(report), Page(report)}) {
    for (const auto* part : {"(90.0% of the input)", "offset 70 in cap3",
                             "in cap3, 2023-11-15T12:00:00Z to 2023-11-15T12:00:02Z; room for about 7 packets",
                             "and 5 more values", "logs/a.pcap at offset 512: 41 packets", "and 2 more captures"}) {
      EXPECT_TRUE(Holds(text, part));
    }
  }
  for (const auto* part :
       {R"("file": "cap3", "loss": {"before": "2023-11-15T12:00:00Z", )", R"("estimated_packets": 7})",
        R"("inferences_omitted": 5, "carved": [{"offset": 512, "member": "logs/a.pcap", )"}) {
    EXPECT_TRUE(Holds(RenderJson(report), part));
  }
}

TEST(EveryReport, GivesNoShareWhereBytesVanished) {
  const Place gap{.offset = 70, .packet = 5, .loss = Loss{kNoon, Time{kNoon.seconds + 2, 0}}};
  const Report report = ReportOf(Verdict::kDamaged, {Code::kRecordCutShort, 1, 0, 0, {gap}});
  EXPECT_TRUE(
      PlainText(report).starts_with("a.pcap: damaged: 41 packets can be saved; 1 error\n"
                                    "  gap: 2023-11-15T12:00:00Z to 2023-11-15T12:00:02Z, at packet 5\n"));
  EXPECT_TRUE(Holds(Page(report), "<p>41 packets can be saved; 1 error.</p>"));
}

TEST(EveryReport, SaysWhichOfSeveralFilesEndsEarly) {
  const Place cut{.offset = 70, .loss = Loss{kNoon}, .file = "cap1"};
  Report report = ReportOf(Verdict::kTruncated, {Code::kTruncatedTail, 1, 0, 0, {cut}});
  report.findings.push_back({Code::kCompressedStreamCut, 1, 0, 0, {{.offset = 30, .file = "cap1"}}});
  report.joined = {"cap1", "cap2"};
  EXPECT_TRUE(Holds(PlainText(report), "\n  ends: in cap1, at 2023-11-15T12:00:00Z; whatever followed is lost\nerror"));
}

TEST(TextReport, ADownloadThatWasTriedAgainEndsWithItsLongestTry) {
  Report report = ReportOf(Verdict::kTruncated, {Code::kTruncatedTail, 1, 0, 0, {{.loss = Loss{kNoon}}}});
  report.findings.push_back({Code::kRepeatedStart, 1, 0, 900});
  report.latest = Time{kNoon.seconds + 9, 0};
  EXPECT_TRUE(Holds(PlainText(report), "ends: at 2023-11-15T12:00:09Z"));
}

TEST(TextReport, AMemberThatCannotBeReadIsNotSaidToBeOfAnotherKind) {
  Report report = ReportOf(Verdict::kNotACapture, {Code::kArchiveUnreadable, 1, 0, 0, {{.detail = "b is encrypted"}}});
  report.findings.push_back({Code::kNotACapture, 1});
  EXPECT_TRUE(Holds(PlainText(report), "not-a-capture: part of an archive cannot be read: b is encrypted\n"));
}

TEST(TextReport, GivesNoShareOfACaptureThatBecameText) {
  Report report = ReportOf(Verdict::kDamaged, {Code::kPowershellRedirect, 1, 0, 9000});
  report.bytes = {18000, 9000, 0, 9000};
  EXPECT_FALSE(Holds(PlainText(report), "of the input"));
}

TEST(EveryReport, TheFilterSelectsThePartialPacketsThatAreInTheOutput) {
  using enum PacketFate;
  Report report = ReportOf(Verdict::kDamaged, {Code::kPartialPacket, 5});
  for (const auto& [packet, fate] : {std::pair(3U, kKept), {4, kTrimmed}, {7, kLeftOut}, {9, kTrimmed}}) {
    report.findings[0].places.push_back({.packet = packet, .fate = fate});
  }
  report.findings.push_back({Code::kCompressedStreamCorrupt, 1, 0, 0, {{.suspect = PacketRange{9, 41}}}});
  for (const std::string& text : {PlainText(report), Page(report)}) {
    EXPECT_TRUE(Holds(text, "frame.number in {3..4,9..41}"));
    EXPECT_TRUE(Holds(text, "1 kept, 2 trimmed, 1 left out, 1 neither listed nor in the filter"));
  }
  EXPECT_TRUE(Holds(RenderJson(report), R"("fate": "left-out")"));
}

TEST(EveryReport, RecordsWhatCameInAndWentOut) {
  Report report = ValidReport();
  report.inputs = {{"a.zip", 5000, "1111"}};
  report.members = {{"logs/a.pcap", 9000, "2222"}};
  report.outputs = {{"out.pcap", Format::kPcap, kLinkRaw, 41, 9000, "3333"}};
  report.command = {"pcapmend", "repair", "--hash", "a b.zip"};
  report.started = kNoon;
  for (const auto* part : {"1111  a.zip\n", "2222  logs/a.pcap\n", "3333  out.pcap\n",
                           "pcapmend repair --hash 'a b.zip'\n", "started: 2023-11-15T12:00:00Z"}) {
    EXPECT_TRUE(Holds(PlainText(report), part));
  }
  for (const auto* part : {"5,000 bytes</span><br><code>1111", "<dt>member</dt><dd>logs/a.pcap", "<code>3333",
                           "--hash &#39;a b.zip&#39;", "<dt>started</dt>"}) {
    EXPECT_TRUE(Holds(Page(report), part));
  }
  EXPECT_TRUE(Holds(RenderJson(report), R"("inputs": [{"path": "a.zip", "bytes": 5000, "sha256": "1111"}], )"));
}

TEST(EveryReport, ShowsHostileStringsAsText) {
  const std::string hostile(kHostile);
  Report report = Charted(CutReport(), Changed(0, 1));
  report.path = report.findings[0].places[0].detail = hostile;
  report.inferences = {{hostile, hostile, hostile}};
  report.layers = {{hostile, 1, 1}};
  report.outputs = {{hostile}};
  report.findings[0].places[0].file = report.saved_as = hostile;
  report.carved = {{0, hostile, 1, 1}};
  report.members = report.inputs = {{hostile, 1, "00"}};
  report.command = {hostile};
  report.joined = {hostile};
  const Invocation invocation = {.program = hostile, .options = {hostile}, .operands = {hostile}};
  const std::string pages = RenderHtml({&report, 1}, invocation) + RenderHtml(std::vector(2, report), {.repair = true});
  const std::string all =
      PlainText(report, invocation) + PlainText(report, {.batch = true}) + RenderJson(report) + pages;
  for (const auto* part : {"\033", "\xff", "\xe2\x80\xae", "&\n"}) EXPECT_FALSE(Holds(all, part));
  EXPECT_FALSE(Holds(pages, "<script"));
}

TEST(Explain, CoversEveryCodeAndNamesItsVerdict) {
  const std::string list = '\n' + ExplainAll(false);
  for (const CodeInfo& info : Catalogue()) {
    EXPECT_TRUE(Holds(list, '\n' + std::string(info.name) + ' '));
    EXPECT_TRUE(Holds(Explain(info.code, false), info.repair));
  }
  EXPECT_TRUE(Holds(Explain(Code::kTruncatedTail, false), "verdict: truncated"));
  EXPECT_TRUE(Holds(Explain(Code::kEmptyFile, false), "verdict: empty"));
  EXPECT_TRUE(Holds(Explain(Code::kLimitRatio, false), "verdict: refused"));
}

}  // namespace
}  // namespace pcapmend
