// A write or a transfer was retried from an earlier offset, so that a stretch is there twice:
//
//   ... 7 8 9 10 (cut)  (cut) 8 9 10 11 ...
//
// The second copy leads up to the place in doubt again, and reading goes on there.
#include "pcapmend/recover/clock.h"
#include "pcapmend/recover/explanation.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

size_t CommonPrefix(Bytes a, Bytes b) {
  return static_cast<size_t>(std::mismatch(a.begin(), a.end(), b.begin(), b.end()).first - a.begin());
}

size_t CommonSuffix(Bytes a, Bytes b) {
  return static_cast<size_t>(std::mismatch(a.rbegin(), a.rend(), b.rbegin(), b.rend()).first - a.rbegin());
}

// Whether the time changes from each of the next few packets to the next. On a mirror port, or under a coarse clock,
// different packets have equal records.
bool ClockRuns(const CandidateReader& reader, uint64_t offset) {
  Walk walk(reader, offset);
  std::optional<Time> before;
  for (unsigned records = 0; records < kNeighbourRecords && walk.Next(); ++records) {
    if (!walk.record().is_packet) continue;
    if (walk.record().time == before) return false;
    before = walk.record().time;
  }
  return true;
}

enum class Match : uint8_t {
  kNone,
  kLong,   // many bytes before the place in doubt are equal, and not only zeros
  kWhole,  // the equal bytes around it are as many as the repeat is long
};

// Compares the bytes around `offset` with those around the place in doubt.
Match CompareAround(const CandidateReader& reader, uint64_t start, uint64_t offset) {
  Window& window = reader.window();
  const Bytes history = window.History();
  const Bytes between = window.Peek(start, offset - start);
  const size_t before = CommonSuffix(history, between);
  const size_t after = CommonPrefix(between, window.Peek(offset, between.size()));
  reader.budget().Spend(before + after + kRecordCostBytes);
  if (before + after >= between.size()) return Match::kWhole;
  if (before < std::min(history.size(), kRepeatShownBytes)) return Match::kNone;
  const Bytes equal = history.last(before);
  const auto zeros = static_cast<size_t>(std::count(equal.begin(), equal.end(), 0));
  return before - zeros >= kTellingBytes ? Match::kLong : Match::kNone;
}

// How many bytes `record` and `copy` start with alike. If that is not all, the record is torn.
size_t SharedBytes(const CandidateReader& reader, const Candidate& record, const Candidate& copy) {
  const uint64_t size = std::min(record.size(), kLongestGuessBytes);
  const size_t shared = CommonPrefix(reader.window().Peek(record.start, size), reader.window().Peek(copy.start, size));
  reader.budget().Spend(shared / kRecordCostBytes);
  return shared;
}

// Whether the record in doubt equals the one before it, as on a mirror port.
bool IsDuplicate(const Fault& fault) {
  Window& window = fault.reader().window();
  const std::optional<Candidate>& held = fault.held();
  if (!held || held->size() > window.History().size()) return false;
  return CommonSuffix(window.History(), window.Peek(held->start, held->size())) == held->size();
}

// Whether one of the next records is there twice in a row.
bool HasDuplicates(const CandidateReader& reader, uint64_t offset) {
  std::optional<Candidate> last;
  Walk walk(reader, offset);
  for (unsigned records = 0; records < kHabitRecords && walk.Next(); ++records) {
    reader.budget().Spend(kRecordCostBytes);
    const Candidate& record = walk.record();
    if (record.caplen == 0) continue;
    if (last && last->time == record.time && SharedBytes(reader, *last, record) == record.size()) return true;
    last = record;
  }
  return false;
}

// Whether the records from `first` up to `copy` can all have been read already. A sector that was copied from later in
// the file leaves equal bytes too, but the records between it and its original are new:
//
//   ... 3 4 (gap) 20 21 (gap) 7 8 9 ... 20 21 22 ...
//
// So a repeat that is longer than what was read since the last gap must start with a packet from before that gap.
bool MayHaveBeenRead(const Fault& fault, const Candidate& first, const Candidate& copy) {
  const Profile& profile = fault.reader().profile();
  if (copy.start - first.start <= fault.start() - profile.unbroken_from) return true;
  if (!first.time || !profile.clock_before_gap) return false;
  return NanosBetween(*first.time, *profile.clock_before_gap) > 0;
}

// Whether the length that the record in doubt states, and those after it, lead to `offset`.
bool IsFramedUpTo(const Fault& fault, uint64_t offset) {
  const CandidateReader& reader = fault.reader();
  Walk walk(reader, fault.start());
  return walk.Next() && !walk.is_mended() && LeadsTo(reader, fault.start(), offset);
}

