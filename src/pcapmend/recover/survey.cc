#include "pcapmend/recover/survey.h"

#include <utility>

#include "pcapmend/recover/search.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {

bool Survey::End(Ending ending) {
  ending_ = ending;
  return false;
}

bool Survey::Step() {
  if (!walk_->Next()) return End(walk_->ending());
  points_ = walk_->score().total();
  const bool is_empty = record().legal() && record().caplen == 0;
  if (points_ <= 0 && !is_empty) return End(Ending::kBroken);
  if (record().start >= limit_) return End(Ending::kLong);
  search_from_ = record().start + 1;
  last_ = HeldRecord{record()};
  return true;
}

SearchResult Survey::Find(uint64_t from) const {
  if (payloads_ == Payloads::kPassOver) return FindRecords(reader_, from, limit_, last_);
  std::optional<Chain> chain = NextChain(reader_, from, limit_);
  while (chain && IsMisreading(reader_, *chain)) {
    from = chain->start + 1;
    chain = NextChain(reader_, from, limit_);
  }
  return {chain, from};
}

bool Survey::Resume() {
  uint64_t from = search_from_;
  std::optional<Chain> chain;
  do {
    const SearchResult found = Find(from);
    chain = found.chain;
    reader_.budget().Spend((found.resume - search_from_) / kRecordCostBytes);
    if (!chain || chain->file_header) return false;
    from = chain->start + 1;
    walk_.emplace(reader_, chain->start);
  } while (!Step());
  return true;
}

bool Survey::NextLinked() {
  if (!std::exchange(is_first_, false)) {
    if (!reader_.budget().Covers(reader_.window().position())) return End(Ending::kLong);
  }
  is_linked_ = Step();
  return is_linked_;
}

bool Survey::Next() {
  if (NextLinked()) return true;
  if (ending_ == Ending::kClean || ending_ == Ending::kLong) return false;
  // A record that runs past the end of the input may have swallowed others.
  return Resume();
}

Tally TallyRecords(const CandidateReader& reader, uint64_t start, uint64_t bytes) {
  Tally tally{.end = start};
  std::optional<Candidate> last;
  int last_points = 0;
  const auto count_last = [&] {
    if (!last) return;
    if (tally.records++ == 0) tally.start = last->start;
    tally.bytes += last->size();
    tally.points += last_points;
  };
  Survey survey(reader, start, bytes, Survey::Payloads::kInclude);
  while (survey.Next()) {
    if (survey.is_linked()) {
      count_last();
    } else {
      ++tally.breaks;
    }
    last = survey.record();
    last_points = survey.points();
    tally.end = last->end;
    // Original lengths that are four too short would otherwise read as the headers of Nokia, which are four longer.
    if (survey.is_mended()) last.reset();
  }
  tally.ending = survey.ending();
  if (tally.ending != Ending::kBroken && reader.window().Reaches(tally.end)) count_last();
  if (tally.ending == Ending::kBroken) ++tally.breaks;
  return tally;
}

Tally TallyFirstRun(const CandidateReader& reader, uint64_t start, uint64_t bytes) {
  Survey survey(reader, start, bytes);
  Tally tally{.end = start};
  Tally without_last = tally;
  while (survey.NextLinked()) {
    if (survey.is_mended()) return tally;
    without_last = tally;
    ++tally.records;
    tally.points += survey.points();
    tally.end = survey.record().end;
  }
  const bool last_leads_on = survey.ending() != Ending::kBroken && reader.window().Reaches(tally.end);
  return last_leads_on ? tally : without_last;
}

}  // namespace pcapmend
