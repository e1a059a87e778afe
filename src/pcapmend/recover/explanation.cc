#include "pcapmend/recover/explanation.h"

#include <array>
#include <climits>
#include <utility>

#include "pcapmend/base/check.h"
#include "pcapmend/recover/resume.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

struct Explainer {
  int cost;
  std::optional<Explanation> (*explain)(Fault&);
  bool searches = false;  // for the next records, which may be far
};

// Cheapest first, so that those which can no longer win are not tried.
constexpr std::array<Explainer, 6> kExplainers = {{
    {0, ExplainAsStated},
    {kRepeatCost, ExplainByRepeat, true},
    {kOtherLengthCost, ExplainByOtherLength},
    {kOtherLengthCost, ExplainByBlockContent},
    {kSwappedCost, ExplainBySwappedWrites},
    {kLostBytesCost, ExplainByLostBytes, true},
}};

std::optional<Candidate> HeldPacket(const CandidateReader& reader, Candidate record) {
  if (!record.is_packet || record.caplen == 0) return std::nullopt;
  if (record.legality == Legality::kIllegal) return std::nullopt;
  if (record.caplen > MaxCaplen(record.linktype.value_or(kLinkUser0))) return std::nullopt;
  Score score = ScoreOf(reader, record, reader.profile());
  if (!reader.classic() && score.block <= 0) {
    // The block's length does not fit its packet, so the packet says where the block ends.
    if (record.block_type == pcapng::kSimplePacket) return std::nullopt;
    record.end = record.start + Padded(record.data_end() - record.start) + pcapng::kTrailerBytes;
    score.block = 0;
  }
  if (score.total() < kCrediblePoints) return std::nullopt;
  return record;
}

SearchResult ResumptionAfter(const CandidateReader& reader, const Candidate& packet) {
  const HeldRecord held{packet, reader.ChecksumClears(packet)};
  if (reader.profile().packets != 0 || !reader.EvidenceOf(packet).ip_end) {
    return FindResumption(reader, packet.end, held);
  }
  // The first packet is all that shows what the capture is like.
  Profile profile = reader.profile();
  profile.Learn(packet, packet.size());
  const Bytes data = reader.window().Peek(packet.data_start, std::min<size_t>(packet.caplen, kExaminedBytes));
  if (packet.linktype) profile.LearnContent(*packet.linktype, data, packet.original);
  return FindResumption({reader.workspace(), reader.framing(), profile}, packet.end, held);
}

Explanation Choose(Fault& fault) {
  Explanation best;
  int least = INT_MAX;
  for (const Explainer& explainer : kExplainers) {
    if (explainer.cost >= least || fault.reader().window().starved()) break;
    // A search that loses passes over nothing, and would be made again at each of the next records.
    const bool is_optional = explainer.searches && least != INT_MAX;
    if (is_optional && !fault.reader().budget().Covers(fault.start())) continue;
    std::optional<Explanation> explanation = explainer.explain(fault);
    if (!explanation || explainer.cost + explanation->penalty >= least) continue;
    least = explainer.cost + explanation->penalty;
    best = std::move(*explanation);
  }
  PCAPMEND_DCHECK(least != INT_MAX || fault.reader().window().starved(), "lost bytes explain anything");
  // A valid file stays as it is, whatever its packets hold.
  const bool is_changed = best.diagnosis || best.gap;
  if (is_changed && fault.MayBeValid()) {
    const Candidate record = fault.record().value_or(Candidate{});
    const uint64_t from = IsEmptyFirstRecord(fault.reader(), record) ? record.end : record.start;
    if (const std::optional<uint64_t> end = ValidUpTo(fault.reader(), from)) {
      return {.take = Mend{record.size()}, .valid_up_to = *end};
    }
  }
  return best;
}

// Whether `next` will turn out to be no record, although the length of `record` seems to lead on through it.
bool IsLastBeforeGap(const Fault& fault, const Candidate& record, const Candidate& next) {
  const CandidateReader& reader = fault.reader();
  Profile profile = reader.profile();
  profile.Learn(record, record.size());
  if (profile.IsOrdinary(next, record.time) || !reader.budget().Covers(record.start)) return false;
  const CandidateReader later_reader(reader.workspace(), reader.framing(), profile);
  Fault later = fault.Later(later_reader, next.start);
  const Explanation explanation = Choose(later);
  return explanation.gap && !explanation.take && explanation.next.chain;
}

