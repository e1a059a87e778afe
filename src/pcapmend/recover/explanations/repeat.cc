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

// Whether `copy` is the record in doubt again. `last` is the record that leads to it, if the chain has one.
bool IsCopy(const Fault& fault, const Candidate& copy, const std::optional<Candidate>& last, uint64_t chain_start) {
  const CandidateReader& reader = fault.reader();
  // Without a copy of a time, equal bytes are only the padding that many packets end in.
  const bool repeats_held = fault.held() && fault.held()->time == copy.time;
  const bool repeats_last = last && last->time == reader.profile().clock;
  if (!repeats_held && !repeats_last) return false;
  const size_t shared = repeats_held ? SharedBytes(reader, *fault.held(), copy) : 0;
  const bool is_torn = shared >= copy.data_start - copy.start && shared < std::min(copy.size(), kLongestGuessBytes);
  const Match match = CompareAround(reader, fault.start(), copy.start);
  if (match == Match::kNone) return false;
  // Under sound framing, equal packets are kept: files get merged with themselves. Only a torn record shows a retry,
  // and even that must not change a file that may be valid: two packets of one time read as a torn one and its copy.
  const bool may_break_framing = is_torn && reader.profile().is_damaged;
  if (!may_break_framing && LeadsTo(reader, fault.start(), copy.start)) return false;
  if (match == Match::kWhole) return true;
  if (is_torn && shared >= copy.data_start - copy.start + kTellingBytes) return true;
  const std::optional<Candidate> first = reader.At(chain_start);
  const Time first_time = first ? first->time.value_or(Time{}) : Time{};
  const bool starts_older = first_time < reader.profile().clock && reader.profile().IsNearClock(first_time);
  return starts_older || ClockRuns(reader, chain_start);
}

}  // namespace

std::optional<Explanation> ExplainByRepeat(Fault& fault) {
  const CandidateReader& reader = fault.reader();
  const SearchResult& found = fault.Resumption();
  const std::optional<Time> clock = reader.profile().clock;
  if (!clock || !found.chain) return std::nullopt;
  if (found.chain->file_header || found.new_framing) return std::nullopt;
  std::optional<Candidate> last;
  for (Walk walk(reader, found.resume); reader.budget().Covers(fault.start()) && walk.Next();) {
    const Candidate& record = walk.record();
    reader.budget().Spend(kRecordCostBytes);
    if (IsCopy(fault, record, last, found.resume)) {
      const Chain next{.start = record.start, .last_start = record.start};
      return Explanation{.gap = Gap::Repeat(fault.start()), .next = {next, record.start}};
    }
    if (!record.time) continue;
    // A repeat holds no packet that is later than the last one read, but it may start inside the first one's time.
    const bool is_later = *clock < *record.time && !IsInOrder(*record.time, *clock, reader.profile());
    if (is_later && record.start != found.resume) break;
    last = record;
  }
  return std::nullopt;
}

}  // namespace pcapmend
