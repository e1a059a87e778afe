// Counts each byte of the input as kept, or as changed or dropped under a code.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <vector>

#include "pcapmend/diagnostics/accounted_regions.h"
#include "pcapmend/diagnostics/report.h"

namespace pcapmend {

// Bytes of the input, and what a repair does with them.
struct Region {
  enum class Fate : uint8_t { kKept, kChanged, kDropped };

  uint64_t offset = 0;
  uint64_t length = 0;
  Fate fate = Fate::kKept;
};

constexpr Region Kept(uint64_t offset, uint64_t length) { return {offset, length, Region::Fate::kKept}; }
constexpr Region Changed(uint64_t offset, uint64_t length) { return {offset, length, Region::Fate::kChanged}; }
constexpr Region Dropped(uint64_t offset, uint64_t length) { return {offset, length, Region::Fate::kDropped}; }

class Ledger {
 public:
  explicit Ledger(bool charts) : charts_(charts) {}

  // No byte may be accounted twice.
  void Account(Code code, Region region);

  // The same for a length from Unaccounted, whose bytes need not lie side by side.
  void AccountBytes(Code code, Region region);

  // For the finishing pass, which cannot tell which bytes of a record were mended before. They stay counted as changed.
  void Revise(Code code, Region region);

  // Accounts for bytes that a layer took out. They have no offset in the capture.
  void AccountRemoved(Code code, uint64_t count);

  // A text layer put a byte back at `offset`. It is no byte of the input, so its fate is not accounted.
  void NoteRestored(uint64_t offset);

  // All before `offset` has been read.
  void SettleBefore(uint64_t offset);

  // Ends the packet before, if there is one.
  void SetInPacket(bool in_packet);

  // The current packet, at `offset`, is left out after all, so the fields that were mended in it count as dropped.
  void DropMendedFields(uint64_t offset);

  uint64_t accounted_bytes() const { return accounted_bytes_; }

  // The bytes of `record` that were not accounted since accounted_bytes() was `accounted_before`, less `spared_bytes`.
  uint64_t Unaccounted(Region record, uint64_t accounted_before, uint64_t spared_bytes) const;

  // The ledger's total, when `capture_bytes` have come out of the last layer.
  uint64_t InputBytes(uint64_t capture_bytes) const { return capture_bytes + removed_bytes_ - restored_bytes_; }

  // Fills in the report's totals, its map and the bytes of its findings.
  void Close(uint64_t input_bytes, Report& report);

 private:
  struct Entry {
    Code code;
    Region region;
  };

  void Book(const Entry& entry);
  void TakeBackExcess(uint64_t input_bytes);
  uint64_t InputBytesIn(Region region) const;

  bool charts_;
  Histogram<MapCell> map_;
  std::array<MapCell, kCodeCount> by_code_;
  uint64_t accounted_bytes_ = 0;
  uint64_t revised_bytes_ = 0;
  AccountedRegions accounted_;
  bool in_packet_ = false;
  std::vector<Entry> mended_fields_;  // of the current packet: not yet under their codes

  std::deque<uint64_t> restored_;
  uint64_t restored_bytes_ = 0;
  uint64_t removed_bytes_ = 0;
};

}  // namespace pcapmend
