// For --checksums: tells a checksum that damage made wrong from one that never was right.
//
// About a quarter of the packets in undamaged captures have a wrong checksum, because the network card was to fill it
// in or an anonymiser changed the packet. Both affect all packets of a source, so each source's record decides.
#pragma once

#include <cstdint>
#include <vector>

#include "pcapmend/base/bytes.h"

namespace pcapmend {

class ChecksumWatch {
 public:
  // Learns from a packet, and returns whether its checksums show damage.
  bool Accuses(uint16_t linktype, Bytes packet);

 private:
  struct Record {
    uint64_t source = 0;
    uint32_t good = 0;
    uint32_t bad = 0;

    void Count(bool is_good);
  };

  bool AccusesHeader(bool is_good);
  bool AccusesTransport(uint64_t source, bool is_good);

  std::vector<Record> sources_;  // a fixed number of slots; a new source takes the slot of an old one
  Record transport_;             // of all sources together
  Record headers_;               // IPv4's own checksum. Damage there may change the source, so all count together
};

}  // namespace pcapmend
