#include "pcapmend/job/own_report.h"

#include <algorithm>
#include <optional>
#include <string_view>

#include "pcapmend/diagnostics/report.h"
#include "pcapmend/io/file.h"
#include "pcapmend/report/escape.h"
#include "pcapmend/report/formatted.h"
#include "pcapmend/report/html.h"

namespace pcapmend {
namespace {

// A JSON line with this many bytes lists a hundred thousand places.
constexpr size_t kLongestLineBytes = 16 * kMiB;

bool Holds(std::string_view line, std::string_view part) { return line.find(part) != std::string_view::npos; }

// The lines of a file, as long as they are whole and printable. No capture is.
class Lines {
 public:
  explicit Lines(const File& file) : file_(file) {}

  // Nothing at the end, or at a line that is not.
  std::optional<std::string> Next() {
    size_t end = text_.find('\n', start_);
    while (end == std::string::npos) {
      if (!ReadMore()) return std::nullopt;
      end = text_.find('\n');
    }
    std::string line = text_.substr(start_, end - start_);
    if (Printable(line) != line) return std::nullopt;
    start_ = end + 1;
    return line;
  }

  // Whether Next has given all of the file.
  bool at_end() const { return file_ended_ && text_.empty(); }

 private:
  bool ReadMore() {
    text_.erase(0, start_);
    start_ = 0;
    if (text_.size() > kLongestLineBytes) return false;
    const absl::StatusOr<size_t> size = file_.Read(space_);
    if (!size.ok()) return false;
    text_ += AsText(Slice(space_, 0, *size));
    file_ended_ = *size == 0;
    return !file_ended_;
  }

  const File& file_;
  Buffer space_ = Buffer(64 * kKiB);
  std::string text_;
  size_t start_ = 0;
  bool file_ended_ = false;
};

bool IsJsonLine(std::string_view line) {
  const bool has_keys = Holds(line, R"(, "verdict": ")") && Holds(line, R"(}, "diagnostics": [)");
  return line.starts_with(R"({"schema": 1, "path": ")") && has_keys && line.ends_with('}');
}

bool AreJsonLines(Lines& lines) {
  while (const std::optional<std::string> line = lines.Next()) {
    if (!IsJsonLine(*line)) return false;
  }
  return lines.at_end();
}

// The first line, "{", has been read.
bool IsIndentedJson(Lines& lines) {
  for (const std::string_view key : {R"(  "schema": 1,)", R"(  "path": ")", R"(  "format": )", R"(  "verdict": ")"}) {
    if (!lines.Next().value_or("").starts_with(key)) return false;
  }
  bool has_diagnostics = false;
  while (const std::optional<std::string> line = lines.Next()) {
    if (*line == "}") return has_diagnostics && !lines.Next() && lines.at_end();
    if (!line->starts_with("  ")) return false;
    has_diagnostics |= line->starts_with(R"(  "diagnostics": [)");
  }
  return false;
}

bool IsPage(const std::string& first_line, Lines& lines) {
  std::string start = first_line + '\n';
  std::string end;
  while (const std::optional<std::string> line = lines.Next()) {
    if (start.size() < kPageStart.size()) start += *line + '\n';
    end += *line + '\n';
    end.erase(0, end.size() - std::min(end.size(), kPageEnd.size()));
  }
  return start.starts_with(kPageStart) && end == kPageEnd && lines.at_end();
}

// What follows "NAME: VERDICT: " in a verdict's line. The name may hold such a marker too.
std::optional<std::string_view> Headline(std::string_view line) {
  for (uint8_t verdict = 0; verdict <= static_cast<uint8_t>(Verdict::kRefused); ++verdict) {
    const std::string marker = Formatted(": %s: ", Name(static_cast<Verdict>(verdict)));
    if (const size_t at = line.rfind(marker); at != std::string_view::npos) return line.substr(at + marker.size());
  }
  return std::nullopt;
}

// What follows a leading number, such as "1,200".
std::string_view AfterCount(std::string_view text) {
  const size_t end = text.find_first_not_of("0123456789,");
  return end == 0 || end == std::string_view::npos ? "" : text.substr(end);
}

// "3 files: 2 valid, 1 damaged"
bool IsBatchSummary(std::string_view line) {
  const std::string_view rest = AfterCount(line);
  if (!rest.starts_with(" file")) return false;
  if (line == "0 files" || line.starts_with("0 files; ")) return true;
  return !AfterCount(rest.substr(std::min(rest.size(), rest.find(": ") + 2))).empty();
}

// "41 packets, pcap, ETHERNET, snaplen 65535, little-endian, microseconds"
bool IsDescription(std::string_view headline) {
  const std::string_view rest = AfterCount(headline);
  if (!rest.starts_with(" packet, pcap") && !rest.starts_with(" packets, pcap")) return false;
  return Holds(rest, "-endian, ") || Holds(rest, " interfaces");
}

bool IsLedger(std::string_view line) {
  return line.starts_with("  bytes: ") && Holds(line, " read = ") && Holds(line, " kept + ");
}

bool IsHeading(std::string_view line) {
  for (const std::string_view start : {"error[", "warning[", "note[", "next: "}) {
    if (line.starts_with(start)) return true;
  }
  return line == "summary:";
}

// Any notes may have a line such as "disk 3: damaged: sent back". So one line must be of a kind that only we write.
bool IsTextReport(const std::string& first_line, Lines& lines) {
  bool has_own_line = false;
  bool has_verdict = false;
  for (std::optional<std::string> line = first_line; line; line = lines.Next()) {
    if (const std::optional<std::string_view> headline = Headline(*line)) {
      has_verdict = true;
      has_own_line |= IsDescription(*headline);
    } else if (IsBatchSummary(*line)) {
      const bool read_no_file = line->starts_with("0 files") || Holds(*line, " failed");
      return (has_verdict || read_no_file) && !lines.Next() && lines.at_end();
    } else if (has_verdict && (IsHeading(*line) || line->starts_with("  "))) {
      has_own_line |= IsLedger(*line);
    } else {
      return false;
    }
  }
  return has_own_line && lines.at_end();
}

}  // namespace

ReportKind KindOfOwnReport(const std::string& path) {
  const std::optional<FileInfo> info = Inspect(path, Links::kKeep);
  if (!info || info->kind != FileKind::kRegular || path == kStandardStream) return ReportKind::kNone;
  const absl::StatusOr<File> file = File::OpenToRead(path);
  if (!file.ok()) return ReportKind::kNone;
  Lines lines(*file);
  const std::optional<std::string> first = lines.Next();
  if (!first) return ReportKind::kNone;
  if (*first == "{") return IsIndentedJson(lines) ? ReportKind::kJson : ReportKind::kNone;
  if (IsJsonLine(*first)) return AreJsonLines(lines) ? ReportKind::kJsonLines : ReportKind::kNone;
  if (*first == "<!DOCTYPE html>") return IsPage(*first, lines) ? ReportKind::kHtml : ReportKind::kNone;
  return IsTextReport(*first, lines) ? ReportKind::kText : ReportKind::kNone;
}

}  // namespace pcapmend
