#include "pcapmend/recover/layout.h"

#include <algorithm>
#include <vector>

#include "pcapmend/recover/survey.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

// Whether the lengths of the first records lead on, as those of every valid capture do, or the first holds an IP packet
// of its own size.
bool LeadsOn(const CandidateReader& reader, uint64_t start) {
  // The walk would take an empty first record at time zero for a hole.
  if (IsZeroRecordAt(reader, start) && reader.window().Reaches(start + 1)) start += reader.framing().header_bytes();
  Walk walk(reader, start);
  for (unsigned records = 0; records < kProvingUndatedRecords; ++records) {
    if (!walk.Next()) return walk.ending() == Ending::kClean || walk.ending() == Ending::kLong;
    const Candidate& record = walk.record();
    const bool is_no_fraction = record.ticks >= kNanosPerSecond;
    if (walk.is_mended() || is_no_fraction) return false;
    if (records == 0 && reader.EvidenceOf(record).ip_end == record.caplen) break;
    // A live capture is held up no longer than by the parser.
    const Profile& profile = walk.profile();
    if (records != 0 && IsDated(record.time.value_or(Time{})) && profile.IsOrdinary(record, profile.clock)) break;
  }
  return true;
}

// Where line ends were translated, the records that gained as many bytes as a dialect has read well in it, and no
// others.
bool IsEnough(const Tally& tally) {
  if (tally.breaks * 2 > tally.records) return false;
  if (tally.records >= kLayoutRecords) return true;
  return tally.first_run != 0 && tally.ending != Ending::kBroken;
}

// Whether the records fill the stretch with few breaks. Those of a capture in the payloads break at each packet's end.
bool IsUnbroken(const Tally& tally) { return tally.records > kLayoutRecords && tally.breaks <= 1 + tally.records / 32; }

// Sums over many records differ by chance, so the margin grows with them.
bool ScoresBetter(const Tally& rival, const Tally& best) {
  return rival.points >= best.points + best.points / 8 + kRivalMarginPoints;
}

// A layout whose records start right after the header goes before one that finds records here and there, which may be
// those of a capture in the payloads.
bool Beats(const Tally& rival, const Tally& best) {
  if (std::max(rival.first_run, best.first_run) > kLayoutRecords) {
    return rival.first_run > best.first_run + 1;
  }
  if (!IsEnough(rival)) return false;
  if (rival.first_run == kLayoutRecords && best.first_run == 0 && rival.ending == Ending::kClean) return true;
  return ScoresBetter(rival, best);
}

// Those whose first record leads on come first, since the search for records in a false layout may spend the budget.
std::vector<Framing> RivalFramings(Workspace workspace, const FileHeader& header) {
  std::vector<Framing> rivals;
  for (const pcap::Layout& layout : RivalsOf(header.framing.layout))
    rivals.emplace_back(header.framing).layout = layout;
  const auto leads_on = [&](const Framing& framing) { return LeadsOn({workspace, framing}, header.end); };
  std::stable_partition(rivals.begin(), rivals.end(), leads_on);
  return rivals;
}

}  // namespace

ChosenLayout ChooseLayout(Workspace workspace, const FileHeader& header) {
  ChosenLayout chosen{header.framing};
  if (LeadsOn({workspace, header.framing}, header.end)) return chosen;
  uint64_t sample_bytes = 4 * SearchStepBytes(workspace.settings);
  Tally best = TallyRecords({workspace, header.framing}, header.end, sample_bytes);
  // A misreading would go on through the next capture, and gather more points.
  if (best.ending == Ending::kClean && IsUnbroken(best)) sample_bytes = std::min(sample_bytes, best.end - header.end);
  for (const Framing& framing : RivalFramings(workspace, header)) {
    const Tally tally = TallyRecords({workspace, framing}, header.end, sample_bytes);
    if (!Beats(tally, best)) continue;
    best = tally;
    chosen.framing = framing;
  }
  chosen.starts_at_once = best.first_run != 0;
  chosen.has_records = best.records != 0;
  return chosen;
}

}  // namespace pcapmend
