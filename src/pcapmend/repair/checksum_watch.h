// Tells a checksum that damage made wrong from one that never was right.
//
// About a quarter of the packets in undamaged captures have a wrong checksum, because the network card was to fill it
// in or an anonymiser changed the packet. Both affect many packets of a source, so each source's record decides.
#pragma once

#include <cstdint>
#include <vector>

#include "pcapmend/format/packet_checksums.h"

namespace pcapmend {

class ChecksumWatch {
 public:
  void Count(const Checksums& checksums) {
    headers_.Count(checksums.source, checksums.ip_header);
    transport_.Count(checksums.source, checksums.transport);
  }

  // Of a packet that was counted: whether it has a wrong checksum, where the others are nearly all right.
  bool Accuses(const Checksums& checksums) const;

  // Notes that a packet with a wrong checksum went out. Later packets may yet show that damage is to blame.
  void LetPass(const Checksums& checksums);
  bool AccusesOneThatPassed() const;

 private:
  struct Record {
    uint64_t good = 0;
    uint64_t bad = 0;
  };

  // The records of one kind of checksum.
  class Table {
   public:
    void Count(uint64_t source, Checksum checksum) {
      if (checksum == Checksum::kUnknown) return;
      if (slots_.empty()) slots_.resize(kSlots);
      uint64_t Record::*const column = checksum == Checksum::kGood ? &Record::good : &Record::bad;
      ++(slots_[SlotOf(source)].*column);
      ++(all_.*column);
    }
    bool Accuses(uint64_t source, Checksum checksum) const;
    void LetPass(uint64_t source, Checksum checksum);
    bool AccusesOneThatPassed() const;

   private:
    // 16 KiB, which stays in the processor's cache.
    static constexpr size_t kSlots = 1024;
    static size_t SlotOf(uint64_t source) { return static_cast<size_t>(source % kSlots); }

    std::vector<Record> slots_;  // sources that meet in one share its record
    std::vector<bool> passed_;
    Record all_;
  };

  Table headers_;
  Table transport_;
};

}  // namespace pcapmend
