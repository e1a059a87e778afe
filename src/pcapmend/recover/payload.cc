#include "pcapmend/recover/payload.h"

#include "pcapmend/recover/clock.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

// Whether a chain that starts inside `carrier` is its payload, and does not cut it short.
bool IsCarriedBy(const Chain& chain, const Candidate& carrier, const Profile& profile) {
  if (chain.start < carrier.data_start) return false;
  if (chain.last_start >= carrier.end) return false;
  if (!chain.time || !carrier.time) return !chain.Lasts();
  // A writer that was started again may have waited for days, but then its records go on to the end.
  if (!AreNear(*chain.time, *carrier.time)) return *chain.time < *carrier.time || !chain.Lasts();
  return NanosBetween(*chain.time, *carrier.time) > profile.longest_step_back_nanos;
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
  if (IsOutclassed(*carried, chain)) return false;
  // The damage before the chain may have reached its first time.
  if (IsDated(chain.second_time.value_or(*chain.time)) != IsDated(*carried->time)) return false;
  return chain.timely == 0 || carried->timely != 0;
}

// Whether the length of one of the chain's records is known to lead on.
bool HasBorneOutEnd(const CandidateReader& reader, const Candidate& record, const Chain& chain) {
  if (record.start != chain.last_start) return true;
  if (!chain.Lasts() || (!reader.classic() && !record.legal())) return false;
  return SupportAt(reader, record) >= kLedToPoints;
}

// The records in the payload of one of the first packets of a chain, if there are any.
std::optional<Chain> CarriedChain(const CandidateReader& reader, const Chain& chain, unsigned most_records) {
  Walk walk(reader, chain.file_header ? chain.file_header->end : chain.start);
  for (unsigned records = 0; records < most_records && walk.Next(); ++records) {
    const Candidate& record = walk.record();
    if (record.start > chain.last_start) break;
    // A length that had to be guessed may cover real records.
    if (!record.is_packet || record.caplen > kMostCarrierBytes || walk.is_mended()) continue;
    reader.budget().Spend(record.caplen / kRecordCostBytes);
    uint64_t from = record.data_start;
    const std::optional<Chain> inner = NextChain(reader, from, record.data_end(), record.end);
    if (!inner || inner->last_start >= record.end) continue;
    // The last record of a broken chain may be cut short by a real record. Only the times can tell.
    if (HasBorneOutEnd(reader, record, chain)) return inner;
    if (chain.records == 1 && IsCarriedBy(*inner, record, reader.profile())) return inner;
  }
  return std::nullopt;
}

// Whether the captured length looks shifted, or no writer would give it.
bool HasOddCaplen(const Candidate& record, const Profile& profile) {
  if (MayBeShifted(record, profile) || HasHugeOriginal(record) || HasFarShortOriginal(record)) return true;
  const uint32_t slack = record.caplen > record.original ? kMostLengthsApartBytes : 0;
  return record.snaplen != 0 && record.caplen > uint64_t{std::max(record.snaplen, profile.largest_caplen)} + slack;
}

// Whether `record` seems to run past the end of the input only because its length is false. That takes two of
// three signs, and no IP header that bears the length out.
bool HasFalseLength(const CandidateReader& reader, const Candidate& record, const Chain& chain) {
  const Profile& profile = reader.profile();
  if (reader.window().Reaches(record.end)) return false;
  if (reader.IpHeaderGivesCaplen(record)) return false;
  const bool overruns_block = !reader.classic() && reader.At(record.start).value_or(record).end < record.end;
  const bool is_odd = overruns_block || HasOddCaplen(record, profile);
  const bool ends_input = chain.ending == Ending::kClean;  // a cut seldom falls between two records of a payload
  const bool carries_clock_on = profile.clock && chain.time && CarriesOn(*profile.clock, *chain.time, profile);
  return is_odd ? ends_input || carries_clock_on : ends_input && carries_clock_on;
}

