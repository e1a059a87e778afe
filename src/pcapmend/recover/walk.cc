#include "pcapmend/recover/walk.h"

#include <bit>

#include "pcapmend/recover/clock.h"
#include "pcapmend/recover/odd_content.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

// Headers that are read four bytes out of step can be legal for ever. But they have no dates, and their lengths are not
// like those of the capture or of its `first` packet.
bool IsInStep(const CandidateReader& reader, const Walk& walk, const PacketHeader& first) {
  const Profile& capture = reader.profile();
  const Candidate& record = walk.record();
  if (capture.LengthsAgree(record) || DisagreeAlike(record, first)) return true;
  const Time time = record.time.value_or(Time{});
  const bool has_fitting_time = !walk.profile().clock || walk.profile().IsNearClock(time);
  if (HasLengthsJustApart(record) && has_fitting_time) return true;
  // Nanoseconds pass for a date, so one that the capture has not had does not make up for a second oddity.
  const bool is_odd_twice = HasHugeOriginal(record) || LacksUsualLinkHeader(reader, record);
  const Profile& known = is_odd_twice && capture.clock ? capture : walk.profile();
  return IsDated(time) && known.IsNearClock(time);
}

}  // namespace

bool Walk::End(Ending ending) {
  ending_ = ending;
  return false;
}

void Walk::Learn(const Candidate& record) {
  if (record.is_packet) profile_.Learn(record, record.size());
}

bool Walk::Next() {
  Window& window = reader_.window();
  if (has_record_) {
    Learn(record_);
    has_record_ = false;
    is_led_to_ = true;
    // A block without its trailer leads nowhere.
    if (!reader_.classic() && !record_.legal()) {
      const bool is_cut = record_.size() <= kLongestGuessBytes && !window.Reaches(record_.end);
      return End(is_cut ? Ending::kCut : Ending::kBroken);
    }
    // Garbage gives an oversize length under a larger original one, and is not looked past.
    const bool is_oversize = reader_.classic() && record_.caplen > reader_.framing().max_caplen();
    if (is_oversize && record_.caplen != record_.original) return End(Ending::kBroken);
  }
  if (position_ - start_ > kLookAheadBytes) return End(Ending::kLong);
  if (window.EndsAt(position_)) return End(Ending::kClean);
  if (reader_.IsFileHeaderAt(position_)) return End(Ending::kClean);
  std::optional<Candidate> record = reader_.At(position_);
  if (!record) return End(Ending::kCut);
  is_mended_ = mends_ && reader_.classic() && OriginalLengthLeadsOn(*record);
  if (is_mended_) {
    record->caplen = record->original;
    record->end = record->data_end();
    record->legality = Legality::kTolerated;
  }
  if (record->legality == Legality::kIllegal) return End(Ending::kBroken);
  record_ = *record;
  has_record_ = true;
  position_ = record->end;
  return true;
}

bool Walk::MayHaveWrongCaplen(const Candidate& record) const {
  if (record.caplen > record.original) {
    return record.legality == Legality::kIllegal || !profile_.short_originals.IsUsual();
  }
  // A cleared bit reads as a slice, after which the legal records soon end. Those of a valid capture do not.
  if (!std::has_single_bit(record.caplen ^ record.original) || profile_.LengthsAgree(record)) return false;
  const std::optional<Candidate> next = reader_.At(record.end);
  if (!next || next->size() > kLongestGuessBytes) return next && !next->legal();
  const std::optional<Candidate> after_next = reader_.At(next->end);
  return !next->legal() || (after_next && after_next->legality == Legality::kIllegal);
}

// A record whose captured length is damaged is still a link of the chain, if its original length leads on.
bool Walk::OriginalLengthLeadsOn(const Candidate& record) const {
  if (record.original == 0 || record.original > kUsualMaxCaplen) return false;
  if (!MayHaveWrongCaplen(record) || reader_.HasWritersLengths(record)) return false;
  const uint64_t end = record.data_start + record.original;
  if (!reader_.window().EndsAt(end)) {
    const std::optional<Candidate> next = reader_.At(end);
    if (!next || next->original == 0 || next->odd_fraction) return false;
    const Time time = record.time.value_or(Time{});
    const bool has_fitting_time = IsInOrder(time, next->time.value_or(time), profile_);
    if (!has_fitting_time && next->caplen != next->original) return false;
  }
  return HasLikelyOriginal(reader_, record);
}

