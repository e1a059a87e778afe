#include "pcapmend/recover/inference.h"

#include <bit>
#include <utility>
#include <vector>

#include "pcapmend/format/link_votes.h"
#include "pcapmend/format/pcapng_options.h"
#include "pcapmend/parse/interface_table.h"
#include "pcapmend/recover/survey.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

// What the first packets of one interface show.
struct Sample {
  unsigned packets = 0;
  LinkVotes votes;
  Votes for_known;                    // for the link type that the caller has in mind
  unsigned large_fractions = 0;       // classic: over 999,999
  bool is_dated = false;              // classic
  std::optional<uint8_t> resolution;  // pcapng: under which the first dated timestamp is a date
  uint64_t dated_ticks = 0;           // that timestamp
};

// Two programs that write one file take turns after a few packets, each of which may have its own link type.
bool IsSettled(const Sample& sample) {
  const std::optional<Votes> winner = sample.votes.Winner();
  if (!winner) return false;
  return sample.packets >= kProvingDatedRecords || winner->with_ip >= kProvingConfirmedPackets;
}

Sample TakeSample(const CandidateReader& reader, uint64_t offset, uint32_t id, uint16_t known_linktype) {
  Sample sample;
  Survey survey(reader, offset, kLookAheadBytes);
  while (sample.packets < kSamplePackets && survey.Next()) {
    const Candidate& record = survey.record();
    // What follows a gap may be another capture, so it has a say only where the packets so far leave doubt.
    if (!survey.is_linked() && IsSettled(sample)) break;
    if (record.caplen == 0 || record.interface != id) continue;
    ++sample.packets;
    if (record.ticks >= kMicrosPerSecond) ++sample.large_fractions;
    if (IsDated(record.time.value_or(Time{}))) sample.is_dated = true;
    if (!sample.resolution) {
      sample.resolution = ResolutionOf(record.ticks);
      sample.dated_ticks = record.ticks;
    }
    const Bytes data = reader.window().Peek(record.data_start, std::min<size_t>(record.caplen, kExaminedBytes));
    sample.for_known.Count(Examine(known_linktype, data, record.wire_bytes()));
    sample.votes.Count(data, record.wire_bytes());
  }
  return sample;
}

// A device may set its clock only after the first packets. Its ticks show their unit from then on.
void LookForLaterDate(const CandidateReader& reader, uint64_t offset, uint32_t id, Sample& sample) {
  unsigned dates = 0;
  uint64_t uptime_ticks = 0;
  for (Survey survey(reader, offset, kLookAheadBytes); survey.Next();) {
    const Candidate& record = survey.record();
    if (record.caplen == 0 || record.interface != id) continue;
    const std::optional<uint8_t> resolution = ResolutionOf(record.ticks);
    // Minutes of uptime in nanoseconds become a date in milliseconds too, but without a jump.
    const bool is_set = resolution && record.ticks / 2 > uptime_ticks;
    if (!is_set) uptime_ticks = record.ticks;
    dates = is_set ? dates + 1 : 0;
    // One alone may be damaged.
    if (dates < 2) continue;
    sample.resolution = resolution;
    sample.dated_ticks = record.ticks;
    return;
  }
}

// One damaged fraction among microseconds must not make nanoseconds of all.
bool HasNanoseconds(const Sample& sample) {
  if (sample.large_fractions == 1) return sample.packets == 1;
  return sample.large_fractions * 8 > sample.packets;
}

void InferUnit(const Sample& sample, Format format, InferredInterface& inferred) {
  Interface& interface = inferred.interface;
  if (format == Format::kPcap) {
    if (HasNanoseconds(sample)) interface.resolution = kNanoseconds;
    inferred.unit_evidence = Substitute("{} of {} fractions are over 999999", {sample.large_fractions, sample.packets});
  } else if (sample.resolution != interface.resolution && IsOfThisEra(interface.TimeOf(sample.dated_ticks))) {
    inferred.unit_evidence = "assumed: it is that of a described interface, and gives dates between 1990 and 2100";
  } else if (sample.resolution) {
    interface.resolution = *sample.resolution;
    interface.offset_seconds = 0;
    inferred.unit_evidence = "in this unit alone the timestamps lie between 1990 and 2100";
  } else {
    inferred.unit_evidence =
        "assumed: the first timestamps are dates in no unit, so they may count from boot or a lost offset";
  }
}

