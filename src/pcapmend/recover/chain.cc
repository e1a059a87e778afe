#include "pcapmend/recover/chain.h"

#include "pcapmend/recover/clock.h"
#include "pcapmend/recover/descriptions.h"
#include "pcapmend/recover/offset_filter.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

// The filter gets the input in pieces, so that a live pipe is not held up for a whole step.
constexpr uint64_t kPieceBytes = 2 * kKiB;

// A cheap test that spares most false offsets the score: a record needs agreeing lengths or a fitting time.
bool MayBeHead(const CandidateReader& reader, uint64_t offset) {
  if (!reader.classic()) return true;
  const std::optional<Candidate> head = reader.At(offset);
  if (!head || head->size() > kLongestGuessBytes) return false;
  if (reader.profile().LengthsAgree(*head) || reader.HasWritersLengths(*head)) return true;
  const Time time = head->time.value_or(Time{});
  if (reader.profile().IsNearClock(time) || reader.profile().jumps.IsUsual()) return true;
  const std::optional<Candidate> next = reader.At(head->end);
  if (!next) return true;
  if (next->is_blank() || next->legality == Legality::kIllegal) return false;
  return IsNearOrPause(time, next->time.value_or(time));
}

// Whether a chain of another time has come to a record of the capture's own. The records in a packet's payload can end
// where the packet does, and so lead to the next real one.
bool ReturnsToClock(const Profile& profile, const Candidate& record, const Chain& chain) {
  if (!chain.time || chain.near != 0 || !record.time) return false;
  // A device that has started again counts from 1970, until its clock is set.
  if (chain.file_header && !IsDated(*chain.time)) return false;
  // A chain that pauses for days at each step passes the capture's time sooner or later.
  if (chain.pauses > chain.packets / 2) return false;
  if (!profile.jumps.IsUsual()) return profile.IsNearClock(*record.time);
  return profile.clock && IsDated(*profile.clock) && IsInOrder(*profile.clock, *record.time, profile);
}

bool IsTimely(Time time, const Profile& capture) {
  if (!capture.IsNearClock(time)) return false;
  const Time oldest = std::min(capture.first_time.value_or(time), capture.clock.value_or(time));
  return NanosBetween(time, oldest) <= std::max(kWritersApartNanos, capture.longest_step_back_nanos);
}

// `profile` is what the walk has learnt, and `capture` what was known before the chain.
void CountTime(Time time, const Profile& profile, const Profile& capture, Chain& chain) {
  if (IsOfThisEra(time)) ++chain.of_this_era;
  if (capture.IsNearClock(time)) ++chain.near;
  if (capture.clock && IsPause(*capture.clock, time)) ++chain.weeks_later;
  if (IsTimely(time, capture)) ++chain.timely;
  if (!chain.time) {
    chain.time = time;
    return;
  }
  if (!chain.second_time) chain.second_time = time;
  const Time before = profile.clock.value_or(Time{});
  if (!CarriesOn(before, time, profile)) return;
  if (!AreNear(before, time)) ++chain.pauses;
  ++chain.regular;
  if (AreClose(before, time)) ++chain.close;
  if (before < time) ++chain.advancing;
  if (time < before) ++chain.retreating;
}

void CountPacket(const Walk& walk, const Profile& capture, Score score, uint32_t previous_caplen, Chain& chain) {
  const Candidate& record = walk.record();
  const Profile& profile = walk.profile();
  ++chain.packets;
  chain.largest_caplen = std::max(chain.largest_caplen, record.caplen);
  // Four bytes out of step, a short link header is read as the original length, and raw IP follows it.
  const bool may_be_shifted = HasHugeOriginal(record) || (HasFarShortOriginal(record) && score.ip_end != record.caplen);
  if (score.grade >= Evidence::Grade::kPlausible) ++chain.recognised;
  if (score.grade == Evidence::Grade::kConfirmed && !may_be_shifted) ++chain.confirmed;
  if (chain.confirmed * 2 >= chain.packets) chain.confirmed_early = chain.confirmed;
  if (chain.packets > 1 && record.caplen != previous_caplen) ++chain.size_changes;
  if (profile.LengthsAgree(record) || (record.original != 0 && DisagreeAlike(record, profile.first))) ++chain.agreeing;
  if (capture.LengthsNearlyAgree(record)) ++chain.conforming;
  if (record.time) CountTime(*record.time, profile, capture, chain);
}

