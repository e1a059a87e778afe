#include "pcapmend/recover/search.h"

#include "pcapmend/recover/blemish.h"
#include "pcapmend/recover/clock.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

// What a convincing chain turns out to be.
enum class Nature : uint8_t {
  kRecords,
  kDoubtfulHead,  // records, but the time of the first may be false
  kFalseHead,     // the first is no record, and the others are weighed without it
  kPayload,
};

// Whether a chain that starts inside `carrier` is its payload, and does not cut it short.
bool IsCarriedBy(const Chain& chain, const Candidate& carrier, const Profile& profile) {
  if (chain.start < carrier.data_start) return false;
  if (chain.last_start >= carrier.end) return false;
  if (!chain.time || !carrier.time) return !chain.Lasts();
  // A writer that was started again may have waited for days, but then its records go on to the end.
  if (!AreNear(*chain.time, *carrier.time)) return *chain.time < *carrier.time || !chain.Lasts();
  return NanosBetween(*chain.time, *carrier.time) > profile.longest_step_back_nanos;
}

// Whether a chain inside `record` fits in time between it and the next. Then the record has lost bytes, and its length
// only happens to lead on: a carried record is older than its packet.
bool IsSwallowedBy(const CandidateReader& reader, const Chain& chain, const Candidate& record) {
  const std::optional<Candidate> next = reader.At(record.end);
  if (!chain.time || !record.time || !next || !next->time) return false;
  // A clock that gives whole milliseconds is behind that of the records it carries.
  if (record.time->nanos % kLeastJitterNanos == 0) return false;
  return *record.time < *chain.time && *chain.time <= *next->time && AreNear(*record.time, *next->time);
}

// Whether a chain that `carrier` seems to carry is evidence that other packets do so too. One record that reaches past
// the packet's end, and is seconds older, is as likely a real one that has lost the first byte of its time.
bool ShowsCarrier(const CandidateReader& reader, const Chain& chain, const Candidate& carrier) {
  if (chain.records > 1 || !chain.time || !carrier.time) return true;
  return HeadOf(reader, chain).end <= carrier.end || AreClose(*chain.time, *carrier.time);
}

// Whether a chain could be more of the records that a packet was seen to carry.
bool IsLike(const Chain& chain, const std::optional<Chain>& carried) {
  if (!carried || !carried->time) return false;
  if (!chain.time) return chain.packets == 0;
  // The damage before the chain may have reached its first time.
  if (IsDated(chain.second_time.value_or(*chain.time)) != IsDated(*carried->time)) return false;
  return chain.timely == 0 || carried->timely != 0;
}

// Whether the captured length looks shifted, or no writer would give it.
bool HasOddCaplen(const Candidate& record, const Profile& profile) {
  if (MayBeShifted(record, profile) || HasHugeOriginal(record) || HasFarShortOriginal(record)) return true;
  if (record.caplen > record.original) return false;
  return record.snaplen != 0 && record.caplen > std::max(record.snaplen, profile.largest_caplen);
}

// Whether `rival`, which starts inside the first record of `chain`, is the better reading of their bytes.
bool ReadsBetter(const Chain& rival, const Chain& chain) {
  if (rival.records < kNeighbourRecords && !rival.Lasts()) return false;
  if (rival.timely != 0 && chain.timely == 0) return true;
  return rival.head_points > chain.head_points && rival.MeanPoints() >= chain.MeanPoints() + kRivalMeanMarginPoints;
}

class Search {
 public:
  Search(const CandidateReader& reader, std::optional<HeldRecord> held) : reader_(reader), held_(held) {
    if (!held_ || !held_->record.time) return;
    // The record in doubt sets the clock, unless its header may be damaged itself.
    Candidate& record = held_->record;
    const Score score = ScoreOf(reader, record, profile());
    if (clock_ && (score.clock < 0 || score.lengths <= 0)) record.time = clock_;
    clock_ = record.time;
  }

  SearchResult Find(uint64_t from, uint64_t limit) {
    while (const std::optional<Chain> chain = NextChain(reader_, from, limit, Reach())) {
      if (const std::optional<uint64_t> end = EndOfLostCarrier(*chain)) {
        NotePayload(*chain);
        from = *end;
        continue;
      }
      const Nature nature = NatureOf(*chain);
      if (nature == Nature::kRecords || nature == Nature::kDoubtfulHead) {
        result_.chain = chain;
        result_.resume = chain->start;
        result_.doubtful_head = nature == Nature::kDoubtfulHead;
        return result_;
      }
      from = nature == Nature::kFalseHead ? chain->start + 1 : PassPayload(*chain);
    }
    result_.resume = from;
    return result_;
  }

 private:
  const Profile& profile() const { return reader_.profile(); }
  bool StartsInHeld(const Chain& chain) const { return held_ && chain.start < held_->record.end; }