// Whether dated classic records have no fraction over 999,999, although a writer of nanoseconds would have had one.
bool ShowsMicroseconds(const CandidateReader& reader, const Sample& sample, uint64_t offset) {
  // A burst at the start of a second has small fractions in either unit, so the records after the sample count too.
  return sample.is_dated && sample.large_fractions == 0 && !ShowsNanoseconds(reader, offset);
}

// Whether the times of the packets from `offset` on can be in the sibling's unit.
bool FitsUnitOf(const Interface& sibling, const CandidateReader& reader, const Sample& sample, uint64_t offset) {
  const std::optional<Time> clock = reader.settings().like.clock;
  if (reader.classic()) {
    // A classic record cannot have any other unit of a pcapng sibling.
    if (sibling.resolution != kNanoseconds) return sibling.resolution == kMicroseconds && !HasNanoseconds(sample);
    // A source that sends on the second has small fractions in the sibling too.
    if (clock && clock->nanos < kMicrosPerSecond) return true;
    return !ShowsMicroseconds(reader, sample, offset);
  }
  // A week of uptime in microseconds is a date in milliseconds, so only finer units speak against a sibling.
  if (!sample.resolution || *sample.resolution < kMicroseconds) return true;
  const Time time = sibling.TimeOf(sample.dated_ticks);
  // In nanoseconds it is a date in microseconds. Only the sibling's own clock tells the two apart.
  return IsOfThisEra(time) || (clock && !IsDated(*clock) && !IsDated(time));
}

void TakeFromSibling(const Interface& sibling, bool with_unit, Format format, InferredInterface& inferred) {
  const Interface own = std::exchange(inferred.interface, sibling);
  inferred.linktype_evidence = "taken from the sibling";
  if (with_unit) {
    inferred.unit_evidence = inferred.linktype_evidence;
  } else {
    inferred.interface.resolution = own.resolution;
    inferred.unit_evidence += ", so the sibling's unit does not fit";
  }
  if (!with_unit || format == Format::kPcap) inferred.interface.offset_seconds = 0;
}

// The described interface whose id differs from `id` in one bit, or else the first.
const Link* NearestLink(const Framing& framing, uint32_t id) {
  for (uint32_t bit = std::bit_floor(id); bit != 0; bit >>= 1U) {
    if (const Link* link = FindLink(framing, id ^ bit)) return link;
  }
  return FirstLink(framing);
}

// `may_assume` says that the id may be a damaged one of the interface that `inferred` starts as a copy of.
void InferLinktype(const Sample& sample, bool may_assume, InferredInterface& inferred) {
  const std::optional<Votes> winner = sample.votes.Winner();
  // Damage changes the id of one packet, so a lone one needs a link type of its own only if it proves one.
  const bool is_lone = sample.packets <= 1;
  const bool fits = is_lone || sample.for_known.contradicted * 2 <= sample.packets;
  const bool has_rival = winner && sample.for_known.confirmed == 0 && (!is_lone || winner->with_ip != 0);
  if (may_assume && fits && !has_rival) {
    inferred.linktype_evidence =
        Substitute("assumed: it is that of a described interface, which {} of {} packets confirm",
                   {sample.for_known.confirmed, sample.packets});
  } else if (winner) {
    inferred.interface.linktype = winner->linktype;
    inferred.linktype_evidence = Substitute("{} of {} packets have its link header, and their content confirms {}",
                                            {winner->recognised, sample.packets, winner->confirmed});
  } else {
    inferred.settled = false;
    inferred.interface.linktype = kLinkUser0;
    inferred.linktype_evidence = Substitute("no known link type is confirmed by {} packets", {sample.packets});
  }
}

