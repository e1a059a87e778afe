#include "pcapmend/diagnostics/ledger.h"

#include <algorithm>
#include <utility>

#include "pcapmend/base/check.h"
#include "pcapmend/diagnostics/charts.h"

namespace pcapmend {

uint64_t Ledger::InputBytesIn(Region region) const {
  const auto first = std::lower_bound(restored_.begin(), restored_.end(), region.offset);
  const auto last = std::lower_bound(first, restored_.end(), region.offset + region.length);
  return region.length - static_cast<uint64_t>(last - first);
}

uint64_t Ledger::Unaccounted(Region record, uint64_t accounted_before, uint64_t spared_bytes) const {
  const uint64_t input_bytes = InputBytesIn(record);
  return input_bytes - std::min(input_bytes, accounted_bytes() - accounted_before + spared_bytes);
}

void Ledger::Account(Code code, Region region) {
  if (region.fate == Region::Fate::kKept || region.length == 0) return;
  PCAPMEND_DCHECK(accounted_.Insert(region.offset, region.offset + region.length), "no byte is accounted twice");
  region.length = InputBytesIn(region);
  AccountBytes(code, region);
}

void Ledger::AccountBytes(Code code, Region region) {
  if (region.length == 0) return;
  accounted_bytes_ += region.length;
  // Enough for a record's header. A block may have any number of options, and memory must stay bounded.
  constexpr size_t kMostMendedFields = 8;
  if (region.fate == Region::Fate::kChanged && in_packet_ && mended_fields_.size() < kMostMendedFields) {
    mended_fields_.push_back({code, region});
  } else {
    Book({code, region});
  }
}

void Ledger::Revise(Code code, Region region) {
  revised_bytes_ += region.length;
  AccountBytes(code, region);
}

void Ledger::Book(const Entry& entry) {
  if (charts_) ChartRegion(map_, entry.region);
  MapCell& sums = by_code_[static_cast<size_t>(entry.code)];
  (entry.region.fate == Region::Fate::kChanged ? sums.changed_bytes : sums.dropped_bytes) += entry.region.length;
}

void Ledger::SetInPacket(bool in_packet) {
  for (const Entry& entry : mended_fields_) Book(entry);
  mended_fields_.clear();
  in_packet_ = in_packet;
}

void Ledger::DropMendedFields(uint64_t offset) {
  for (Entry& entry : mended_fields_) {
    // Any before it is in a header that this packet made change.
    if (entry.region.offset >= offset) entry.region.fate = Region::Fate::kDropped;
  }
}

void Ledger::AccountRemoved(Code code, uint64_t count) {
  by_code_[static_cast<size_t>(code)].dropped_bytes += count;
  accounted_bytes_ += count;
  removed_bytes_ += count;
}

void Ledger::NoteRestored(uint64_t offset) {
  restored_.push_back(offset);
  ++restored_bytes_;
}

void Ledger::SettleBefore(uint64_t offset) {
  // A gap is accounted at its end. Only a hostile one holds more, and then memory goes before the ledger's last byte.
  constexpr size_t kMostUnaccounted = size_t{1} << 19;
  while (restored_.size() > kMostUnaccounted && restored_.front() < offset) restored_.pop_front();
}

// Where the finishing pass has left out nearly all, the bytes that it counted again add up to more than were kept.
void Ledger::TakeBackExcess(uint64_t input_bytes) {
  uint64_t excess = std::min(revised_bytes_, accounted_bytes_ - std::min(accounted_bytes_, input_bytes));
  accounted_bytes_ -= excess;
  for (uint64_t MapCell::*column : {&MapCell::changed_bytes, &MapCell::dropped_bytes}) {
    for (MapCell& sums : by_code_) {
      const uint64_t taken = std::min(excess, sums.*column);
      sums.*column -= taken;
      excess -= taken;
    }
  }
}

void Ledger::Close(uint64_t input_bytes, Report& report) {
  SetInPacket(false);
  TakeBackExcess(input_bytes);
  report.bytes = {input_bytes, input_bytes - accounted_bytes_};
  for (const MapCell& sums : by_code_) {
    report.bytes.changed += sums.changed_bytes;
    report.bytes.dropped += sums.dropped_bytes;
  }
  for (Finding& finding : report.findings) {
    finding.changed_bytes = by_code_[static_cast<size_t>(finding.code)].changed_bytes;
    finding.dropped_bytes = by_code_[static_cast<size_t>(finding.code)].dropped_bytes;
  }
  if (charts_ && input_bytes != 0) ChartRegion(map_, Kept(0, input_bytes));
  report.map = std::move(map_);
}

}  // namespace pcapmend
