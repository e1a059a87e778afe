#include "pcapmend/recover/explanation.h"

#include <array>
#include <climits>
#include <utility>

#include "pcapmend/base/check.h"
#include "pcapmend/recover/false_leads.h"
#include "pcapmend/recover/odd_content.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

struct Explainer {
  int cost;
  std::optional<Explanation> (*explain)(Fault&);
  bool searches = false;  // for the next records, which may be far
};

// Cheapest first, so that those which can no longer win are not tried.
constexpr std::array<Explainer, 6> kExplainers = {{
    {0, ExplainAsStated},
    {kRepeatCost, ExplainByRepeat, true},
    {kOtherLengthCost, ExplainByOtherLength},
    {kOtherLengthCost, ExplainByBlockContent},
    {kSwappedCost, ExplainBySwappedWrites},
    {kLostBytesCost, ExplainByLostBytes, true},
}};

Explanation Choose(Fault& fault) {
  Explanation best;
  int least = INT_MAX;
  for (const Explainer& explainer : kExplainers) {
    if (explainer.cost >= least || fault.reader().window().starved()) break;
    // A search that loses passes over nothing, and would be made again at each of the next records.
    const bool is_optional = explainer.searches && least != INT_MAX && !fault.has_searched();
    if (is_optional && !fault.reader().budget().Covers(fault.start())) continue;
    std::optional<Explanation> explanation = explainer.explain(fault);
    if (!explanation || explainer.cost + explanation->penalty >= least) continue;
    least = explainer.cost + explanation->penalty;
    best = std::move(*explanation);
  }
  PCAPMEND_DCHECK(least != INT_MAX || fault.reader().window().starved(), "lost bytes explain anything");
  // A valid file stays as it is, whatever its packets hold.
  const bool is_changed = best.diagnosis || best.gap;
  if (is_changed && fault.MayBeValid()) {
    const Candidate record = fault.record().value_or(Candidate{});
    const uint64_t from = IsEmptyFirstRecord(fault.reader(), record) ? record.end : record.start;
    if (const std::optional<uint64_t> end = ValidUpTo(fault.reader(), from)) {
      return {.take = Mend{record.size()}, .valid_up_to = *end};
    }
  }
  return best;
}

// If the clock jumps across a gap, it may have done so in the last records before it. The time after the gap then bears
// those out.
Explanation ChooseFromBothSides(Fault& fault) {
  const CandidateReader& reader = fault.reader();
  Explanation first = Choose(fault);
  const std::optional<Time> ahead = first.gap && first.next.chain ? first.next.chain->time : std::nullopt;
  if (!ahead || !reader.profile().clock || reader.profile().IsNearClock(*ahead)) return first;
  if (!reader.budget().Covers(fault.start())) return first;
  Profile profile = reader.profile();
  profile.other_clock = ahead;
  const CandidateReader both_sides(reader.workspace(), reader.framing(), profile);
  Fault again = fault.With(both_sides, fault.start());
  Explanation second = Choose(again);
  // It counts only where it keeps a record that the first reading drops, or finds nothing wrong at all.
  const bool keeps_more = second.take && (!first.take || (!second.gap && !second.diagnosis));
  return keeps_more ? second : first;
}

// Whether `next` will turn out to be no record, or one whose header is overwritten, although the length of `record`
// seems to lead on through it.
bool IsLastBeforeDamage(const Fault& fault, const Candidate& record, const Candidate& next) {
  const CandidateReader& reader = fault.reader();
  Profile profile = reader.profile();
  profile.Learn(record, record.size());
  if (profile.IsOrdinary(next, record.time) || !reader.budget().Covers(record.start)) return false;
  const CandidateReader later_reader(reader.workspace(), reader.framing(), profile);
  Fault later = fault.With(later_reader, next.start);
  const Explanation explanation = ChooseFromBothSides(later);
  if (explanation.gap) {
    const bool is_last_written =
        !explanation.next.chain && (explanation.diagnosis || explanation.gap->starts_like_header());
    return !explanation.take && !is_last_written;
  }
  return explanation.diagnosis && BlemishOf(reader, next, record.time) != Blemish::kNone;
}