  void NotePayload(const Chain& chain) {
    if (!result_.payload_records) result_.payload_records = chain.start;
  }

  // Where the search goes on after a chain that is not the capture's own.
  uint64_t PassPayload(const Chain& chain) {
    // One record alone may as well be a real one whose time is damaged.
    if (chain.records > 1 && !StartsInHeld(chain)) NotePayload(chain);
    return chain.last_start + 1;
  }

  // Once the held packet is seen to carry records, the next one may too.
  uint64_t Reach() const {
    if (!held_) return 0;
    return held_->record.end + (carried_by_held_ ? CarrierBytes(profile()) : 0);
  }

  // Carried records can end where their packet does, and so lead on to real ones. A stream fills its packets, so they
  // give themselves away by leading to a packet as long as the held one, just where such lost packets would end.
  std::optional<uint64_t> EndOfLostCarrier(const Chain& chain) const {
    if (!held_ || StartsInHeld(chain) || !IsLike(chain, carried_by_held_)) return std::nullopt;
    const Candidate& carrier = held_->record;
    const uint64_t into_record = (chain.start - carrier.end) % carrier.size();
    if (into_record < reader_.framing().header_bytes()) return std::nullopt;
    const uint64_t end = chain.start - into_record + carrier.size();
    if (end > chain.last_start || !LeadsTo(reader_, chain.start, end)) return std::nullopt;
    return reader_.At(end).value_or(Candidate{}).size() == carrier.size() ? std::optional(end) : std::nullopt;
  }

  // Records that are read a few bytes out of step can chain as far as the real ones, and so can bytes that packets of
  // one size repeat at even steps. The real records then start inside the first false one, and score better.
  bool IsMisreading(const Chain& chain) const {
    if (chain.records < 2 || chain.file_header) return false;
    if (chain.timely != 0 && chain.MeanPoints() >= kUnrivalledMeanPoints) return false;
    const uint64_t head_end = HeadOf(reader_, chain).end;
    reader_.budget().Spend((head_end - chain.start) / kRecordCostBytes);
    for (uint64_t from = chain.start + 1; reader_.budget().Covers(chain.start);) {
      const std::optional<Chain> rival = NextChain(reader_, from, head_end, head_end);
      if (!rival) break;
      const bool is_payload = rival->last_start < head_end || LeadsTo(reader_, rival->start, head_end);
      if (!is_payload && ReadsBetter(*rival, chain)) return true;
      from = (rival->last_start < head_end ? rival->last_start : rival->start) + 1;
    }
    return false;
  }

  // Whether the held record seems to run past the end of the input only because its length is false. That takes two of
  // three signs, and no IP header that bears the length out.
  bool HasFalseLength(const Chain& chain) const {
    const Candidate& record = held_->record;
    if (profile().packets == 0 || reader_.window().Reaches(record.end)) return false;
    if (reader_.IpHeaderGivesCaplen(record)) return false;
    const bool overruns_block = !reader_.classic() && reader_.At(record.start).value_or(record).end < record.end;
    const bool is_odd = overruns_block || HasOddCaplen(record, profile());
    const bool ends_input = chain.ending == Ending::kClean;  // a cut seldom falls between two records of a payload
    const bool carries_clock_on = profile().clock && chain.time && CarriesOn(*profile().clock, *chain.time, profile());
    return is_odd ? ends_input || carries_clock_on : ends_input && carries_clock_on;
  }

  // Whether a right checksum covers the bytes that the chain's first record shares with the held packet. Zeros would
  // leave the checksum right wherever they came from.
  bool StartsInIntactPacket(const Chain& chain) const {
    const Candidate& record = held_->record;
    if (chain.start >= record.data_end()) return false;
    if (AllZero(reader_.window().Peek(chain.start, record.data_end() - chain.start))) return false;
    return reader_.ChecksumClears(record);
  }

  // Whether a chain inside the held packet is nearer in time to the records that it carries than to the packet itself.
  // The last of those can happen to lead to a real record.
  bool GoesOnWithCarried(const Chain& chain) const {
    if (!carried_by_held_ || !carried_by_held_->time || !chain.time || !clock_) return false;
    const auto distance = [&](Time other) { return std::abs(NanosBetween(*chain.time, other)); };
    return *chain.time < *clock_ && distance(*carried_by_held_->time) < distance(*clock_);
  }

  Nature NatureOf(const Chain& chain) {
    if (StartsInHeld(chain)) {
      if (!HasFalseLength(chain) && IsCarriedBy(chain, held_->record, profile())) {
        if (ShowsCarrier(reader_, chain, held_->record)) carried_by_held_ = chain;
        return Nature::kPayload;
      }
      if (held_->vouched && chain.last_start < held_->record.end) return Nature::kPayload;
      if (StartsInIntactPacket(chain) || GoesOnWithCarried(chain)) return Nature::kFalseHead;
    }
    if (IsStray(chain) || HasForeignHead(chain) || IsMisreading(chain)) return Nature::kFalseHead;
    if (IsShortPayload(chain)) return Nature::kPayload;
    return NatureOfHead(chain);
  }