// Whether the input is cut in the header after `record`, and the chain inside that needs a cut end just as well.
bool NeedsSecondFault(const CandidateReader& reader, const Candidate& record, const Chain& chain) {
  if (chain.ending != Ending::kCut || !reader.window().Reaches(record.end)) return false;
  return !reader.window().Reaches(record.end + reader.framing().header_bytes());
}

// Whether the chain is neither of this capture's time nor of the weeks after, and the clock does not jump.
bool IsFromAnotherCapture(const SearchContext& context, const Chain& chain) {
  const Profile& profile = context.profile();
  // A clock that has jumped shows merged captures, in which a step back within the day says nothing.
  if (chain.near != 0 && profile.jumps.WasSeen()) return false;
  const bool can_compare = chain.time && profile.clock && !profile.jumps.IsUsual();
  return can_compare && chain.timely + chain.weeks_later == 0;
}

// Whether the capture's clock runs straight on into `next`, and `chain` is days away. That holds up in a capture
// whose clock jumps, too.
bool IsPassedOverByClock(const SearchContext& context, const Chain& chain, const Chain& next) {
  if (!context.clock || !chain.time || !next.time) return false;
  if (chain.near != 0 || AreNear(*context.clock, *chain.time)) return false;
  // The damage before the chain may have reached its first time.
  if (chain.second_time && AreNear(*context.clock, *chain.second_time)) return false;
  return IsDated(*context.clock) && IsInOrder(*context.clock, *next.time, context.profile());
}

// Whether the times show that `next` is the capture's own, and `chain` before it is not.
bool IsInterlude(const SearchContext& context, const Chain& chain, const Chain& next) {
  // A device that has started again counts from 1970, until its clock is set.
  if (!IsDated(chain.time.value_or(Time{})) && chain.ends_at_jump && SpeaksForItself(chain)) return false;
  if (IsFromAnotherCapture(context, chain) && !IsFromAnotherCapture(context, next)) return true;
  return IsPassedOverByClock(context, chain, next);
}

// Where the times do not give a chain away, it must fit a packet about as large as those around it.
bool FitsCarrierLike(const SearchContext& context, const Chain& chain, uint32_t neighbour_caplen) {
  if (IsFromAnotherCapture(context, chain)) return true;
  return chain.last_start - chain.start <= 2 * uint64_t{std::max(neighbour_caplen, context.profile().largest_caplen)};
}

// Whether the packets of `next` carry records like those of `chain`, and such a packet could hold all of it.
bool CarriesSuchRecords(const SearchContext& context, const Chain& next, const Chain& chain) {
  const bool may_be_carriers = (next.records > 1 || next.Lasts()) && !IsStray(context.reader, next);
  if (!may_be_carriers) return false;
  // Records that are read out of step have false lengths, and so seem to carry the real ones.
  if (next.MeanPoints() * 2 < chain.MeanPoints()) return false;
  if (!IsDwarfed(chain, context.profile()) && !FitsCarrierLike(context, chain, next.largest_caplen)) return false;
  const std::optional<Chain> carried = CarriedChain(context.reader, next, kCarrierRecords);
  const auto is_of_carriers_day = [&](const Chain& other) {
    return other.time && next.time && AreNear(other.second_time.value_or(*other.time), *next.time);
  };
  return IsLike(chain, carried) && (!is_of_carriers_day(chain) || is_of_carriers_day(*carried));
}

// Whether a file starts where the held record, or the header after it, is cut, and is larger than any packet so far.
bool IsJoinedFile(const SearchContext& context, const Chain& chain) {
  if (!chain.file_header || !context.held) return false;
  if (chain.start >= context.held->record.end + context.reader.framing().header_bytes()) return false;
  return chain.last_start - chain.start > CarrierBytes(context.profile());
}

// Whether the chain's end or content shows that no packet carries it, however short it is.
bool StandsAlone(const CandidateReader& reader, const Chain& chain) {
  // A payload seldom ends with a record just where the input does.
  if (chain.ending == Ending::kClean && (chain.file_header || chain.packets >= kTellingPackets)) return true;
  // A chain that carries records is itself carried by none, unless those are only small numbers.
  const std::optional<Chain> inner = CarriedChain(reader, chain, kHabitRecords);
  return inner && (inner->confirmed != 0 || chain.confirmed == 0 || IsDated(inner->time.value_or(Time{})));
}

}  // namespace

