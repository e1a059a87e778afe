#include "pcapmend/repair/review.h"

#include <algorithm>
#include <functional>
#include <string_view>
#include <utility>

#include "pcapmend/format/evidence.h"

namespace pcapmend {
namespace {

// Far more than the pairs of neighbours on one link. Radio headers differ in every packet, and must not fill memory.
constexpr size_t kMostLinkHeaders = 16'384;

size_t LinkHeaderHash(uint16_t linktype, const Packet& packet) {
  const size_t size = Examine(linktype, packet.data, packet.original).ip_at;
  return std::hash<std::string_view>()(AsText(Slice(packet.data, 0, size))) + linktype;
}

// Packets from several queues are out of order by far less than a second.
bool IsLeap(Time from, Time to) { return to.seconds < from.seconds - 1 || to.seconds > from.seconds + kSecondsPerDay; }

}  // namespace

void Review::Survey(Draft& draft) {
  for (const UnverifiedStretch& stretch : hindsight_.unverified()) {
    if (stretch.is_corrupt) corrupt_end_ = stretch.end;
  }
  last_time_ = std::nullopt;
  last_uncleared_ = std::nullopt;
  bool compares = !draft.copies.empty();
  has_copies_ |= compares;
  const Stretch unwatched = hindsight_.Unwatched().value_or(Stretch{0, 0});
  const uint64_t end = std::max(unwatched.end, corrupt_end_);
  if (end == 0 && !compares) return;
  ReadDraft(draft, [&](const DraftRecord& record) {
    if (!record.packet) return true;
    const uint64_t offset = record.packet->origin.offset;
    if (offset >= unwatched.begin && offset < unwatched.end) CountChecksums(record, *record.packet);
    if (offset < corrupt_end_) LookForTrouble(record, *record.packet);
    if (compares) compares = draft.copies.Compare(record);
    return compares || offset < end;
  });
}

void Review::CountChecksums(const DraftRecord& record, const Packet& packet) {
  if (record.was_partial) return;
  const Checksums checksums = ReadChecksums(record.linktype, packet.data);
  hindsight_.watch().Count(checksums);
  if (checksums.HasWrong()) hindsight_.LetPass(packet.origin.offset, checksums);
}

// A decoder that has taken a wrong turn copies wrong bytes into ever more packets. The first to show it is the sign.
void Review::LookForTrouble(const DraftRecord& record, const Packet& packet) {
  UnverifiedStretch* const stretch = CorruptStretchOf(record, packet);
  const uint64_t offset = packet.origin.offset;
  const bool leaps = packet.time && last_time_ && IsLeap(*last_time_, *packet.time);
  if (packet.time) last_time_ = packet.time;
  const std::optional<uint64_t> uncleared_before = std::exchange(last_uncleared_, std::nullopt);
  if (stretch != nullptr && (leaps || offset >= stretch->trouble)) {
    // As before any gap, the damage that shows in a header mostly began in the packet before it.
    stretch->trouble = std::min(stretch->trouble, uncleared_before.value_or(offset));
    return;
  }
  const Checksums checksums = ReadChecksums(record.linktype, packet.data);
  before_trouble_.Count(checksums);
  if (stretch != nullptr && before_trouble_.Accuses(checksums)) {
    stretch->trouble = offset;
    return;
  }
  if (stretch != nullptr && checksums.transport != Checksum::kGood) last_uncleared_ = offset;
  if (link_headers_.size() < kMostLinkHeaders) link_headers_.insert(LinkHeaderHash(record.linktype, packet));
}

UnverifiedStretch* Review::CorruptStretchOf(const DraftRecord& record, const Packet& packet) const {
  std::vector<UnverifiedStretch>& stretches = hindsight_.unverified();
  const auto ends_before = [&](const UnverifiedStretch& stretch) { return stretch.end <= packet.origin.offset; };
  const auto found = std::partition_point(stretches.begin(), stretches.end(), ends_before);
  if (found == stretches.end() || !found->is_corrupt) return nullptr;
  return packet.origin.offset + record.bytes.size() > found->begin ? &*found : nullptr;
}

uint64_t Review::DoubtsEnd() const {
  if (has_copies_ || corrupt_end_ != 0) return UINT64_MAX;
  return hindsight_.MayHaveLetDamagePass() ? hindsight_.passed_end() : 0;
}

Ruling Review::Rule(const Draft& draft, const DraftRecord& record) const {
  if (draft.copies.IsSpare(record)) return {{PacketFate::kLeftOut}, Code::kRepeatedStart};
  if (!record.packet) return {};
  const Packet& packet = *record.packet;
  if (UnverifiedStretch* stretch = CorruptStretchOf(record, packet)) return RuleInCorrupt(record, packet, *stretch);
  const uint64_t offset = packet.origin.offset;
  if (record.was_partial || offset >= hindsight_.passed_end() || !hindsight_.IsDamaged(offset)) return {};
  if (!hindsight_.watch().Accuses(ReadChecksums(record.linktype, packet.data))) return {};
  return {RemnantOf(packet, record.linktype, settings_.partial), Code::kChecksumWrong, Code::kChecksumWrong};
}

Ruling Review::RuleInCorrupt(const DraftRecord& record, const Packet& packet, UnverifiedStretch& stretch) const {
  Ruling ruling{.corrupt = &stretch,
                .follows_trouble = packet.origin.offset >= stretch.trouble,
                .is_cleared = ChecksumsClear(record.linktype, packet.data)};
  // No checksum covers the link header.
  if (ruling.follows_trouble) ruling.is_cleared &= link_headers_.contains(LinkHeaderHash(record.linktype, packet));
  const bool needs_clearing = ruling.follows_trouble || settings_.partial == Partial::kDrop;
  if (ruling.is_cleared || !needs_clearing) return ruling;
  ruling.cause = stretch.code;
  if (!record.was_partial) ruling.finding = Code::kPartialPacket;
  if (settings_.partial != Partial::kKeep) ruling.remnant.fate = PacketFate::kLeftOut;
  return ruling;
}

}  // namespace pcapmend