  // Where bytes of a time are lost, the header seems to start in the end of the intact record before it.
  bool SharesTimeWithHeld(const Chain& chain) const {
    constexpr uint64_t kTimeBytes = 8;
    return StartsInHeld(chain) && chain.start + kTimeBytes >= held_->record.end;
  }

  // Whether the first packet's time is next to neither of its neighbours', although the packets after it come fast.
  bool HasLoneTime(const Chain& chain, Time before) const {
    const Time time = chain.time.value_or(Time{});
    if (!chain.second_time) return false;
    if (AreClose(before, time) || AreClose(time, *chain.second_time)) return false;
    return chain.close * 4 >= (chain.packets - std::min(chain.packets, 2U)) * 3;
  }

  // Without a next record, nothing bears out a new time.
  Nature NatureOfOnlyPacket(const Chain& chain, Time time, Time before) const {
    if (AreNear(before, time)) return Nature::kRecords;
    const bool is_date = IsDated(time) && time.seconds < kYear2100;
    return !is_date && SharesTimeWithHeld(chain) ? Nature::kFalseHead : Nature::kDoubtfulHead;
  }

  // Damage that ends inside a header's time leaves true lengths, so that the record is found with a false time.
  Nature NatureOfHead(const Chain& chain) const {
    if (chain.file_header || !chain.time) return Nature::kRecords;
    const Time next = chain.second_time.value_or(*chain.time);
    if (!clock_) {
      const bool is_odd_one_out = !AreNear(*chain.time, next) && (chain.regular - chain.pauses) * 2 >= chain.packets;
      return is_odd_one_out ? Nature::kDoubtfulHead : Nature::kRecords;
    }
    const bool has_lone_time = HasLoneTime(chain, *clock_);
    if (CarriesOn(*clock_, *chain.time, profile()) && CarriesOn(*chain.time, next, profile())) {
      // Either record may have lost the bytes that they share. A wrong checksum shows that it was the held one.
      if (!has_lone_time || !SharesTimeWithHeld(chain)) return Nature::kRecords;
      return reader_.ChecksumOf(held_->record) == Checksum::kBad ? Nature::kRecords : Nature::kDoubtfulHead;
    }
    if (!chain.second_time) return NatureOfOnlyPacket(chain, *chain.time, *clock_);
    // Where the next record is out of order too, it is the clock that has moved, or a stretch is repeated.
    if (!CarriesOn(*clock_, next, profile())) {
      const bool is_torn = has_lone_time && AreNear(*clock_, next);
      return IsNearOrPause(*chain.time, next) && !is_torn ? Nature::kRecords : Nature::kDoubtfulHead;
    }
    if (SharesTimeWithHeld(chain) && IsOutOfLine(*clock_, *chain.time, next, profile())) return Nature::kFalseHead;
    return Nature::kDoubtfulHead;
  }

  // The last records in a payload can lead on to real ones. They show by being packets of another link type.
  bool HasForeignHead(const Chain& chain) const {
    if (chain.file_header || chain.confirmed == 0) return false;
    return ShowsOtherLinktype(reader_, HeadOf(reader_, chain));
  }

  // Whether the chain's times can be compared with a clock that does not jump.
  bool CanCompareTimes(const Chain& chain) const { return chain.time && profile().clock && !profile().jumps.IsUsual(); }

  // Whether nothing ties the chain to this capture, and it is too weak to speak for itself.
  bool IsStray(const Chain& chain) const {
    if (chain.file_header || chain.packets == 0) return false;
    if (profile().jumps.IsUsual() || chain.near != 0 || chain.confirmed != 0) return false;
    const bool is_dated = IsDated(chain.time.value_or(Time{}));
    // After a fault in the first packet there is no clock yet, and only small numbers are told from records.
    const bool follows_classic_header = reader_.framing().linktype.has_value();
    if (!profile().clock && (is_dated || chain.Lasts() || !follows_classic_header)) return false;
    // Among the files of a disk, only packets that bear themselves out carry a capture on.
    if (reader_.settings().carve) return true;
    if (chain.weeks_later > 1 || SpeaksForItself(chain)) return false;
    if (chain.Lasts()) return chain.packets < kProvingWholeFileRecords;
    return chain.packets <= (is_dated ? kProvingWholeFileRecords : kProvingUndatedRecords);
  }

