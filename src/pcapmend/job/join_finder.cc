#include "pcapmend/job/join_finder.h"

#include <utility>

#include "pcapmend/bundle/probe.h"
#include "pcapmend/format/foreign.h"

namespace pcapmend {
namespace {

// More suggestions than this would bury the summary.
constexpr size_t kMostSets = 3;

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
  const bool is_set = series_.is_split || FollowInTime(spans_);
  if (is_set && sets_.size() < kMostSets) sets_.push_back(series_);
  series_ = {};
  spans_.clear();
}

}  // namespace pcapmend
