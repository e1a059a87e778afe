#include "pcapmend/recover/inference.h"

#include <bit>
#include <utility>

#include "pcapmend/format/link_votes.h"
#include "pcapmend/format/pcapng_options.h"
#include "pcapmend/parse/interface_table.h"

namespace pcapmend {
namespace {

// Enough packets to outvote a few odd ones, and fewer that will do where a gap follows them.
constexpr unsigned kSamplePackets = 64;
constexpr unsigned kFewPackets = 4;

// What one packet of a sample costs in the work budget.
constexpr uint64_t kSampleCostBytes = 256;

// What the first packets of one interface show.
struct Sample {
  LinkVotes votes;
  Votes for_known;               // for the link type that the caller has in mind
  unsigned large_fractions = 0;  // classic: over 999,999
  unsigned seconds = 0;          // classic: how many different ones
  bool is_dated = false;
  bool has_later_large_fraction = false;  // a burst at the start of a second has small ones in either unit
  std::optional<uint8_t> resolution;      // pcapng: under which the timestamps are dates
  uint64_t ticks = 0;                     // the last timestamp

  unsigned packets() const { return votes.packets(); }

  void AddTimestamp(uint64_t next) {
    const std::optional<uint8_t> dated_in = ResolutionOf(next);
    // A device may set its clock late. Minutes of uptime in nanoseconds become a date too, but without a jump.
    const bool jumps = next / 2 > ticks;
    if (!resolution && jumps) resolution = dated_in;
    // The second packet must agree with the first, whose time may be damaged.
    if (resolution != dated_in && packets() < 2) resolution.reset();
    if (!resolution || resolution == dated_in) ticks = next;
  }

  // One damaged fraction among microseconds must not make nanoseconds of all.
  bool HasNanoseconds() const { return large_fractions == 1 ? packets() == 1 : large_fractions * 8 > packets(); }

