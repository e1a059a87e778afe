// The record is what its header says. It, or the one after it, is merely unlike the others: the clock was set, the
// slicing changed, or a field that does not frame it is damaged.
#include "pcapmend/recover/clock.h"
#include "pcapmend/recover/explanation.h"
#include "pcapmend/recover/false_leads.h"
#include "pcapmend/recover/odd_content.h"
#include "pcapmend/recover/resume.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

// The first seconds since boot read as the types of blocks. A live capture does not wait for those blocks' trailers.
bool IsStartOfBlocks(const Fault& fault, const Candidate& record) {
  const std::optional<Time> clock = fault.reader().profile().clock;
  const bool may_wait = fault.MayLookAhead() || (clock && IsDated(*clock));
  return may_wait && StartsBlocksAt(fault.reader(), record.start);
}

bool HasSoundFraming(const Fault& fault, const Candidate& record) {
  const CandidateReader& reader = fault.reader();
  if (!reader.classic()) return record.legal();
  if (IsDamagedFileHeader(reader, record) || IsStartOfBlocks(fault, record)) return false;
  if (record.legality == Legality::kIllegal && !IsEmptyFirstRecord(reader, record)) return false;
  if (SupportAt(reader, record, Lead::kStated) >= kLedToPoints) return true;
  // The next header has lost both its lengths, and its packet will give them back.
  const std::optional<Candidate> next = reader.At(record.end);
  if (!next || !next->time || next->odd_fraction) return false;
  if (!IsDated(*next->time) || !IsInOrder(record.time.value_or(Time{}), *next->time, reader.profile())) return false;
  return RecordByIpLength(reader, record.end).has_value();
}

// A chain that starts inside `record`, goes on past it along other offsets, and starts clearly better than the record
// of `led_points` that the stated length leads to. When four bytes are lost, each original length is where a captured
// one is looked for, so that the stated lengths can lead on for ever, through legal records that are all false.
std::optional<Chain> RivalInside(const CandidateReader& reader, const Candidate& record, int led_points) {
  if (record.size() > kLongestGuessBytes || !reader.budget().Covers(record.start)) return std::nullopt;
  reader.budget().Spend(record.size() / kRecordCostBytes);
  const std::optional<Chain> rival = FindRecords(reader, record.start + 1, record.end, HeldRecord{record, true}).chain;
  if (!rival) return std::nullopt;
  if (rival->head_points < led_points + kRivalMarginPoints && !rival->file_header) return std::nullopt;
  if (LeadsTo(reader, rival->start, record.end)) return std::nullopt;
  return rival;
}

// Whether the walk's record has a time that follows that of the packet before it.
bool FollowsClock(const Walk& walk) {
  const std::optional<Time> clock = walk.profile().clock;
  const std::optional<Time> time = walk.record().time;
  return clock && time && IsInOrder(*clock, *time, walk.profile());
}

// An empty record scores next to nothing, but a running clock still shows that a header is there.
bool IsTimelyEmptyRecord(const Walk& walk) {
  if (walk.record().caplen != 0 || !FollowsClock(walk)) return false;
  const Time clock = walk.profile().clock.value_or(Time{});
  return IsDated(clock) || (clock.seconds != 0 && AreClose(clock, walk.record().time.value_or(Time{})));
}

// The IP header alone would not do: four bytes out of step, a frame with a VLAN tag reads as one without.
bool IsWholeIpPacketInOrder(const CandidateReader& reader, const Walk& walk) {
  const Candidate& record = walk.record();
  return FollowsClock(walk) && record.caplen == record.original && reader.IpHeaderGivesCaplen(record);
}

// Records that are read out of step lose their date, and are all odd in the same way. So what the walk has learnt from
// the first of them does not speak for the next.
int LedPoints(const CandidateReader& reader, const Walk& walk) {
  const bool is_dated = IsDated(walk.record().time.value_or(Time{}));
  const bool has_lost_date = !is_dated && IsDated(reader.profile().clock.value_or(Time{}));
  return (has_lost_date ? ScoreOf(reader, walk.record(), reader.profile()) : walk.score()).total();
}

// Looks inside each record that the stated lengths lead through, until they have gathered enough support.
int RivalPoints(const Fault& fault, Candidate record) {
  const CandidateReader& reader = fault.reader();
  Walk walk(reader, record);
  for (int support = 0; support < kLedToPoints;) {
    const bool leads_on = walk.Next();
    if (!leads_on && walk.ending() != Ending::kBroken) break;
    const int led_points = leads_on ? LedPoints(reader, walk) : 0;
    if (led_points >= kConvincingPoints) break;
    if (leads_on && IsTimelyEmptyRecord(walk)) break;
    // A search waits for the end of each false record, so a live capture makes do with an IP header.
    if (leads_on && !fault.MayLookAhead() && IsWholeIpPacketInOrder(reader, walk)) break;
    if (const std::optional<Chain> rival = RivalInside(reader, record, led_points)) {
      // Where its first record ends with the one that is led to, the records after them speak for both.
      const bool merges = leads_on && !rival->file_header && HeadOf(reader, *rival).end == walk.record().end;
      return merges ? rival->head_points - led_points : rival->points;
    }
    if (!leads_on || !reader.classic()) break;  // a block has its trailer for support
    support += std::max(led_points, kLinkPoints);
    record = walk.record();
  }
  return 0;
}

