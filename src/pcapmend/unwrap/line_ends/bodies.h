// Spells the line ends in the body of a record. Its length says how many were CR LF. Where that is none or all there
// is one answer; otherwise the packet's checksums may single one out.
#pragma once

#include <cstddef>
#include <cstdint>

#include "pcapmend/unwrap/line_ends/effort.h"
#include "pcapmend/unwrap/line_ends/headers.h"
#include "pcapmend/unwrap/line_ends/spelling.h"

namespace pcapmend {

enum class Certainty : uint8_t {
  kGuessed,       // one of several answers
  kContradicted,  // the one answer that the lengths leave, but its checksum is wrong
  kFramed,        // the one answer that the lengths leave
  kProved,        // the one answer under which the packet's checksums are right
};

struct SpeltRecord {
  Spelt spelt;
  Certainty certainty = Certainty::kGuessed;
};

struct RecordBody {
  Translation translation;
  Bytes bytes;       // as the input has them, without a block's trailer
  size_t pairs = 0;  // how many of their LFs were CR LF
  uint64_t offset = 0;
};

SpeltRecord SpellRecord(const SpeltHeader& header, const RecordBody& body, Effort& effort);

}  // namespace pcapmend
