// How recovery tells a parser what to make of a record at which it stopped in doubt.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/diagnostics/catalogue.h"

namespace pcapmend {

struct Mend {
  uint64_t size = 0;          // the bytes of input that belong to the record
  std::optional<Code> cause;  // why it is not what its lengths say: a reported code, or partial-packet
  bool partial = false;
  bool framed = true;     // a pcapng block ends in its trailing length
  bool only_cut = false;  // of a partial packet: it lacks its end, and nothing casts doubt on the bytes that are there
  bool runs_into_zeros = false;    // of such a packet: the zeros at its end may be those of a hole
  std::optional<uint32_t> caplen;  // of a block whose own field is wrong

  // Of an Interface Description Block in doubt: what its packets show.
  std::optional<uint16_t> linktype;
  std::optional<uint8_t> resolution;

  // The packet may hold other bytes.
  void MarkPartial() {
    partial = true;
    only_cut = false;
    if (!cause) cause = Code::kPartialPacket;
  }
};

}  // namespace pcapmend