  bool HasMicroseconds() const {
    return is_dated && !has_later_large_fraction && large_fractions == 0 && packets() >= 2 * kFewPackets;
  }
};

Sample TakeSample(const Ahead& ahead, uint32_t id, uint16_t known_linktype) {
  Sample sample;
  std::optional<int64_t> second;
  ahead.ForEach([&](const Candidate& record, bool is_after_gap) {
    // What follows a gap may be another capture, so it has a say only where the packets so far leave doubt.
    const bool is_classic = record.block_type == 0;
    const std::optional<Votes> winner = is_after_gap && is_classic ? sample.votes.Winner() : std::nullopt;
    if (winner && (winner->with_ip >= kFewPackets || sample.packets() >= 2 * kFewPackets)) return false;
    ahead.reader().workspace().budget.Spend(kSampleCostBytes);
    if (record.caplen == 0 || record.interface != id) return true;
    sample.AddTimestamp(record.ticks);
    const Time time = record.time.value_or(Time{});
    if (std::exchange(second, time.seconds) != time.seconds) ++sample.seconds;
    if (sample.packets() == kSamplePackets) {
      sample.has_later_large_fraction = record.ticks >= kMicrosPerSecond;
      return is_classic ? !sample.has_later_large_fraction && sample.seconds < kMicrosecondProofSeconds
                        : !sample.resolution;
    }
    sample.is_dated = sample.is_dated || IsDated(time);
    if (record.ticks >= kMicrosPerSecond) ++sample.large_fractions;
    // A file with a cut end gets the link type that it would get without the cut packet.
    if (sample.packets() != 0 && !ahead.reader().window().Reaches(record.data_end())) return false;
    const Bytes data = ahead.reader().Data(record, kExaminedBytes);
    sample.for_known.Count(Examine(known_linktype, data, record.wire_bytes()));
    sample.votes.Count(data, record.wire_bytes());
    return true;
  });
  return sample;
}

void InferUnit(const Sample& sample, Format format, InferredInterface& inferred) {
  Interface& interface = inferred.interface;
  if (format == Format::kPcap) {
    if (sample.HasNanoseconds()) interface.resolution = kNanoseconds;
    inferred.unit_evidence =
        Substitute("{} of {} fractions are over 999999", {sample.large_fractions, sample.packets()});
  } else if (sample.resolution != interface.resolution && IsOfThisEra(interface.TimeOf(sample.ticks))) {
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

// Whether the times of the sample can be in the sibling's unit.
bool FitsUnitOf(const Interface& sibling, const CandidateReader& reader, const Sample& sample) {
  const std::optional<Time> clock = reader.settings().like.clock;
  if (reader.classic()) {
    // A classic record cannot have any other unit of a pcapng sibling.
    if (sibling.resolution != kNanoseconds) return sibling.resolution == kMicroseconds && !sample.HasNanoseconds();
    // A source that sends on the second has small fractions in the sibling too.
    return (clock && clock->nanos < kMicrosPerSecond) || !sample.HasMicroseconds();
  }
  // A week of uptime in microseconds is a date in milliseconds, so only finer units speak against a sibling.
  if (!sample.resolution || *sample.resolution < kMicroseconds) return true;
  const Time time = sibling.TimeOf(sample.ticks);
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
  const bool is_lone = sample.packets() <= 1;
  const bool fits = is_lone || sample.for_known.contradicted * 2 <= sample.packets();
  const bool has_rival = winner && sample.for_known.confirmed == 0 && (!is_lone || winner->with_ip != 0);
  if (may_assume && fits && !has_rival) {
    inferred.linktype_evidence =
        Substitute("assumed: it is that of a described interface, which {} of {} packets confirm",
                   {sample.for_known.confirmed, sample.packets()});
  } else if (winner) {
    inferred.interface.linktype = winner->linktype;
    inferred.linktype_evidence = Substitute("{} of {} packets have its link header, and their content confirms {}",
                                            {winner->recognised, sample.packets(), winner->confirmed});
  } else {
    inferred.settled = false;
    inferred.interface.linktype = kLinkUser0;
    inferred.linktype_evidence = Substitute("no known link type is confirmed by {} packets", {sample.packets()});
  }
}

bool ContradictsUnit(const CandidateReader& reader, const Sample& sample, const Link* link) {
  const Time clock = reader.profile().clock.value_or(Time{});
  if (sample.packets() < kFewPackets) return false;
  if (link != nullptr) {
    if (!sample.resolution || link->interface.offset_seconds != 0 || IsOfThisEra(link->interface.TimeOf(sample.ticks)))
      return false;
    // A week of uptime in microseconds is a date in milliseconds.
    return sample.resolution >= kMicroseconds || IsDated(clock);
  }
  // A writer of whole seconds has had no large fractions before either.
  if (reader.framing().layout.nanos) return clock.nanos >= kMicrosPerSecond && sample.HasMicroseconds();
  return sample.large_fractions * 2 > sample.packets() && reader.profile().packets != 0 &&
         !reader.profile().odd_fractions.IsUsual();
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

InferredInterface InferInterface(const Ahead& ahead, uint32_t id) {
  const CandidateReader& reader = ahead.reader();
  const Framing& framing = reader.framing();
  const Settings& settings = reader.settings();
  const Link* nearest = NearestLink(framing, id);
  InferredInterface inferred;
  Interface& interface = inferred.interface;
  if (nearest != nullptr) interface = nearest->interface;
  Sample sample = TakeSample(ahead, id, interface.linktype);
  const std::optional<Time> clock = reader.profile().clock;
  if (clock && !IsDated(*clock) && sample.resolution < kMicroseconds) sample.resolution.reset();
  InferUnit(sample, framing.format, inferred);
  const std::optional<Votes> winner = sample.votes.Winner();
  if (winner && winner->confirmed * 2 > sample.packets()) inferred.proven_linktype = winner->linktype;
  if (const std::vector<Interface>& like = settings.like.interfaces; !like.empty()) {
    const Interface& sibling = like[id < like.size() ? id : 0];
    TakeFromSibling(sibling, FitsUnitOf(sibling, reader, sample), framing.format, inferred);
  } else if (!settings.linktype) {
    const bool may_assume = nearest != nullptr && (sample.packets() <= 1 || !framing.interfaces->MayHaveLost(id));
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

void CorrectDescription(const Ahead& ahead, const Candidate& block, Mend& mend) {
  const CandidateReader& reader = ahead.reader();
  if (block.block_type != pcapng::kInterfaceDescription) return;
  const ByteReader description = reader.WithoutTrailer(block);
  if (!pcapng::IsDescriptionInDoubt(description)) return;
  const InferredInterface inferred = InferInterface(ahead, reader.framing().interfaces->next_id());
  mend.linktype = inferred.proven_linktype;
  if (pcapng::MayHaveLostOptions(description)) mend.resolution = inferred.interface.resolution;
}

bool ContradictsInterface(const Ahead& ahead, uint64_t offset) {
  const CandidateReader& reader = ahead.reader();
  Candidate first = reader.At(offset).value_or(Candidate{{}, offset, offset, offset});
  reader.Examine(first);
  const Link* link = FindLink(reader.framing(), first.interface);
  const std::optional<uint16_t> linktype = link != nullptr ? link->interface.linktype : reader.framing().linktype;
  // After most gaps the first packet settles it.
  const bool has_own_unit = reader.framing().layout.nanos ? first.ticks >= kMicrosPerSecond : !first.odd_fraction;
  const bool is_own = first.Shows(Value::kIpFits) && DaySign(reader.profile().clock, first.time) == Value::kOwnDay;
  if (!linktype || (is_own && has_own_unit) || !reader.workspace().budget.Covers(offset)) return false;

  const Sample sample = TakeSample(ahead, first.interface, *linktype);
  if (ContradictsUnit(reader, sample, link)) return true;
  if (reader.settings().linktype || sample.for_known.confirmed != 0 || reader.profile().HasWrongLinktype())
    return false;
  // Some Ethernet addresses pass for a radiotap header, so it takes IP headers, or the known link type must fail too.
  const std::optional<Votes> winner = sample.votes.Winner();
  if (!winner) return false;
  return winner->with_ip * 2 > sample.packets() ||
         (sample.for_known.contradicted * 2 > sample.packets() && reader.profile().ExpectsLinkHeaders());
}

bool ShowsNanoseconds(const CandidateReader& reader, uint64_t offset) {
  // Nanoseconds that show only later are corrected in the output, which a stream does not allow.
  constexpr unsigned kMostRecords = 512;
  // A writer that forgets to carry its microseconds stays within a few seconds.
  constexpr uint32_t kLeastNanosecondFraction = 4 * kMicrosPerSecond;
  unsigned small_seconds = 0;
  unsigned counted = 0;  // from the first large fraction on
  unsigned large = 0;
  uint64_t largest = 0;
  bool ends_input = false;
  std::optional<Time> before = reader.profile().clock;
  std::optional<Candidate> record = reader.At(offset);
  for (unsigned records = 0; record && records < kMostRecords && counted < kSamplePackets; ++records) {
    const Time time = record->time.value_or(Time{});
    // A header that is read out of step has a large fraction too, and is days away from the others.
    const bool is_in_step = !before || AreNear(*before, time) || IsPause(*before, time);
    if (!is_in_step || record->ticks >= kNanosPerSecond || HasHugeOriginal(*record)) break;
    largest = std::max(largest, record->ticks);
    large += record->odd_fraction ? 1U : 0U;
    counted += large != 0 ? 1U : 0U;
    if (large == 0 && (!before || before->seconds != time.seconds) && ++small_seconds == kMicrosecondProofSeconds)
      return false;
    if (!before && large != 0 && reader.window().EndsAt(record->end)) return largest >= kLeastNanosecondFraction;
    before = time;
    ends_input = !reader.window().Reaches(record->end + 1);
    record = reader.After(*record);
  }
  // A few large fractions are flipped bits or shifted headers, unless there are no other packets.
  const bool is_first = small_seconds == 0 && reader.profile().packets == 0;
  const bool are_enough = large >= (is_first ? 2 : ends_input ? kFewPackets : kSamplePackets / 2);
  return are_enough && largest >= kLeastNanosecondFraction && large * 2 > counted;
}

}  // namespace pcapmend
