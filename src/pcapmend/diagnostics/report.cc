#include "pcapmend/diagnostics/report.h"

#include <algorithm>
#include <array>
#include <utility>

#include "pcapmend/diagnostics/charts.h"

namespace pcapmend {

std::string_view Name(Verdict verdict) {
  constexpr std::array<std::string_view, 6> kNames = {"valid", "truncated",     "damaged",
                                                      "empty", "not-a-capture", "refused"};
  return kNames[static_cast<size_t>(verdict)];
}

std::string_view Name(PacketFate fate) {
  constexpr std::array<std::string_view, 3> kNames = {"kept", "trimmed", "left-out"};
  return kNames[static_cast<size_t>(fate)];
}

bool IsGap(Code code) {
  return code == Code::kFramingLost || code == Code::kZeroFilledHole || code == Code::kRecordCutShort ||
         code == Code::kPieceMissing;
}

bool MarksPacket(Code code) { return code == Code::kPartialPacket || code == Code::kChecksumWrong; }

uint64_t MostPlaces(Code code, std::optional<uint64_t> asked) {
  return asked.value_or(IsGap(code) || MarksPacket(code) ? kManyPlaces : kFewPlaces);
}

const Finding* Report::Find(Code code) const {
  const auto found = std::find_if(findings.begin(), findings.end(), [&](const Finding& f) { return f.code == code; });
  return found == findings.end() ? nullptr : &*found;
}

bool Report::Has(Severity severity) const {
  return std::any_of(findings.begin(), findings.end(),
                     [&](const Finding& finding) { return Describe(finding.code).severity == severity; });
}

bool Report::StartsLate() const {
  for (const Code code : {Code::kLeadingData, Code::kZeroFilledHole}) {
    const Finding* const finding = Find(code);
    if (finding == nullptr || finding->places.empty()) continue;
    const Place& place = finding->places.front();
    if (!place.layer && place.offset == 0 && place.length >= kSectorBytes)
      return Find(Code::kMissingFileHeader) == nullptr;
  }
  return false;
}

void Report::AddCarved(CarvedCapture capture, uint64_t most) {
  if (carved.size() < most) {
    carved.push_back(std::move(capture));
  } else {
    ++carved_omitted;
  }
}

void Report::AddInterface(const Interface& interface) {
  if (++interface_count <= kMostListedFacts) interfaces.push_back(interface);
}

void Report::CountTime(Time time, bool follows_gap, bool charts) {
  if (!earliest || time < *earliest) earliest = time;
  if (!latest || time > *latest) latest = time;
  if (charts) ChartPacket(timeline, time, follows_gap);
}

void Report::Insert(Finding finding) {
  const auto rank = [](const Finding& ranked) { return std::pair(Describe(ranked.code).severity, ranked.code); };
  const auto comes_later = [&](const Finding& other) { return rank(other) > rank(finding); };
  const auto position = std::find_if(findings.begin(), findings.end(), comes_later);
  findings.insert(position, std::move(finding));
}

void Report::DropAllUnder(Code code, bool charts) {
  for (Finding& finding : findings) {
    finding.changed_bytes = 0;
    finding.dropped_bytes = finding.code == code ? bytes.input : 0;
  }
  bytes = {bytes.input, 0, 0, bytes.input};
  packets = 0;
  outputs.clear();
  truncation.reset();
  map = {};
  if (charts && bytes.input != 0) ChartRegion(map, Dropped(0, bytes.input));
}

}  // namespace pcapmend