// The tables in programs are as long as any capture, and lack its dates and its link headers. So do the packets of a
// rare protocol under a clock since boot, but their lengths agree and their times are in order.
bool IsTable(const Chain& chain, const Profile& profile) {
  if (!profile.AreMostConfirmed()) return false;
  const bool has_dates = chain.of_this_era != 0 || (chain.near != 0 && IsDated(profile.clock.value_or(Time{})));
  if (!chain.time || has_dates || chain.recognised * 2 >= chain.packets) return false;
  return chain.conforming * 4 < chain.packets * 3 || chain.regular * 2 < chain.packets;
}

// Whether following the chain further could change no decision.
bool IsFollowedEnough(const CandidateReader& reader, const Chain& chain, uint64_t reach) {
  if (!reader.budget().Covers(chain.start)) return chain.records >= kHastyChainRecords;
  if (chain.points < kSurePoints || chain.last_start < reach) return false;
  // A chain of the capture's own time is seldom payload, and is spared the walk past the largest packet.
  uint64_t carrier_bytes = chain.timely != 0 ? kLeastCarrierBytes : CarrierBytes(reader.profile(), chain);
  if (IsDwarfed(chain, reader.profile())) carrier_bytes = kMostCarrierBytes;
  if (chain.last_start - chain.start < carrier_bytes) return false;
  // One of another time has to show that the clock has moved.
  if (chain.time && chain.near == 0 && chain.packets < kNeighbourRecords) return false;
  // With nothing known of the capture, the chain may have to prove that there is one.
  return reader.profile().packets != 0 || chain.records >= kProvingUndatedRecords;
}

// Adds the records from `offset` on, and returns how they end.
Ending AddRecords(const CandidateReader& reader, const Profile& capture, uint64_t offset, uint64_t reach,
                  Chain& chain) {
  Walk walk(reader, offset);
  uint32_t previous_caplen = 0;
  while (walk.Next()) {
    const Candidate& record = walk.record();
    const Score score = walk.score();
    const int points = score.total();
    if (record.start == chain.start) {
      chain.head_points = points;
      if (points < kLeastHeadPoints) return Ending::kBroken;
    }
    const bool is_empty = record.is_packet && record.legal() && record.caplen == 0 && !record.is_blank();
    if (points <= 0 && !(is_empty && chain.packets == 0)) return Ending::kBroken;
    chain.ends_at_jump = ReturnsToClock(capture, record, chain);
    if (chain.ends_at_jump) return Ending::kBroken;
    chain.points += walk.is_mended() ? std::max(points - kOtherLengthCost, kLinkPoints) : points;
    chain.last_start = record.start;
    ++chain.records;
    if (record.is_packet) {
      CountPacket(walk, capture, score, previous_caplen, chain);
      previous_caplen = record.caplen;
    }
    if (IsFollowedEnough(reader, chain, reach)) return Ending::kLong;
  }
  return walk.ending();
}

std::optional<Chain> IfConvincing(Chain chain, const CandidateReader& reader) {
  // A block that is longer than the look-ahead has no record after it to speak for it, but its far trailer does.
  const bool ends_at_trailer = chain.ending == Ending::kLong && !reader.classic();
  if (chain.ending == Ending::kClean || ends_at_trailer) chain.points += kCleanEndPoints;
  if (chain.head_points < kLeastHeadPoints || chain.points < kConvincingPoints) return std::nullopt;
  return chain;
}

// The chain that starts with `header`, in the layout that it states or in one that writers put after it.
std::optional<Chain> FollowFileHeader(const CandidateReader& reader, const FileHeader& header, uint64_t offset,
                                      uint64_t reach) {
  if (header.end - offset > kLongestGuessBytes) return std::nullopt;
  // They give the unit of the packets' times.
  const InterfaceTable interfaces = ReadFirstInterfaces({reader.workspace(), header.framing}, header.end);
  const auto follow = [&](const pcap::Layout& layout) {
    Framing framing = header.framing;
    framing.layout = layout;
    framing.interfaces = &interfaces;
    Chain chain{.start = offset, .last_start = offset, .file_header = header};
    chain.head_points = chain.points = kFileHeaderPoints;
    chain.ending = AddRecords({reader.workspace(), framing}, reader.profile(), header.end, reach, chain);
    return IfConvincing(chain, reader);
  };
  const std::optional<Chain> stated = follow(header.framing.layout);
  if (header.framing.format != Format::kPcap) return stated;
  if (stated && stated->records >= kLayoutRecords) return stated;
  for (const pcap::Layout& layout : RivalsOf(header.framing.layout)) {
    const std::optional<Chain> rival = follow(layout);
    if (rival && rival->records > kLayoutRecords) return rival;
  }
  return stated;
}

}  // namespace