bool PayloadJudge::IsInHeld(const Chain& chain) {
  const HeldRecord* held = context_.HeldAround(chain);
  if (held == nullptr) return false;
  const Candidate& record = held->record;
  if (!HasFalseLength(context_.reader, record, chain) && IsCarriedBy(chain, record, context_.profile())) {
    if (ShowsCarrier(context_.reader, chain, record)) carried_by_held_ = chain;
    return true;
  }
  return (held->vouched || NeedsSecondFault(context_.reader, record, chain)) && chain.last_start < record.end;
}

uint64_t PayloadJudge::Reach() const {
  if (!context_.held) return 0;
  return context_.held->record.end + (carried_by_held_ ? CarrierBytes(context_.profile()) : 0);
}

std::optional<uint64_t> PayloadJudge::EndOfLostCarrier(const Chain& chain) {
  const std::optional<uint64_t> end = enclosing_.EndAround(chain.start);
  return end ? end : EndInRowOfCarriers(chain);
}

// A stream fills its packets. So the chain gives itself away by leading to a packet as long as the held one, just
// where such lost packets would end.
std::optional<uint64_t> PayloadJudge::EndInRowOfCarriers(const Chain& chain) const {
  if (!context_.held || context_.HeldAround(chain) != nullptr || !IsLike(chain, carried_by_held_)) return std::nullopt;
  const Candidate& carrier = context_.held->record;
  const uint64_t into_record = (chain.start - carrier.end) % carrier.size();
  if (into_record < context_.reader.framing().header_bytes()) return std::nullopt;
  const uint64_t end = chain.start - into_record + carrier.size();
  if (end > chain.last_start || !LeadsTo(context_.reader, chain.start, end)) return std::nullopt;
  return context_.reader.At(end).value_or(Candidate{}).size() == carrier.size() ? std::optional(end) : std::nullopt;
}

bool PayloadJudge::GoesOnWithCarried(const Chain& chain) const {
  if (!carried_by_held_ || !carried_by_held_->time || !chain.time || !context_.clock) return false;
  const auto distance = [&](Time other) { return std::abs(NanosBetween(*chain.time, other)); };
  return *chain.time < *context_.clock && distance(*carried_by_held_->time) < distance(*context_.clock);
}

bool PayloadJudge::IsShortPayload(const Chain& chain) const {
  const CandidateReader& reader = context_.reader;
  const Profile& profile = reader.profile();
  const bool is_dwarfed = IsDwarfed(chain, profile);
  const uint64_t most_bytes = is_dwarfed ? kMostCarrierBytes : CarrierBytes(profile, chain);
  if (chain.ending == Ending::kLong || chain.last_start - chain.start > most_bytes) return false;
  if (!reader.budget().Covers(chain.start)) return false;
  if (IsJoinedFile(context_, chain) || StandsAlone(reader, chain)) return false;
  // A larger packet than any so far takes carriers nearby to be believed.
  const bool fits_packet = chain.last_start - chain.start <= CarrierBytes(profile, chain);
  const bool fits_held =
      fits_packet && FitsCarrierLike(context_, chain, context_.held ? context_.held->record.caplen : 0);
  if (fits_held && IsLike(chain, carried_by_held_)) return true;
  if (chain.ending != Ending::kBroken) return false;
  uint64_t from = chain.last_start + 1;
  const uint64_t limit = from + CarrierBytes(profile) + SearchStepBytes(reader.settings());
  for (unsigned chains = 0; chains < kNeighbourRecords; ++chains) {
    const std::optional<Chain> next = NextChain(reader, from, limit);
    if (!next) break;
    if (fits_packet && IsInterlude(context_, chain, *next)) return true;
    if (CarriesSuchRecords(context_, *next, chain)) return true;
    if (next->Lasts()) break;
    from = next->last_start + 1;
  }
  reader.budget().Spend(from - chain.start);
  return false;
}

}  // namespace pcapmend