  // Whether a chain that one packet could carry lies in such a packet, whose header is lost.
  bool IsShortPayload(const Chain& chain) {
    const bool is_dwarfed = IsDwarfed(chain, profile());
    const uint64_t most_bytes = is_dwarfed ? kMostCarrierBytes : CarrierBytes(profile(), chain);
    if (chain.ending == Ending::kLong || chain.last_start - chain.start > most_bytes) return false;
    if (!reader_.budget().Covers(chain.start)) return false;
    if (chain.file_header && chain.ending == Ending::kClean) return false;
    if (CarriedChain(reader_, chain)) return false;
    // A larger packet than any so far takes carriers nearby to be believed.
    const bool fits_packet = chain.last_start - chain.start <= CarrierBytes(profile(), chain);
    const bool fits_held = fits_packet && FitsCarrierLike(chain, held_ ? held_->record.caplen : 0);
    if (fits_held && IsLike(chain, carried_by_held_)) return true;
    if (chain.ending != Ending::kBroken) return false;
    uint64_t from = chain.last_start + 1;
    const uint64_t limit = from + CarrierBytes(profile()) + SearchStepBytes(reader_.settings());
    for (unsigned chains = 0; chains < kNeighbourRecords; ++chains) {
      const std::optional<Chain> next = NextChain(reader_, from, limit);
      if (!next) break;
      if (fits_packet && IsInterlude(chain, *next)) return true;
      if (CarriesSuchRecords(*next, chain)) return true;
      if (next->Lasts()) break;
      from = next->last_start + 1;
    }
    reader_.budget().Spend(from - chain.start);
    return false;
  }

  // Whether the times show that `next` is the capture's own, and `chain` before it is not.
  bool IsInterlude(const Chain& chain, const Chain& next) const {
    if (IsFromAnotherCapture(chain) && !IsFromAnotherCapture(next)) return true;
    return IsPassedOverByClock(chain, next);
  }

  // Whether the packets of `next` carry records like those of `chain`, and such a packet could hold all of it.
  bool CarriesSuchRecords(const Chain& next, const Chain& chain) const {
    const bool may_be_carriers = (next.records > 1 || next.Lasts()) && !IsStray(next);
    if (!may_be_carriers) return false;
    if (!IsDwarfed(chain, profile()) && !FitsCarrierLike(chain, next.largest_caplen)) return false;
    return IsLike(chain, CarriedChain(reader_, next));
  }

  // Where the times do not give a chain away, it must fit a packet about as large as those around it.
  bool FitsCarrierLike(const Chain& chain, uint32_t neighbour_caplen) const {
    if (IsFromAnotherCapture(chain)) return true;
    return chain.last_start - chain.start <= 2 * uint64_t{std::max(neighbour_caplen, profile().largest_caplen)};
  }

  // Whether the capture's clock runs straight on into `next`, and `chain` is days away. That holds up in a capture
  // whose clock jumps, too.
  bool IsPassedOverByClock(const Chain& chain, const Chain& next) const {
    if (!clock_ || !chain.time || !next.time) return false;
    if (chain.near != 0 || AreNear(*clock_, *chain.time)) return false;
    return IsDated(*clock_) && IsInOrder(*clock_, *next.time, profile());
  }

  bool IsFromAnotherCapture(const Chain& chain) const {
    return CanCompareTimes(chain) && chain.timely + chain.weeks_later == 0;
  }

  const CandidateReader& reader_;
  std::optional<HeldRecord> held_;
  std::optional<Time> clock_ = reader_.profile().clock;
  std::optional<Chain> carried_by_held_;
  SearchResult result_;
};

}  // namespace

std::optional<Chain> CarriedChain(const CandidateReader& reader, const Chain& chain) {
  Walk walk(reader, chain.file_header ? chain.file_header->end : chain.start);
  for (unsigned records = 0; records < kCarrierRecords && walk.Next(); ++records) {
    const Candidate& record = walk.record();
    if (record.start > chain.last_start) break;
    // A length that had to be guessed may cover real records.
    if (!record.is_packet || record.caplen > kMostCarrierBytes || walk.is_mended()) continue;
    reader.budget().Spend(record.caplen / kRecordCostBytes);
    uint64_t from = record.data_start;
    const std::optional<Chain> inner = NextChain(reader, from, record.data_end(), record.end);
    if (!inner || inner->last_start >= record.end || IsSwallowedBy(reader, *inner, record)) continue;
    // The last record of a broken chain may be cut short by a real record. Only the times can tell.
    const bool leads_on = record.start != chain.last_start || (chain.Lasts() && (reader.classic() || record.legal()) &&
                                                               SupportAt(reader, record) >= kLedToPoints);
    if (leads_on) return inner;
    if (chain.records == 1 && IsCarriedBy(*inner, record, reader.profile())) return inner;
  }
  return std::nullopt;
}

SearchResult FindRecords(const CandidateReader& reader, uint64_t from, uint64_t limit, std::optional<HeldRecord> held) {
  return Search(reader, held).Find(from, limit);
}

}  // namespace pcapmend
