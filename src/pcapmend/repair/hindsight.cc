#include "pcapmend/repair/hindsight.h"

#include <algorithm>

namespace pcapmend {
namespace {

// These keep memory bounded. Past them, stretches merge and all of one counts as trouble, which errs on the safe side.
constexpr size_t kMostStretches = 4096;
constexpr size_t kMostTroubles = 65'536;

// A check that cannot read its input again counts the checksums of so many bytes in advance, which takes a millisecond.
constexpr uint64_t kWatchedHeadBytes = 4 * kMiB;

// Once so many packets are counted, later ones would seldom change a judgement. So it is made at once, which spares a
// large capture the finishing pass.
constexpr uint64_t kPacketsToJudgeBy = 4096;

Stretch UnwatchedAtFirst(const Settings& settings, const Output* output) {
  // A stream must know what it has let pass, and a disk image is too large to read twice.
  const bool watches_all = settings.checksums || settings.carve || (output != nullptr && output->IsStream());
  if (watches_all) return {0, 0};
  return {output == nullptr ? kWatchedHeadBytes : 0};
}

}  // namespace

Hindsight::Hindsight(const Settings& settings, const Output* output)
    : can_revise_(output != nullptr && !output->IsStream()),
      checks_all_(settings.checksums),
      unwatched_(UnwatchedAtFirst(settings, output)) {}

void Hindsight::BeginCapture(uint64_t offset) {
  capture_offset_ = offset;
  if (!damaged_.empty()) damaged_.back().end = std::min(damaged_.back().end, offset);
  if (!unverified_.empty()) unverified_.back().end = std::min(unverified_.back().end, offset);
}

void Hindsight::NoteDamage(uint64_t offset) {
  NoteTrouble(offset);
  last_damage_ = offset;
  if (!unverified_.empty() && offset <= unverified_.back().end) unverified_.back().has_damage = true;
  if (!frames_before_damage_) frames_before_damage_ = frames_;
  if (unwatched_.end == UINT64_MAX) unwatched_ = {std::min(unwatched_.begin, offset), offset};
  const bool goes_on = !damaged_.empty() && damaged_.back().end >= capture_offset_;
  if (!goes_on && damaged_.size() < kMostStretches) damaged_.push_back({capture_offset_});
  damaged_.back().end = UINT64_MAX;
}

void Hindsight::NoteTrouble(uint64_t offset) {
  if (troubles_.size() < kMostTroubles) troubles_.push_back(offset);
}

void Hindsight::NoteUnverified(Code code, const Log& log, Milestone verified, uint64_t end, bool is_corrupt) {
  UnverifiedStretch stretch{{verified.offset, end}, code, log.LatestPlace(code), is_corrupt};
  stretch.has_damage = last_damage_ > verified.offset;
  stretch.frames = {verified.frames + 1, UINT64_MAX};
  // One stream may lie inside another.
  while (!unverified_.empty() && (unverified_.back().end > stretch.begin || unverified_.size() == kMostStretches)) {
    const UnverifiedStretch& before = unverified_.back();
    stretch.begin = std::min(stretch.begin, before.begin);
    stretch.frames.first = std::min(stretch.frames.first, before.frames.first);
    stretch.is_corrupt |= before.is_corrupt;
    unverified_.pop_back();
  }
  open_ = std::min(open_, unverified_.size());
  unverified_.push_back(stretch);
}

void Hindsight::NotePacket(const Packet& packet) {
  const uint64_t offset = packet.origin.offset;
  for (; NeedsEachPacket() && unverified_[open_].end <= offset; ++open_) unverified_[open_].frames.last = frames_;
  ++frames_;
  if (packet.partial || packet.follows_gap || packet.WasMended()) NoteTrouble(offset);
}

bool Hindsight::Accuses(uint64_t offset, uint16_t linktype, Bytes packet) {
  if (!Watches(offset)) return false;
  // The fast path stops before an accused packet, and the ordinary path asks again.
  if (offset == last_accused_) return true;
  const Checksums checksums = ReadChecksums(linktype, packet);
  watch_.Count(checksums);
  ++watched_packets_;
  return checksums.HasWrong() && JudgeWrongChecksum(offset, checksums);
}

bool Hindsight::JudgeWrongChecksum(uint64_t offset, const Checksums& checksums) {
  const bool is_damaged = IsDamaged(offset);
  const bool is_final = is_damaged && watched_packets_ > kPacketsToJudgeBy;
  const bool judges_now = is_final || (is_damaged && !can_revise_);
  if (judges_now && watch_.Accuses(checksums)) {
    last_accused_ = offset;
    return true;
  }
  if (!is_final) LetPass(offset, checksums);
  return false;
}

void Hindsight::LetPass(uint64_t offset, const Checksums& checksums) {
  // The finishing pass may have only an estimate of the offset.
  constexpr uint64_t kSlackBytes = kMiB;
  watch_.LetPass(checksums);
  passed_end_ = std::max(passed_end_, offset + kSlackBytes);
}

void Hindsight::Close() {
  for (; NeedsEachPacket(); ++open_) unverified_[open_].frames.last = frames_;
  std::sort(troubles_.begin(), troubles_.end());
  for (UnverifiedStretch& stretch : unverified_) {
    // What stands at the very start is the work of the stretch before.
    const auto first = std::upper_bound(troubles_.begin(), troubles_.end(), stretch.begin);
    if (first != troubles_.end()) {
      stretch.trouble = *first;
    } else if (troubles_.size() == kMostTroubles) {
      stretch.trouble = stretch.begin;
    }
  }
}

bool Hindsight::IsDamaged(uint64_t offset) const {
  if (checks_all_) return true;
  const auto ends_before = [offset](const Stretch& stretch) { return stretch.end <= offset; };
  const auto found = std::partition_point(damaged_.begin(), damaged_.end(), ends_before);
  return found != damaged_.end() && found->begin <= offset;
}

std::optional<Stretch> Hindsight::Unwatched() const {
  if (damaged_.empty()) return std::nullopt;
  const uint64_t begin = std::max(unwatched_.begin, damaged_.front().begin);
  if (begin >= unwatched_.end) return std::nullopt;
  return Stretch{begin, unwatched_.end};
}

bool Hindsight::MayHaveLetDamagePass() const {
  const bool counts_checksums = checks_all_ || !damaged_.empty();
  return counts_checksums && watch_.AccusesOneThatPassed();
}

}  // namespace pcapmend
