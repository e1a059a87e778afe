#include "pcapmend/recover/layout.h"

#include <vector>

#include "pcapmend/recover/survey.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

bool IsFilledByIpPacket(const CandidateReader& reader, const Candidate& record) {
  return record.caplen == record.original && reader.EvidenceOf(record).ip_end == record.caplen;
}

// Whether the lengths of the first records lead on, as those of every valid capture do, or the first holds an IP packet
// of its own size.
bool LeadsOn(const CandidateReader& reader, uint64_t start) {
  // The walk would take an empty first record at time zero for a hole.
  if (IsZeroRecordAt(reader, start) && reader.window().Reaches(start + 1)) start += reader.framing().header_bytes();
  Walk walk(reader, start);
  for (unsigned records = 0; records < kProvingUndatedRecords; ++records) {
    if (!walk.Next()) return walk.ending() == Ending::kClean || walk.ending() == Ending::kLong;
    const Candidate& record = walk.record();
    if (walk.is_mended()) return false;
    if (records == 0 && IsFilledByIpPacket(reader, record)) break;
    // A live capture is held up no longer than by the parser.
    const Profile& profile = walk.profile();
    if (records != 0 && IsDated(record.time.value_or(Time{})) && profile.IsOrdinary(record, profile.clock)) break;
  }
  return true;
}

std::vector<pcap::Layout> RivalsOf(const pcap::Layout& stated) {
  using enum pcap::Dialect;
  std::vector<pcap::Layout> rivals;
  const auto add = [&](pcap::Dialect dialect) { rivals.emplace_back(stated).dialect = dialect; };
  if (stated.dialect == kKuznetzov) {
    for (const pcap::Dialect dialect : {kSuse, kStandard}) add(dialect);
  }
  if (stated.dialect != kStandard) return rivals;
  // The likeliest comes first, since the budget may end before the last.
  rivals.emplace_back(stated).order = Opposite(stated.order);
  for (const pcap::Dialect dialect : {kWideTimeval, kRedHat, kNokia}) add(dialect);
  return rivals;
}

// Where line ends were translated, the records that gained as many bytes as a dialect has read well in it, and no
// others.
bool IsEnough(const Tally& tally) {
  if (tally.breaks * 2 > tally.records) return false;
  if (tally.records >= kLayoutRecords) return true;
  return tally.first_run != 0 && tally.ending != Ending::kBroken;
}

// A layout whose records start right after the header goes before one that finds records here and there, which may be
// those of a capture in the payloads.
bool Beats(const Tally& rival, const Tally& best) {
  if (std::max(rival.first_run, best.first_run) > kLayoutRecords) {
    return rival.first_run > best.first_run + 1;
  }
  if (!IsEnough(rival)) return false;
  if (rival.first_run == kLayoutRecords && best.first_run == 0 && rival.ending == Ending::kClean) return true;
  return rival.points >= best.points + kRivalMarginPoints;
}

}  // namespace

ChosenLayout ChooseLayout(Workspace workspace, const FileHeader& header) {
  ChosenLayout chosen{header.framing};
  if (LeadsOn({workspace, header.framing}, header.end)) return chosen;
  const uint64_t sample_bytes = 4 * SearchStepBytes(workspace.settings);
  Tally best = TallyRecords({workspace, header.framing}, header.end, sample_bytes);
  for (const pcap::Layout& layout : RivalsOf(header.framing.layout)) {
    Framing framing = header.framing;
    framing.layout = layout;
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
