#include "pcapmend/recover/fault.h"

#include "pcapmend/recover/resume.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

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
  const Profile& profile = reader.profile();
  // The first record has no clock to go by, but a sound file header has led to it.
  const bool is_first = profile.packets == 0 && !profile.is_damaged && IsOfThisEra(record.time.value_or(Time{}));
  if (score.total() < (is_first ? kLinkPoints : kCrediblePoints)) return std::nullopt;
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
  if (!record_ || has_shown_damage_) return false;
  const bool has_only_warning = reader_.classic() && FollowsWritersRule(*record_) && !HasError(reader_, *record_);
  const std::optional<Time> clock = reader_.profile().clock;
  const bool is_out_of_step = record_->odd_fraction && clock && !AreNear(*clock, record_->time.value_or(*clock));
  if (!record_->legal() && (!has_only_warning || is_out_of_step)) return IsEmptyFirstRecord(reader_, *record_);
  return !IsDamagedFileHeader(reader_, *record_);
}

Blemish Fault::BlemishIfDamaged(const Candidate& record, std::optional<Time> before) {
  if (!MayLookAhead()) return Blemish::kNone;
  const Blemish blemish = BlemishOf(reader_, record, before);
  return blemish != Blemish::kNone && IsDamaged(record) ? blemish : Blemish::kNone;
}

bool Fault::IsDamaged(const Candidate& record) const {
  if (has_shown_damage_) return true;
  return !is_live_ && (HasError(reader_, record) || BreaksAfter(reader_, record_.value_or(record)));
}

std::optional<Candidate> Fault::RecordAt(uint64_t offset) const {
  if (reader_.IsFileHeaderAt(offset)) return std::nullopt;
  return reader_.At(offset);
}

}  // namespace pcapmend
