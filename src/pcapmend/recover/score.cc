#include "pcapmend/recover/score.h"

#include "pcapmend/parse/pcapng_lists.h"
#include "pcapmend/recover/clock.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

using Grade = Evidence::Grade;

int AgreementPoints(const CandidateReader& reader, const Candidate& record, const Profile& profile) {
  // Any small number before four zeros reads as a captured length with an original one of 0.
  const bool is_writers_rule = DisagreeAlike(record, profile.first) || reader.HasWritersLengths(record);
  if (is_writers_rule) return record.original == 0 ? kUsualOddityPoints : kWritersRulePoints;
  if (record.caplen > record.original) {
    if (profile.packets == 0 && FollowsWritersRule(record)) return record.original == 0 ? 0 : kFirstSlicePoints;
    return profile.short_originals.IsUsual() ? kUsualOddityPoints : kShortOriginalPoints;
  }
  if (HasHugeOriginal(record)) return profile.huge_originals.IsUsual() ? kUsualOddityPoints : kHugeOriginalPoints;
  if (profile.LengthsAgree(record)) return MayBeShifted(record, profile) ? 0 : kAgreeingLengthsPoints;
  if (profile.new_slices.IsUsual()) return kUsualOddityPoints;
  return profile.packets < kProvingWholeFileRecords ? kFirstSlicePoints : kNewSlicePoints;
}

int LengthPoints(const CandidateReader& reader, const Candidate& record, const Profile& profile) {
  int points = AgreementPoints(reader, record, profile);
  if (record.caplen >= profile.smallest_caplen && record.caplen <= profile.largest_caplen) points += kUsualSizePoints;
  return points;
}

int PacketPoints(Grade grade, const Profile& profile) {
  switch (grade) {
    case Grade::kConfirmed:
      return kConfirmedPacketPoints;
    case Grade::kPlausible:
      return kPlausiblePacketPoints;
    case Grade::kContradicts:
      return profile.ExpectsLinkHeaders() ? kContradictedPacketPoints : 0;
    case Grade::kUnknown:
      break;
  }
  return 0;
}

int FractionPoints(const Candidate& record, const Profile& profile) {
  if (!record.odd_fraction || profile.odd_fractions.IsUsual()) return 0;
  // The first packet may yet show that the magic number names the wrong unit.
  const bool may_be_nanoseconds = profile.packets == 0 && record.ticks < kNanosPerSecond;
  return may_be_nanoseconds ? 0 : kOddFractionPoints;
}

// The time may follow the packet before it, or the capture's clock on either side of a jump. The best fit counts.
int TimePoints(const CandidateReader& reader, const Candidate& record, const Profile& profile) {
  std::optional<int> best;
  for (const std::optional<Time>& clock : {profile.clock, reader.profile().clock, reader.profile().other_clock}) {
    if (!clock || !record.time) continue;
    const int points = ClockPoints(*clock, *record.time, profile);
    best = std::max(points, best.value_or(points));
    if (best >= kClockSteps.front().dated_points) break;
  }
  return best.value_or(0);
}

int ContentPoints(const CandidateReader& reader, const Candidate& block) {
  if (pcapng::FindBlock(block.block_type) == nullptr) return kUnknownTypePoints;
  if (!block.is_packet) {
    if (!block.legal()) return 0;
    return HasFramedLists(reader, block) ? kFittingListsPoints : kMisfitPoints;
  }
  if (block.data_end() + pcapng::kTrailerBytes > block.end) return kMisfitPoints;
  // A block of the other byte order reads as sound three bytes off, but for its interface and its time.
  if (block.interface > UINT16_MAX) return kMisfitPoints;
  if (block.end - block.data_end() > kUsualOptionsBytes) return 0;
  const uint64_t padding_bytes = Padded(block.caplen) - block.caplen;
  const bool has_clean_padding = !block.legal() || AllZero(reader.window().Peek(block.data_end(), padding_bytes));
  return has_clean_padding ? kFittingPacketPoints : kFittingPacketPoints + kOddPaddingPoints;
}

}  // namespace

bool MayBeShifted(const Candidate& record, const Profile& profile) {
  return record.caplen % 256 == 0 && record.caplen > profile.largest_caplen;
}

bool HasFramedLists(const CandidateReader& reader, const Candidate& block) {
  const pcapng::BlockInfo* info = pcapng::FindBlock(block.block_type);
  if (info == nullptr) return false;
  const uint64_t lists_at =
      block.is_packet ? Padded(block.data_end() - block.start) : pcapng::kBodyAt + info->fixed_bytes;
  if (lists_at + pcapng::kTrailerBytes > block.size()) return false;
  // Long lists would cost too much, and chance does not give long blocks.
  if (block.size() - lists_at > kUsualOptionsBytes) return true;
  const ByteReader lists = reader.BlockRest(block, lists_at);
  switch (block.block_type) {
    case pcapng::kNameResolution: {
      const size_t names_end = pcapng::EndMarkerAt(lists);
      if (!lists.Has(names_end, pcapng::kOptionHeaderBytes)) return false;
      return lists.U32(names_end) == 0 && pcapng::IsFramedList(lists.Child(names_end + pcapng::kOptionHeaderBytes));
    }
    case pcapng::kSimplePacket:
      return lists.size() == 0;
    case pcapng::kSectionHeader:
    case pcapng::kInterfaceDescription:
    case pcapng::kInterfaceStatistics:
    case pcapng::kEnhancedPacket:
    case pcapng::kObsoletePacket:
      return pcapng::IsFramedList(lists);
    default:
      return true;  // the body is opaque
  }
}

Score ScoreOf(const CandidateReader& reader, const Candidate& record, const Profile& profile) {
  reader.budget().Spend(kRecordCostBytes);
  Score score;
  if (!reader.classic()) {
    score.block = ContentPoints(reader, record);
    if (record.legal()) score.block += kSoundBlockPoints;
  }
  if (!record.is_packet) return score;
  if (record.caplen == 0) {
    // Zeros over a header's lengths leave an empty record with a true time, so an empty one is hardly evidence.
    const bool is_in_order = record.time && profile.clock && CarriesOn(*profile.clock, *record.time, profile);
    if (!record.is_blank() && is_in_order) score.lengths = kLinkPoints;
    return score;
  }
  score.clock = TimePoints(reader, record, profile);
  score.lengths = LengthPoints(reader, record, profile) + FractionPoints(record, profile);
  const Evidence evidence = reader.EvidenceOf(record);
  score.grade = evidence.grade;
  score.ip_end = evidence.ip_end;
  score.packet = PacketPoints(score.grade, profile);
  return score;
}

}  // namespace pcapmend
