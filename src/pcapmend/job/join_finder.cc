#include "pcapmend/job/join_finder.h"

#include <algorithm>
#include <utility>

#include "pcapmend/format/foreign.h"
#include "pcapmend/job/join.h"
#include "pcapmend/job/series.h"

namespace pcapmend {
namespace {

// More suggestions than this would bury the summary.
constexpr size_t kMostSets = 3;

double SecondsBetween(Time from, Time to) {
  constexpr double kSecondsPerNano = 1e-9;
  const auto seconds = [](Time time) { return static_cast<double>(time.seconds) + time.nanos * kSecondsPerNano; };
  return seconds(to) - seconds(from);
}

bool IsArchive(const Report& report) { return KindOfForeign(report.foreign_name) == ForeignKind::kTarOrZip; }

bool LooksLikeFirstPiece(const Report& report) {
  if (StartsWithHeader(report) || IsArchive(report)) return true;
  // The first piece of a bzip2 file may hold less than a block, so that nothing comes out of it.
  return report.Find(Code::kCompressedStreamCut) != nullptr;
}

// A later piece has records and no header, or is the middle of a compressed stream.
bool LooksLikeLaterPiece(const Report& report) {
  if (report.Find(Code::kMissingFileHeader) != nullptr) return true;
  return report.verdict == Verdict::kNotACapture && KindOfForeign(report.foreign_name) == ForeignKind::kUnknown;
}

}  // namespace

void JoinFinder::Add(const Report& report) {
  if (!series_.paths.empty() && !AreOfOneSeries(series_.paths.back(), report.path)) EndSeries();
  if (series_.paths.empty()) {
    if (!LooksLikeFirstPiece(report)) return;
    series_.is_archive = IsArchive(report);
    series_.format = report.format.value_or(Format::kPcap);
  } else {
    series_.is_split |= LooksLikeLaterPiece(report);
  }
  series_.paths.push_back(report.path);
  if (report.earliest && report.latest) spans_.push_back({*report.earliest, *report.latest});
}

std::vector<JoinFinder::Set> JoinFinder::Finish() {
  EndSeries();
  return std::move(sets_);
}

void JoinFinder::EndSeries() {
  const bool is_set = series_.is_split || FollowInTime();
  if (is_set && sets_.size() < kMostSets) sets_.push_back(series_);
  series_ = {};
  spans_.clear();
}

// In a ring each file starts where another ends. Separate captures overlap, or lie further apart than they last.
bool JoinFinder::FollowInTime() {
  std::sort(spans_.begin(), spans_.end(), [](const Span& a, const Span& b) { return a.earliest < b.earliest; });
  size_t seamless = 0;
  for (size_t i = 1; i < spans_.size(); ++i) {
    const Span& before = spans_[i - 1];
    const double pause = SecondsBetween(before.latest, spans_[i].earliest);
    if (pause >= 0 && pause < SecondsBetween(before.earliest, before.latest)) ++seamless;
  }
  return seamless != 0 && 2 * seamless >= spans_.size();
}

}  // namespace pcapmend
