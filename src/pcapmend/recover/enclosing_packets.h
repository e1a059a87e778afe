// Finds whole IP packets among bytes whose framing is lost. Whatever starts inside such a packet is its payload.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/recover/candidate.h"

namespace pcapmend {

class EnclosingPackets {
 public:
  // For packets that start at `from` or later.
  EnclosingPackets(const CandidateReader& reader, uint64_t from) : reader_(reader), scanned_to_(from) {}

  // The end of a packet that holds the record header at `offset`. Each call has a later offset.
  std::optional<uint64_t> EndAround(uint64_t offset);

 private:
  const CandidateReader& reader_;
  uint64_t scanned_to_;
};

}  // namespace pcapmend