// Wrong content next to a mended or odd header is no coincidence, where the capture is damaged.
bool HasWrongContentNextToDamage(const Fault& fault, const Candidate& record, const std::optional<Candidate>& next,
                                 const Mend& mend) {
  const CandidateReader& reader = fault.reader();
  const Profile& profile = reader.profile();
  const bool is_next_odd = reader.classic() && next && !profile.HasUsualFields(*next, record.time);
  if (!mend.cause && !is_next_odd) return false;
  return HasLoneWrongChecksum(reader, record) && fault.IsDamaged(record);
}

// Zeros that start in a header's original length run on into the packet. The two signs together need no other damage.
bool HasZerosFromOriginalLength(const CandidateReader& reader, const Candidate& record) {
  if (record.caplen <= record.original || reader.profile().HasUsualLengths(record)) return false;
  if (HasLengthsJustApart(record) || reader.HasWritersLengths(record)) return false;
  const Bytes start = reader.window().Peek(record.data_start, std::min<size_t>(record.caplen, kTellingBytes));
  return LacksUsualLinkHeader(reader, record) || (reader.profile().ExpectsLinkHeaders() && AllZero(start));
}

// Whether the classic header after `record` is damaged or no header at all.
bool IsNextHeaderHit(Fault& fault, const Candidate& record, const Candidate& next, bool has_mended_length) {
  const CandidateReader& reader = fault.reader();
  const Blemish blemish = fault.BlemishIfDamaged(next, record.time);
  // Some writers get every captured length wrong.
  if (has_mended_length) return blemish == Blemish::kTime;
  if (blemish != Blemish::kNone) return true;
  if (HasError(reader, next) && ScoreOf(reader, next, reader.profile()).total() < kCrediblePoints) return true;
  return fault.MayLookAhead() && (LeadsAstray(reader, record) || IsLastBeforeDamage(fault, record, next));
}

// Whether damage shows in the header before or after the packet, and so may have reached into it.
bool IsTouched(Fault& fault, const Candidate& stated, const Mend& mend) {
  const CandidateReader& reader = fault.reader();
  Candidate record = stated;
  record.end = stated.start + mend.size;
  const bool has_mended_length = reader.classic() && record.end != stated.end;
  if (has_mended_length) record.original = record.caplen = static_cast<uint32_t>(record.end - record.data_start);
  if (fault.BlemishIfDamaged(record, reader.profile().clock) != Blemish::kNone) return true;
  if ((has_mended_length || mend.cause) && LacksUsualConfirmation(reader, record)) return true;
  if (HasZerosFromOriginalLength(reader, record)) return true;
  const std::optional<Candidate> next = fault.RecordAt(record.end);
  if (HasWrongContentNextToDamage(fault, record, next, mend)) return true;
  // A block has its trailer between the packet and the next header.
  if (!reader.classic() || !mend.framed || !next) return false;
  return IsNextHeaderHit(fault, record, *next, has_mended_length) && !reader.ChecksumClears(record);
}

}  // namespace

int SwallowedPoints(const CandidateReader& reader, const Candidate& record) {
  const std::optional<Chain> chain = FindRecords(reader, record.start + 1, record.end, HeldRecord{record}).chain;
  return chain ? chain->points : 0;
}

Explanation Explain(Fault& fault) {
  Explanation best = ChooseFromBothSides(fault);
  if (best.valid_up_to != 0) return best;
  if (best.diagnosis) fault.NoteDamage();
  if (best.take && !best.take->partial && fault.record()) {
    if (IsTouched(fault, *fault.record(), *best.take)) best.take->MarkPartial();
  }
  return best;
}

}  // namespace pcapmend