// The first packet from `offset` on.
std::optional<Candidate> FirstPacket(const CandidateReader& reader, uint64_t offset) {
  Survey survey(reader, offset, kLookAheadBytes);
  while (survey.Next()) {
    if (survey.record().is_packet) return survey.record();
  }
  return std::nullopt;
}

// Damage can give a few headers in a row large fractions. So this asks the packets beyond any breaks too: whether at
// least one in `share` has one.
bool LargeFractionsRecur(const CandidateReader& reader, uint64_t offset, unsigned share) {
  unsigned counted = 0;  // from the first large fraction on
  unsigned large = 0;
  for (Survey survey(reader, offset, kLookAheadBytes); counted < kTimeUnitRecords && survey.Next();) {
    if (survey.points() < kLeastHeadPoints) continue;  // perhaps the numbers of a table
    if (survey.record().ticks >= kMicrosPerSecond) ++large;
    if (large != 0) ++counted;
  }
  return large != 0 && large * share >= counted;
}

bool ContradictsUnit(const CandidateReader& reader, const CandidateReader& fresh, const Sample& sample,
                     const Candidate& packet) {
  if (!reader.classic()) {
    const Link* link = FindLink(reader.framing(), packet.interface);
    if (link == nullptr || link->interface.offset_seconds != 0) return false;
    if (IsOfThisEra(packet.time.value_or(Time{}))) return false;
    const std::optional<uint8_t> resolution = ResolutionOf(packet.ticks);
    if (!resolution || resolution != sample.resolution || resolution == link->interface.resolution) return false;
    // A week of uptime in microseconds is a date in milliseconds.
    return resolution >= kMicroseconds || IsDated(reader.profile().clock.value_or(Time{}));
  }
  if (reader.framing().layout.nanos) {
    // A writer of whole seconds has had no large fractions before either.
    const std::optional<Time> clock = reader.profile().clock;
    if (clock && clock->nanos == 0) return false;
    return ShowsMicroseconds(reader, sample, packet.start);
  }
  if (!HasNanoseconds(sample) || reader.profile().odd_fractions.IsUsual()) return false;
  // Of two programs that write one file, one may have fewer packets.
  return sample.large_fractions >= kUnbrokenRecords || LargeFractionsRecur(fresh, packet.start, 4);
}

}  // namespace

void InferredInterface::ReportUnit(Log& log) const {
  log.Infer("time-unit", TimeUnitName(interface.resolution), unit_evidence);
}

void InferredInterface::ReportTo(Log& log, uint64_t offset) const {
  ReportUnit(log);
  if (!linktype_evidence.empty()) log.Infer("linktype", LinktypeName(interface.linktype), linktype_evidence);
  if (!settled) log.Add(Code::kLinktypeUnsettled, Kept(offset, 0), "{}", {linktype_evidence});
}

InferredInterface InferInterface(const CandidateReader& reader, uint64_t offset, uint32_t id) {
  const Framing& framing = reader.framing();
  const Settings& settings = reader.settings();
  const Link* nearest = NearestLink(framing, id);
  InferredInterface inferred;
  Interface& interface = inferred.interface;
  if (nearest != nullptr) interface = nearest->interface;
  Sample sample = TakeSample(reader, offset, id, interface.linktype);
  if (!reader.classic() && !sample.resolution) LookForLaterDate(reader, offset, id, sample);
  const std::optional<Time> clock = reader.profile().clock;
  if (clock && !IsDated(*clock) && sample.resolution < kMicroseconds) sample.resolution.reset();
  InferUnit(sample, framing.format, inferred);
  const std::optional<Votes> winner = sample.votes.Winner();
  if (winner && winner->confirmed * 2 > sample.packets) inferred.proven_linktype = winner->linktype;
  if (const std::vector<Interface>& like = settings.like.interfaces; !like.empty()) {
    const Interface& sibling = like[id < like.size() ? id : 0];
    TakeFromSibling(sibling, FitsUnitOf(sibling, reader, sample, offset), framing.format, inferred);
  } else if (!settings.linktype) {
    const bool may_assume = nearest != nullptr && (sample.packets <= 1 || !framing.interfaces->MayHaveLost(id));
    InferLinktype(sample, may_assume, inferred);
  }
  if (settings.linktype) {
    interface.linktype = *settings.linktype;
    inferred.linktype_evidence.clear();
  }
  interface.order = framing.layout.order;
  if (interface.snaplen == 0 && nearest == nullptr) interface.snaplen = MaxCaplen(interface.linktype);
  return inferred;
}