// Whether damage shows in the header before or after the packet, and so may have reached into it.
bool IsTouched(Fault& fault, const Candidate& stated, const Mend& mend) {
  const CandidateReader& reader = fault.reader();
  Candidate record = stated;
  record.end = stated.start + mend.size;
  const bool is_mended = reader.classic() && record.end != stated.end;
  if (is_mended) record.original = record.caplen = static_cast<uint32_t>(record.end - record.data_start);
  if (fault.BlemishIfDamaged(record, reader.profile().clock) != Blemish::kNone) return true;
  if (is_mended && LacksUsualConfirmation(reader, record)) return true;
  // Wrong content next to an odd header is no coincidence, where the capture is damaged.
  const std::optional<Candidate> next = fault.RecordAt(record.end);
  const Profile& profile = reader.profile();
  const bool is_next_odd = reader.classic() && next && !profile.HasUsualFields(*next, record.time);
  const bool has_lost_headers = !profile.HasUsualLengths(record) && LacksUsualLinkHeader(reader, record);
  if ((mend.cause || is_next_odd) && (has_lost_headers || HasLoneWrongChecksum(reader, record))) {
    if (mend.cause || fault.IsDamaged(record)) return true;
  }
  // A block has its trailer between the packet and the next header.
  if (!reader.classic() || !mend.framed || !next) return false;
  const Blemish blemish = fault.BlemishIfDamaged(*next, record.time);
  // Some writers get every captured length wrong.
  if (is_mended && blemish != Blemish::kTime) return false;
  const bool is_junk = HasError(reader, *next) && ScoreOf(reader, *next, reader.profile()).total() < kCrediblePoints;
  if (!is_junk && blemish == Blemish::kNone) {
    if (!fault.MayLookAhead() || (!LeadsAstray(reader, record) && !IsLastBeforeGap(fault, record, *next))) return false;
  }
  return !reader.ChecksumClears(record);
}

}  // namespace

Fault::Fault(const CandidateReader& reader, uint64_t start, uint64_t longest_block, bool is_live)
    : reader_(reader), longest_block_(longest_block), is_live_(is_live), start_(start), record_(reader.At(start_)) {
  if (!record_) return;
  // Here the structure has led to the block, so its trailer is looked for however far it is.
  const uint64_t size = record_->size();
  if (!reader.classic() && pcapng::IsBlockLength(size) && size <= longest_block) {
    if (reader.BlockLengthAt(record_->end - pcapng::kTrailerBytes) == size) record_->legality = Legality::kLegal;
  }
  held_ = HeldPacket(reader, *record_);
}

const SearchResult& Fault::Resumption() {
  if (resumption_) return *resumption_;
  if (!held_) return resumption_.emplace(FindResumption(reader_, start_, std::nullopt));
  return resumption_.emplace(ResumptionAfter(reader_, *held_));
}

bool Fault::MayBeValid() const {
  if (!record_ || reader_.profile().is_damaged) return false;
  const bool has_only_warning = reader_.classic() && FollowsWritersRule(*record_) && !HasError(reader_, *record_);
  const std::optional<Time> clock = reader_.profile().clock;
  const bool is_out_of_step = record_->odd_fraction && clock && !AreNear(*clock, record_->time.value_or(*clock));
  if (!record_->legal() && (!has_only_warning || is_out_of_step)) return IsEmptyFirstRecord(reader_, *record_);
  return !reader_.IsFileHeaderAt(start_);  // a cut one
}

Blemish Fault::BlemishIfDamaged(const Candidate& record, std::optional<Time> before) {
  if (!MayLookAhead()) return Blemish::kNone;
  const Blemish blemish = BlemishOf(reader_, record, before);
  return blemish != Blemish::kNone && IsDamaged(record) ? blemish : Blemish::kNone;
}

bool Fault::IsDamaged(const Candidate& record) const {
  if (reader_.profile().is_damaged) return true;
  return !is_live_ && (HasError(reader_, record) || BreaksAfter(reader_, record_.value_or(record)));
}

std::optional<Candidate> Fault::RecordAt(uint64_t offset) const {
  if (reader_.IsFileHeaderAt(offset)) return std::nullopt;
  return reader_.At(offset);
}

int SwallowedPoints(const CandidateReader& reader, const Candidate& record) {
  const std::optional<Chain> chain = FindRecords(reader, record.start + 1, record.end, HeldRecord{record}).chain;
  return chain ? chain->points : 0;
}

Explanation Explain(Fault& fault) {
  Explanation best = Choose(fault);
  if (best.valid_up_to != 0) return best;
  if (best.take && !best.take->partial && fault.record()) {
    if (IsTouched(fault, *fault.record(), *best.take)) best.take->MarkPartial();
  }
  return best;
}

}  // namespace pcapmend
