// Finds IP packets that their checksums prove intact, among bytes whose framing is lost. Whatever starts inside such a
// packet is its payload.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/recover/candidate.h"

namespace pcapmend {

class IntactPackets {
 public:
  // For packets that start at `from` or later.
  IntactPackets(Workspace workspace, uint64_t from) : workspace_(workspace), scanned_to_(from) {}

  // The end of such a packet that holds the bytes from `begin` to `end`. Each call has a later `begin`.
  std::optional<uint64_t> EndOfOneAround(uint64_t begin, uint64_t end);

 private:
  Workspace workspace_;
  uint64_t scanned_to_;
};

}  // namespace pcapmend