void CorrectDescription(const CandidateReader& reader, const Candidate& block, Mend& mend) {
  if (block.block_type != pcapng::kInterfaceDescription || reader.framing().interfaces == nullptr) return;
  const ByteReader description = reader.BlockRest(block, 0);
  if (!pcapng::IsDescriptionInDoubt(description)) return;
  const InferredInterface inferred = InferInterface(reader, block.end, reader.framing().interfaces->next_id());
  mend.linktype = inferred.proven_linktype;
  if (pcapng::MayHaveLostOptions(description)) mend.resolution = inferred.interface.resolution;
}

bool ContradictsInterface(const CandidateReader& reader, const CandidateReader& fresh, uint64_t offset,
                          bool are_passed_over) {
  const std::optional<Candidate> found = FirstPacket(fresh, offset);
  if (!found) return false;
  const Candidate packet = reader.At(found->start).value_or(*found);
  if (!packet.linktype) return false;
  const Sample sample = TakeSample(fresh, offset, packet.interface, *packet.linktype);
  if (ContradictsUnit(reader, fresh, sample, packet)) return true;
  if (reader.settings().linktype || sample.for_known.confirmed != 0) return false;
  if (reader.profile().HasWrongLinktype()) return false;
  // Some Ethernet addresses pass for a radiotap header, so it takes IP headers, or the known link type must fail too.
  const std::optional<Votes> winner = sample.votes.Winner();
  if (winner && winner->with_ip * 2 > sample.packets) return true;
  if (sample.for_known.contradicted * 2 <= sample.packets) return false;
  const bool was_right = reader.profile().examined == 0 || reader.profile().ExpectsLinkHeaders();
  return was_right && (winner || are_passed_over);
}

bool ShowsNanoseconds(const CandidateReader& reader, uint64_t offset) {
  Framing framing = reader.framing();
  framing.layout.nanos = true;
  const CandidateReader as_nanoseconds(reader.workspace(), framing, reader.profile());
  uint64_t small_before = reader.profile().packets;
  unsigned small_seconds = 0;
  std::optional<int64_t> second;
  unsigned counted = 0;  // from the first large fraction on
  unsigned large = 0;
  uint64_t largest = 0;
  // The walk does not score, since every capture in microseconds pays for it.
  Walk walk(as_nanoseconds, offset);
  for (unsigned records = 0; records < kTimeUnitRecords && counted < kSamplePackets && walk.Next(); ++records) {
    const Candidate& record = walk.record();
    if (record.odd_fraction) break;
    largest = std::max(largest, record.ticks);
    // A header that is read out of step is days away from the others, and it or those after it have large fractions
    // too.
    const Time time = record.time.value_or(Time{});
    if (small_before + counted != 0 && !walk.profile().IsNearClock(time)) break;
    if (record.ticks >= kMicrosPerSecond) ++large;
    if (large != 0) {
      ++counted;
      continue;
    }
    ++small_before;
    if (std::exchange(second, time.seconds) != time.seconds) ++small_seconds;
    if (small_seconds == kMicrosecondProofSeconds) return false;
  }
  // One large fraction is a flipped bit or a shifted header, unless the file holds no other packet.
  const bool is_only_packet = small_before == 0 && walk.ending() == Ending::kClean;
  if (large < 2 && !is_only_packet) return false;
  if (largest < kLeastNanosecondFraction || large * 2 <= counted) return false;
  const bool is_unbroken = counted == kSamplePackets || walk.ending() == Ending::kClean;
  return (is_unbroken && small_before == 0 && !reader.profile().is_damaged) ||
         LargeFractionsRecur(as_nanoseconds, offset, 2);
}

}  // namespace pcapmend
