#include "pcapmend/recover/layout.h"

#include <algorithm>
#include <span>
#include <vector>

#include "pcapmend/recover/survey.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

bool HoldsIpOfItsSize(const CandidateReader& reader, const Candidate& record) {
  const std::optional<uint32_t> ip_end = reader.EvidenceOf(record).ip_end;
  return ip_end == record.caplen || ip_end == record.original;
}

// Whether the lengths of the first records lead on, as those of every valid capture do, or the first holds an IP packet
// of its own size.
bool LeadsOn(const CandidateReader& reader, uint64_t start) {
  // The walk would take an empty first record at time zero for a hole.
  if (IsZeroRecordAt(reader, start) && reader.window().Reaches(start + 1)) start += reader.framing().header_bytes();
  Walk walk = Walk::AsStated(reader, start);
  bool are_legal = true;  // small numbers in a long payload lead on too, but break rules
  for (unsigned records = 0; records < kProvingUndatedRecords; ++records) {
    if (!walk.Next()) return walk.ending() == Ending::kClean || (walk.ending() == Ending::kLong && are_legal);
    const Candidate& record = walk.record();
    if (record.ticks >= kNanosPerSecond || HasFarShortOriginal(record)) return false;
    if (records == 0 && HoldsIpOfItsSize(reader, record)) return true;
    // A live capture is held up no longer than by the parser.
    const Profile& profile = walk.profile();
    const bool is_dated = IsDated(record.time.value_or(Time{}));
    if (records != 0 && are_legal && is_dated && profile.IsOrdinary(record, profile.clock)) return true;
    are_legal = are_legal && (record.legal() || HasLengthsJustApart(record));
  }
  return are_legal;
}

// One way to read the records after the header.
struct Reading {
  Framing framing;
  Tally first_run;  // the records that lead to each other from the header on
  Tally tally;
};

// Where line ends were translated, the records that gained as many bytes as a dialect has read well in it, and no
// others.
bool IsEnough(const Reading& reading) {
  const Tally& tally = reading.tally;
  if (tally.breaks * 2 > tally.records) return false;
  // Small numbers in a payload read as weak records in any layout, and the first header is the same in most.
  const bool starts_well = reading.first_run.records >= std::clamp<uint64_t>(tally.records, 1, kLayoutRecords);
  if (!starts_well && tally.MeanPoints() < kLedToPoints) return false;
  if (tally.records >= kLayoutRecords) return true;
  return reading.first_run.records != 0 && tally.ending != Ending::kBroken;
}

// Whether the records fill the stretch with few breaks. Those of a capture in the payloads break at each packet's end.
bool IsUnbroken(const Tally& tally) {
  return tally.records > kLayoutRecords && tally.breaks <= 1 + tally.records / kUnbrokenRecords;
}

bool Beats(const Reading& rival, const Reading& best) {
  if (!IsEnough(rival)) return false;
  const bool fills_capture = rival.first_run.records == rival.tally.records && rival.tally.ending == Ending::kClean;
  if (fills_capture && best.first_run.records == 0) return true;
  // The rival's records may be those of a later capture, whose header is lost.
  const bool is_later = best.tally.records > kLayoutRecords && rival.tally.start >= best.tally.end;
  if (is_later && best.tally.MeanPoints() >= kUnrivalledMeanPoints) return false;
  // Many small false records add up to more points than a few large true ones.
  if (IsUnbroken(best.tally) && rival.tally.MeanPoints() < best.tally.MeanPoints()) return false;
  return rival.tally.points >= best.tally.points + best.tally.points / kChanceShare + kRivalMarginPoints;
}

// The stated layout comes first.
std::vector<Reading> ReadingsOf(Workspace workspace, const FileHeader& header, uint64_t sample_bytes) {
  std::vector<Reading> readings = {{header.framing}};
  for (const pcap::Layout& layout : RivalsOf(header.framing.layout)) {
    readings.emplace_back(readings.front()).framing.layout = layout;
  }
  for (Reading& reading : readings) {
    reading.first_run = TallyFirstRun({workspace, reading.framing}, header.end, sample_bytes);
  }
  return readings;
}

// Damage may shift one header as another layout does, so a rival's run must be longer by more than one record.
const Reading& WithLongestRun(const std::vector<Reading>& readings) {
  const Reading* best = &readings.front();
  for (const Reading& rival : readings) {
    if (rival.first_run.records > std::max<uint64_t>(best->first_run.records + 1, kLayoutRecords)) best = &rival;
  }
  return *best;
}

// Searches the whole sample in each layout, which may spend the budget.
Reading WithBestTally(Workspace workspace, std::vector<Reading> readings, uint64_t start, uint64_t sample_bytes) {
  const auto starts_at_once = [](const Reading& reading) { return reading.first_run.records != 0; };
  std::stable_partition(readings.begin() + 1, readings.end(), starts_at_once);
  Reading best = readings.front();
  best.tally = TallyRecords({workspace, best.framing}, start, sample_bytes);
  // A misreading would go on through the next capture, and gather more points.
  const bool ends_at_next_capture = best.tally.ending == Ending::kClean && IsUnbroken(best.tally);
  if (ends_at_next_capture) sample_bytes = std::min(sample_bytes, best.tally.end - start);
  for (Reading& rival : std::span(readings).subspan(1)) {
    rival.tally = TallyRecords({workspace, rival.framing}, start, sample_bytes);
    if (Beats(rival, best)) best = rival;
  }
  return best;
}

}  // namespace

ChosenLayout ChooseLayout(Workspace workspace, const FileHeader& header) {
  if (LeadsOn({workspace, header.framing}, header.end)) return {header.framing};
  const uint64_t sample_bytes = 4 * SearchStepBytes(workspace.settings);
  const std::vector<Reading> readings = ReadingsOf(workspace, header, sample_bytes);
  // A layout whose records start right after the header goes before one that finds records here and there, which may
  // be those of a capture in the payloads.
  const Reading& longest = WithLongestRun(readings);
  const bool is_credible = &longest == &readings.front() || longest.first_run.MeanPoints() >= kLedToPoints;
  if (longest.first_run.records > kLayoutRecords && is_credible) return {longest.framing};
  const Reading best = WithBestTally(workspace, readings, header.end, sample_bytes);
  return {
      .framing = best.framing, .starts_at_once = best.first_run.records != 0, .has_records = best.tally.records != 0};
}

}  // namespace pcapmend
