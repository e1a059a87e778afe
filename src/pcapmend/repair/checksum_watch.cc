#include "pcapmend/repair/checksum_watch.h"

namespace pcapmend {
namespace {

// "Nearly all right": so many right checksums for each other wrong one.
constexpr uint64_t kGoodPerBad = 12;

// A record with fewer right ones says nothing: an anonymiser leaves the three of a TCP handshake right.
constexpr uint64_t kLeastGood = 4;

}  // namespace

bool ChecksumWatch::Table::Accuses(uint64_t source, Checksum checksum) const {
  if (checksum != Checksum::kBad || slots_.empty()) return false;
  const auto is_otherwise_right = [](const Record& record) {
    return record.good + kGoodPerBad >= record.bad * kGoodPerBad;
  };
  const Record& own = slots_[SlotOf(source)];
  if (!is_otherwise_right(own)) return false;
  if (own.good >= kLeastGood) return true;
  // A rare source is judged by the others. So is an address that damage made up.
  return all_.good >= kLeastGood && is_otherwise_right(all_);
}

void ChecksumWatch::Table::LetPass(uint64_t source, Checksum checksum) {
  if (checksum != Checksum::kBad) return;
  passed_.resize(kSlots);
  passed_[SlotOf(source)] = true;
}

bool ChecksumWatch::Table::AccusesOneThatPassed() const {
  for (size_t slot = 0; slot < passed_.size(); ++slot) {
    if (passed_[slot] && Accuses(slot, Checksum::kBad)) return true;
  }
  return false;
}

bool ChecksumWatch::Accuses(const Checksums& checksums) const {
  return headers_.Accuses(checksums.source, checksums.ip_header) ||
         transport_.Accuses(checksums.source, checksums.transport);
}

void ChecksumWatch::LetPass(const Checksums& checksums) {
  headers_.LetPass(checksums.source, checksums.ip_header);
  transport_.LetPass(checksums.source, checksums.transport);
}

bool ChecksumWatch::AccusesOneThatPassed() const {
  return headers_.AccusesOneThatPassed() || transport_.AccusesOneThatPassed();
}

}  // namespace pcapmend