int Walk::StepToNextPoints() const {
  if (!record_.time || record_.size() > kLongestGuessBytes) return kJumpPoints;
  const std::optional<Candidate> next = reader_.At(record_.end);
  if (!next || !next->time) return kJumpPoints;
  if (next->legality == Legality::kIllegal || next->is_blank()) return kJumpPoints;
  return ClockPoints(*record_.time, *next->time, profile_);
}

Score Walk::score() const {
  Score score = ScoreOf(reader_, record_, profile_);
  if (is_led_to_ || !record_.time || record_.caplen == 0) return score;
  if (score.clock < kClockSteps.front().dated_points) score.clock = std::max(score.clock, StepToNextPoints());
  return score;
}

bool HasLikelyOriginal(const CandidateReader& reader, const Candidate& record) {
  if (std::has_single_bit(record.caplen ^ record.original)) return true;
  const Profile& profile = reader.profile();
  if (profile.smallest_caplen != profile.largest_caplen || record.original == profile.largest_caplen) return true;
  Candidate mended = record;
  mended.caplen = record.original;
  return reader.EvidenceOf(mended).grade == Evidence::Grade::kConfirmed;
}

int SupportAt(const CandidateReader& reader, const Candidate& leader, Lead lead) {
  Walk walk(reader, leader);
  int points = 0;
  while (walk.Next()) {
    Score signs = walk.score();
    // A packet that bears itself out, under lengths that agree, is one whatever the clock has done.
    if (signs.grade == Evidence::Grade::kConfirmed && signs.lengths > 0) signs.clock = std::max(signs.clock, 0);
    const int score = signs.total();
    if (score <= 0 && lead == Lead::kGuessed) return points;
    points += std::max(kLinkPoints, score);
    if (points >= kLedToPoints) return points;
  }
  switch (walk.ending()) {
    case Ending::kBroken:
      return points;
    case Ending::kCut:
      return points + kCutEndPoints;
    case Ending::kClean:
    case Ending::kLong:
      break;
  }
  return points + kCleanEndPoints;
}

bool LeadsTo(const CandidateReader& reader, uint64_t start, uint64_t offset) {
  Walk walk(reader, start);
  while (walk.Next() && walk.record().end <= offset) {
    reader.budget().Spend(pcap::kRecordHeaderBytes);
    if (walk.record().end == offset) return reader.classic() || walk.record().legal();
  }
  return false;
}

std::optional<uint64_t> ValidUpTo(const CandidateReader& reader, uint64_t offset) {
  const Profile& profile = reader.profile();
  const Candidate head = reader.At(offset).value_or(Candidate{});
  const PacketHeader& first = profile.packets != 0 ? profile.first : head;
  std::optional<uint64_t> last_in_step;
  unsigned out_of_step = 0;
  Walk walk = Walk::AsStated(reader, offset);
  while (walk.Next()) {
    const Candidate& record = walk.record();
    const bool is_in_step =
        reader.classic() ? IsInStep(reader, walk, first) : pcapng::FindBlock(record.block_type) != nullptr;
    const bool has_only_warning = reader.classic() && is_in_step && !HasError(reader, record);
    if (!record.legal() && !has_only_warning) return std::nullopt;
    out_of_step = is_in_step ? 0 : out_of_step + 1;
    if (is_in_step && record.start != offset) last_in_step = record.start;
    reader.budget().Spend(pcap::kRecordHeaderBytes);
    // Where there is no time to tell, the capture is left as it is so far.
    if (record.start != offset && !reader.budget().Covers(record.start)) return record.start;
  }
  if (walk.ending() == Ending::kClean) return UINT64_MAX;
  if (walk.ending() != Ending::kLong || out_of_step >= kHabitRecords) return std::nullopt;
  return last_in_step;
}

bool BreaksAfter(const CandidateReader& reader, const Candidate& record) {
  uint64_t end = record.end;
  Walk walk(reader, record);
  while (walk.Next()) {
    reader.budget().Spend(pcap::kRecordHeaderBytes);
    if (!reader.budget().Covers(record.start)) return false;
    // A parser may yet take this one as stated, and find nothing wrong after it.
    if (walk.is_mended()) {
      const Candidate stated = reader.At(end).value_or(record);
      return stated.legality == Legality::kIllegal || SupportAt(reader, stated, Lead::kStated) < kLedToPoints;
    }
    if (!reader.classic() && !walk.record().legal()) continue;
    end = walk.record().end;
  }
  if (walk.ending() != Ending::kBroken) return false;
  // The trailer of a very long block has not been looked for.
  const uint64_t size = reader.At(end).value_or(record).size();
  return reader.classic() || size <= kLongestGuessBytes || !pcapng::IsBlockLength(size);
}

}  // namespace pcapmend
