#include "pcapmend/recover/blemish.h"

#include <bit>

#include "pcapmend/recover/clock.h"
#include "pcapmend/recover/thresholds.h"
#include "pcapmend/recover/walk.h"

namespace pcapmend {
namespace {

// The records after the one in question.
struct Sequel {
  Profile profile;           // the capture's, and what they add
  std::optional<Time> time;  // of the first that carries on from the time before it
};

bool IsFarFrom(std::optional<Time> a, std::optional<Time> b) { return a && b && !AreNear(*a, *b); }

Sequel ReadSequel(const CandidateReader& reader, const Candidate& record, std::optional<Time> before) {
  Sequel sequel{reader.profile()};
  sequel.profile.clock = before;
  if (record.size() > kLongestGuessBytes) return sequel;
  Walk own(reader, record.start);
  Walk walk(reader, own.Next() && own.is_mended() ? own.record().end : record.end);
  for (unsigned records = 0; records < kHabitRecords && walk.Next(); ++records) {
    reader.budget().Spend(kRecordCostBytes);
    Candidate header = walk.record();
    if (!header.is_packet) continue;
    const bool may_carry_on = !sequel.time && records < kNeighbourRecords;
    if (may_carry_on && before && header.time && CarriesOn(*before, *header.time, reader.profile())) {
      sequel.time = header.time;
    }
    // The same damage may have hit the next few headers too.
    if (!sequel.time && records < kNeighbourRecords && IsFarFrom(record.time, header.time)) continue;
    // A header that is odd in two ways at once is further damage, and shows no habit.
    const bool is_odd = header.odd_fraction || header.is_blank();
    if (is_odd && IsFarFrom(sequel.profile.clock, header.time)) continue;
    if (!sequel.time) header.time.reset();
    sequel.profile.Learn(header, header.size());
  }
  return sequel;
}

// Whether the next record carries on from this one's time, and not from `before`. Damage does not give two such times.
bool HasClockMoved(const CandidateReader& reader, const Candidate& record, Time before) {
  if (!record.time || record.size() > kLongestGuessBytes) return false;
  const std::optional<Candidate> next = reader.At(record.end);
  if (!next || !next->time || next->caplen == 0 || !reader.profile().HasUsualLengths(*next)) return false;
  if (CarriesOn(before, *next->time, reader.profile())) return false;
  return *record.time < *next->time && IsNearOrPause(*record.time, *next->time);
}

bool HasOddLengths(const CandidateReader& reader, const Candidate& record) {
  if (reader.profile().HasUsualLengths(record)) return false;
  // A writer may count a few bytes otherwise in just one packet.
  if (HasLengthsJustApart(record)) return false;
  if (record.caplen == 0) return record.is_blank();
  // A packet that says itself how long it was needs no other to bear its original length out.
  if (reader.EvidenceOf(record).ip_end != record.original) return true;
  // One flipped bit in the captured length reaches no further.
  return record.caplen > record.original && !std::has_single_bit(record.caplen ^ record.original);
}

bool HasLoneOddFraction(const CandidateReader& reader, const Candidate& record) {
  if (!record.odd_fraction || reader.profile().odd_fractions.WasSeen()) return false;
  if (record.size() > kLongestGuessBytes) return true;
  const std::optional<Candidate> next = reader.At(record.end);
  return next && (!next->odd_fraction || IsFarFrom(record.time, next->time));
}

// Whether there are other records to go by, and next to none has lengths that are odd in the same way.
bool IsAlone(const Candidate& record, const Profile& others) {
  if (others.packets < kNeighbourRecords) return false;
  if (record.caplen == 0) return !others.empty_records.WasSeen();
  if (record.original == 0) return !others.short_originals.WasSeen();
  if (record.caplen > record.original) return others.short_originals.IsRareAmong(others.packets);
  if (record.original > kUsualMaxCaplen)
    return !others.huge_originals.IsUsual() || others.huge_originals.IsRareAmong(others.packets);
  // A slice is the most that the writer takes of any packet.
  return !others.new_slices.WasSeen() && record.caplen <= others.largest_caplen;
}

}  // namespace

bool IsOutOfLine(Time before, Time time, Time after, const Profile& profile) {
  if (!CarriesOn(before, after, profile)) return false;
  // Two interfaces may have clocks that are years apart.
  const bool is_excursion = AreNear(before, after) && !AreNear(before, time) && !AreNear(time, after);
  if (is_excursion) return !profile.jumps.IsUsual();
  const int64_t slack = std::max(kLeastFalseTimeNanos, 2 * profile.longest_step_back_nanos);
  return NanosBetween(time, before) >= slack || NanosBetween(after, time) >= slack;
}

Blemish BlemishOf(const CandidateReader& reader, const Candidate& record, std::optional<Time> before) {
  if (!record.is_packet || !reader.budget().Covers(record.start)) return Blemish::kNone;
  if (before && record.time && !AreClose(*before, *record.time) && HasClockMoved(reader, record, *before)) {
    before = record.time;
  }
  const bool has_odd_time = before && record.time && !AreClose(*before, *record.time);
  const bool has_odd_lengths = HasOddLengths(reader, record);
  if (!has_odd_time && !has_odd_lengths) return Blemish::kNone;
  if (IsFarFrom(before, record.time) && HasLoneOddFraction(reader, record)) return Blemish::kTime;
  const Sequel sequel = ReadSequel(reader, record, before);
  // A clock that is set leaves the other fields as they were, and the next records carry it on.
  const bool is_carried_on = sequel.profile.packets > reader.profile().packets;
  if (IsFarFrom(before, record.time) && !IsPause(*before, *record.time) && !is_carried_on) {
    if (ScoreOf(reader, record, reader.profile()).total() < kCrediblePoints) return Blemish::kTime;
  }
  if (before && record.time && sequel.time) {
    if (IsOutOfLine(*before, *record.time, *sequel.time, sequel.profile)) return Blemish::kTime;
  }
  return has_odd_lengths && IsAlone(record, sequel.profile) ? Blemish::kLengths : Blemish::kNone;
}

}  // namespace pcapmend