Candidate HeadOf(const CandidateReader& reader, const Chain& chain) {
  Walk walk(reader, chain.start);
  return walk.Next() ? walk.record() : Candidate{};
}

uint64_t CarrierBytes(const Profile& profile) {
  // Until packets have shown otherwise, a network card may have merged them up to IP's limit.
  if (profile.packets == 0) return kMostCarrierBytes;
  return std::clamp(profile.largest_caplen, kLeastCarrierBytes, kMostCarrierBytes);
}

bool SpeaksForItself(const Chain& chain) {
  if (chain.packets < kNeighbourRecords) return false;
  const bool is_orderly = chain.agreeing + 1 >= chain.packets && chain.close + 2 >= chain.packets;
  const bool varies = chain.size_changes > 1 || chain.advancing + 2 >= chain.packets;
  return is_orderly && varies;
}

bool IsOutclassed(const Chain& chain, const Chain& other) {
  return chain.confirmed == 0 && other.confirmed >= kTellingPackets;
}

bool IsStray(const CandidateReader& reader, const Chain& chain) {
  const Profile& profile = reader.profile();
  if (chain.file_header || chain.packets == 0) return false;
  if (reader.classic() && IsTable(chain, profile)) return true;
  if (profile.jumps.IsUsual() || chain.near != 0 || chain.confirmed != 0) return false;
  const bool is_dated = IsDated(chain.time.value_or(Time{}));
  // After a fault in the first packet there is no clock yet, and only small numbers are told from records.
  const bool follows_classic_header = reader.framing().linktype.has_value();
  if (!profile.clock && (is_dated || chain.Lasts() || !follows_classic_header)) return false;
  // Among the files of a disk, only packets that bear themselves out carry a capture on.
  if (reader.settings().carve) return true;
  if (chain.weeks_later > 1 || SpeaksForItself(chain)) return false;
  if (chain.Lasts()) return chain.packets < kProvingWholeFileRecords;
  return chain.packets <= (is_dated ? kProvingWholeFileRecords : kProvingUndatedRecords);
}

bool IsDwarfed(const Chain& chain, const Profile& profile) {
  return profile.packets != 0 && chain.packets != 0 &&
         uint64_t{chain.largest_caplen} * 2 < profile.bytes / profile.packets;
}

uint64_t CarrierBytes(const Profile& profile, const Chain& chain) {
  if (!chain.time || !profile.clock || profile.jumps.IsUsual()) return CarrierBytes(profile);
  const bool is_from_older_file = chain.near == 0 && IsDated(*chain.time) && *chain.time < *profile.clock;
  return is_from_older_file ? kMostCarrierBytes : CarrierBytes(profile);
}

std::optional<Chain> FollowChain(const CandidateReader& reader, uint64_t offset, uint64_t reach) {
  const std::optional<FileHeader> header =
      reader.IsFileHeaderAt(offset) ? FileHeaderAt(reader.window(), offset) : std::nullopt;
  if (header) return FollowFileHeader(reader, *header, offset, reach);
  if (!MayBeHead(reader, offset)) return std::nullopt;
  Chain chain{offset, offset};
  chain.ending = AddRecords(reader, reader.profile(), offset, reach, chain);
  return IfConvincing(chain, reader);
}

std::optional<Chain> NextChain(const CandidateReader& reader, uint64_t& from, uint64_t limit, uint64_t reach) {
  Window& window = reader.window();
  const Profile& profile = reader.profile();
  const bool any_original = profile.packets == 0 || profile.short_originals.WasSeen();
  const OffsetFilter filter(reader.framing(), any_original, reader.settings().fast_paths);
  while (from < limit && !window.starved()) {
    const uint64_t base = from;
    const uint64_t wanted = std::min(kPieceBytes, limit - base);
    const Bytes piece = window.Peek(base, wanted + OffsetFilter::kReachBytes);
    const auto size = static_cast<size_t>(std::min<uint64_t>(wanted, piece.size()));
    if (size == 0) break;
    for (size_t at = filter.Next(piece, 0, size); at < size; at = filter.Next(piece, at + 1, size)) {
      std::optional<Chain> chain = FollowChain(reader, base + at, reach);
      if (chain || window.starved()) return chain;
      reader.budget().Spend(kRecordCostBytes);
      // Whatever is no capture is searched in every framing, so there the budget also thins out the offsets.
      if (profile.packets == 0 && !reader.budget().Covers(base + at)) at = std::min(at + kHastySkipBytes, size);
    }
    from = base + size;
  }
  return std::nullopt;
}

}  // namespace pcapmend