// The same for a rival in another framing: records of the other byte order can lead on for ever a byte out of step.
// That search is dear, so it takes a record that fits nothing.
int OtherFramingPoints(Fault& fault, const Candidate& record) {
  const CandidateReader& reader = fault.reader();
  if (!reader.classic() || !reader.budget().Covers(record.start)) return 0;
  if (ScoreOf(reader, record, reader.profile()).total() > kFitsNothingPoints) return 0;
  const SearchResult& found = fault.Resumption();
  if (!found.chain || !found.new_framing || found.resume >= record.end) return 0;
  return found.chain->points;
}

// Whether the captured length breaks a rule, or is a new slice after which the records are odd or soon break off. It
// may then have led into the packet, to records in the payload.
bool HasSuspectCaplen(const CandidateReader& reader, const Candidate& record) {
  if (!reader.classic() || reader.profile().LengthsAgree(record)) return false;
  if (reader.HasWritersLengths(record)) return false;
  if (record.caplen == record.snaplen || reader.EvidenceOf(record).ip_end == record.caplen) return false;
  if (record.caplen >= record.original) return record.caplen > record.original;
  if (SupportAt(reader, record) < kLedToPoints) return true;
  Walk walk(reader, record);
  for (unsigned records = 0; records < kNeighbourRecords; ++records) {
    if (!walk.Next()) return walk.ending() == Ending::kBroken;
  }
  return false;
}

// Whether the time is false, and no bytes bear the record out. The last bytes of a packet that ends in zeros read as
// such an empty record, and lead to the next true one. In a capture that shows other damage, that is likelier than a
// real one with a stray time.
bool IsFalseEmpty(Fault& fault, const Candidate& record, std::optional<Time> before) {
  if (!fault.reader().classic() || record.caplen != 0) return false;
  // With an original length that no packet has, a far time is false however many others are.
  const bool is_far = before && record.time && !AreNear(*before, *record.time);
  if (is_far && HasHugeOriginal(record)) return fault.IsDamaged(record);
  return fault.BlemishIfDamaged(record, before) == Blemish::kTime;
}

// Whether the next packet is further back in time than any has been. A retried write does that, and its length can
// happen to leave the framing sound.
bool StepsBack(const Profile& profile, const Candidate& record, const std::optional<Candidate>& next) {
  return record.time && next && next->time && profile.IsNewStepBack(*record.time, *next->time);
}

// Whether the length is odd, and larger than any of the capture's. A header that is overwritten or read out of step has
// such a length, which now and then leads to a later true record.
bool IsOutsize(const CandidateReader& reader, const Candidate& record) {
  const Profile& profile = reader.profile();
  if (profile.packets == 0 || record.caplen <= profile.largest_caplen) return false;
  if (reader.IpHeaderGivesCaplen(record)) return false;
  return MayBeShifted(record, profile) || (!profile.HasUsualLengths(record) && !reader.HasWritersLengths(record));
}

// Such a header, or one that fits nothing, pays for the records that it covers, unless the file may be valid.
int CoveredPoints(const Fault& fault, const Candidate& record) {
  const CandidateReader& reader = fault.reader();
  if (!reader.classic() || record.size() > kLongestGuessBytes) return 0;
  if (!reader.budget().Covers(record.start)) return 0;
  if (IsOutsize(reader, record)) {
    const bool may_be_sound = reader.profile().LengthsAgree(record) && fault.MayBeValid();
    if (may_be_sound && !fault.IsDamaged(record)) return 0;
  } else if (fault.MayBeValid() || ScoreOf(reader, record, reader.profile()).total() >= kCrediblePoints) {
    return 0;
  }
  reader.budget().Spend(record.size() / kRecordCostBytes);
  return SwallowedPoints(reader, record);
}

// What it costs to believe the record and the next ones. Only the gravest objection counts.
int ObjectionPoints(Fault& fault, const Candidate& record) {
  const CandidateReader& reader = fault.reader();
  const std::optional<Candidate> next = fault.RecordAt(record.end);
  if (IsFalseEmpty(fault, record, reader.profile().clock)) return kConvincingPoints;
  if ((next && IsFalseEmpty(fault, *next, record.time)) || LeadsToStrays(reader, record)) return kConvincingPoints;
  if ((fault.MayLookAhead() && LeadsAstray(reader, record)) || LacksUsualLinkHeader(reader, record)) return kAstrayCost;
  if (HasSuspectCaplen(reader, record)) return kBrokenRuleCost;
  if (!StepsBack(reader.profile(), record, next)) return 0;
  // A packet that has gained or lost bytes can end where an older record in a payload starts.
  const bool is_spoilt = reader.classic() && reader.ChecksumAccuses(record) && fault.IsDamaged(record);
  return is_spoilt ? kConvincingPoints : kStepBackCost;
}

}  // namespace

std::optional<Explanation> ExplainAsStated(Fault& fault) {
  const CandidateReader& reader = fault.reader();
  const std::optional<Candidate>& record = fault.record();
  if (!record || !HasSoundFraming(fault, *record)) return std::nullopt;
  Explanation explanation{.penalty = ObjectionPoints(fault, *record), .take = Mend{record->size()}};
  explanation.penalty += CoveredPoints(fault, *record);
  // A rival does not count where the budget has ended, since a valid file could then no longer be told.
  const int rival_points = std::max(RivalPoints(fault, *record), OtherFramingPoints(fault, *record));
  if (reader.budget().Covers(record->end)) explanation.penalty += rival_points;
  return explanation;
}

}  // namespace pcapmend
