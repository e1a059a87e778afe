// The code that decides whether a file is our own report, and so may be replaced. Whatever it takes for one is plain
// text, and is none once someone has added a note to it. A report is one, whatever name it holds.
#include "pcapmend/job/own_report.h"

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>
#include <system_error>

#include "fuzz/first_fault.h"
#include "fuzz/mutator/random.h"
#include "fuzz/rendering.h"
#include "fuzz/targets/target.h"
#include "pcapmend/report/html.h"
#include "pcapmend/report/json.h"
#include "pcapmend/report/text.h"
#include "support/capture.h"

namespace pcapmend::fuzz {
namespace {

// Only a regular file with a name can be a report.
class ScratchFile {
 public:
  ScratchFile() = default;
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile() {
    close(descriptor_);
    unlink(path_.c_str());
  }

  ReportKind KindOf(std::string_view content) const {
    const auto size = static_cast<ssize_t>(content.size());
    if (pwrite(descriptor_, content.data(), content.size(), 0) != size || ftruncate(descriptor_, size) != 0) {
      throw std::system_error(errno, std::generic_category(), path_);
    }
    return KindOfOwnReport(path_);
  }

 private:
  std::string path_ = std::filesystem::temp_directory_path() / "pcapmend-own-report-XXXXXX";
  int descriptor_ = mkstemp(path_.data());
};

std::string Rendered(ReportKind kind, Report report, std::string_view name) {
  report.path = name;
  if (kind == ReportKind::kText) return RenderText(report, {});
  if (kind == ReportKind::kHtml) return RenderHtml({&report, 1}, {});
  return RenderJson(report, kind == ReportKind::kJson ? JsonLayout::kIndented : JsonLayout::kOneLine);
}

Report CheckOf(size_t cut_bytes) {
  const Buffer capture = test::Capture(test::kPcap).bytes;
  return RunPipeline(test::Cut(capture, capture.size() - cut_bytes), {}, Sink::kNone).report;
}

std::string OwnReportFault(const Input& input) {
  static const ScratchFile file;
  FirstFault fault;
  const std::string content(AsText(input.bytes));
  if (file.KindOf(content) != ReportKind::kNone) {
    fault.Expect(IsHarmless(content), "a file that is not text counts as a report");
    fault.Expect(file.KindOf(content + "Sent to the lab.\n") == ReportKind::kNone,
                 "a report with a note counts as ours");
  }
  if (input.thorough) {
    static const Report valid = CheckOf(0);
    static const Report cut = CheckOf(5);
    const ReportKind other = Random(input.Seed()).Of({ReportKind::kJson, ReportKind::kJsonLines, ReportKind::kHtml});
    const std::string name = content.substr(0, 40);
    const auto expect_ours = [&](ReportKind kind, const Report& report) {
      const std::string text = Rendered(kind, report, name);
      fault.Expect(file.KindOf(text) == kind, "this report does not count as ours: {}", {text});
    };
    expect_ours(ReportKind::kText, valid);
    expect_ours(ReportKind::kText, cut);
    expect_ours(other, valid);
  }
  return fault.text();
}

std::vector<Buffer> ReportSeeds() {
  std::vector<Buffer> seeds = {test::Text(std::string(kPageStart).append(kPageEnd)),
                               test::Text("a: valid: ok\n2 files: 1 valid, 1 failed\n")};
  for (const ReportKind kind : {ReportKind::kText, ReportKind::kJson, ReportKind::kJsonLines}) {
    for (const size_t cut_bytes : {0U, 5U}) seeds.push_back(test::Text(Rendered(kind, CheckOf(cut_bytes), "a.pcap")));
  }
  return seeds;
}

}  // namespace

Target OwnReportTarget() { return {"own-report", OwnReportFault, ReportSeeds, 2 * kKiB}; }

}  // namespace pcapmend::fuzz