// How well it shows that `copy` is the record in doubt again. `last` is the record that leads to it, if there is one.
Match MatchCopy(const Fault& fault, const Candidate& copy, const std::optional<Candidate>& last, uint64_t chain_start) {
  const CandidateReader& reader = fault.reader();
  const std::optional<Time> clock = reader.profile().clock;
  // Without a copy of a time, equal bytes are only the padding that many packets end in.
  const bool repeats_held = fault.held() && fault.held()->time == copy.time;
  const bool repeats_last = last && last->time == clock;
  // The second copy may start inside the header before the fault, whose time is then read at the fault.
  const bool repeats_time = !last && clock != Time{} && fault.record() && fault.record()->time == clock;
  if (!repeats_held && !repeats_last && !repeats_time) return Match::kNone;
  const size_t shared = repeats_held ? SharedBytes(reader, *fault.held(), copy) : 0;
  const bool is_torn = shared >= copy.data_start - copy.start && shared < std::min(copy.size(), kLongestGuessBytes);
  const Match match = CompareAround(reader, fault.start(), copy.start);
  if (match == Match::kNone) return match;
  // Under sound framing, equal packets are kept: files get merged with themselves. Only a torn record shows a retry,
  // and even that must not change a file that may be valid: two packets of one time read as a torn one and its copy.
  const bool may_break_framing = is_torn && reader.profile().is_damaged;
  if (!may_break_framing && IsFramedUpTo(fault, copy.start)) return Match::kNone;
  const Candidate first = reader.At(chain_start).value_or(copy);
  const Time first_time = first.time.value_or(Time{});
  // In a row of equal packets, any damage leaves equal bytes on both sides.
  if (first_time == clock && IsDuplicate(fault)) return Match::kNone;
  if (match == Match::kWhole) return match;
  if (!repeats_held && !repeats_last) return Match::kNone;
  if (!MayHaveBeenRead(fault, first, copy)) return Match::kNone;
  // Only equal bytes all the way tell a repeat of the last packet from its duplicate.
  if (first_time == clock && copy.start != chain_start && HasDuplicates(reader, chain_start)) return Match::kNone;
  if (is_torn && shared >= copy.data_start - copy.start + kTellingBytes) return match;
  const bool starts_older = first_time < clock && reader.profile().IsNearClock(first_time);
  return starts_older || ClockRuns(reader, chain_start) ? match : Match::kNone;
}

// A repeat holds no packet that is later than the last one read, as far as the capture is in order.
bool IsPastRepeat(const Profile& profile, Time clock, Time time) {
  if (!AreNear(clock, time)) return clock < time;
  return NanosBetween(clock, time) > std::max(kLeastJitterNanos, 2 * profile.longest_step_back_nanos);
}

// Where the second copy has got to the record in doubt again.
std::optional<uint64_t> FindCopy(const Fault& fault, uint64_t chain_start, Time clock) {
  const CandidateReader& reader = fault.reader();
  std::optional<Candidate> last;
  std::optional<Candidate> likely;
  for (Walk walk(reader, chain_start); reader.budget().Covers(fault.start()) && walk.Next();) {
    const Candidate& record = walk.record();
    reader.budget().Spend(kRecordCostBytes);
    const Match match = MatchCopy(fault, record, last, chain_start);
    if (match == Match::kWhole) return record.start;
    // Among a mirror port's duplicates, a later one may match better.
    if (likely && record.time != likely->time) break;
    if (match == Match::kLong && !likely) likely = record;
    if (!record.time) continue;
    // The repeat may start inside the first record's time.
    if (!likely && record.start != chain_start && IsPastRepeat(reader.profile(), clock, *record.time)) break;
    last = record;
  }
  return likely ? std::optional(likely->start) : std::nullopt;
}

}  // namespace

std::optional<Explanation> ExplainByRepeat(Fault& fault) {
  // The bytes before a later place are not in the window's history yet.
  if (fault.start() != fault.reader().window().position()) return std::nullopt;
  const SearchResult& found = fault.Resumption();
  const std::optional<Time> clock = fault.reader().profile().clock;
  if (!clock || !found.chain) return std::nullopt;
  if (found.chain->file_header || found.new_framing) return std::nullopt;
  const std::optional<uint64_t> start = FindCopy(fault, found.resume, *clock);
  if (!start) return std::nullopt;
  // Two threads may write equal headers, and then their packets. The second header then leads nowhere.
  const bool is_only_header = *start - fault.start() == fault.reader().framing().header_bytes();
  if (is_only_header && found.chain->records == 1 && found.chain->ending == Ending::kBroken) return std::nullopt;
  return Explanation{.gap = Gap::Repeat(fault.start()), .next = {Chain{.start = *start, .last_start = *start}, *start}};
}

}  // namespace pcapmend
