// Writes the records of a draft again, under the headers that they turned out to need.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/format/settings.h"
#include "pcapmend/repair/block_writer.h"
#include "pcapmend/repair/draft.h"
#include "pcapmend/repair/review.h"

namespace pcapmend {

class FinalWriter {
 public:
  FinalWriter(Spool& spool, const DraftHeaders& headers, const Settings& settings)
      : spool_(spool), blocks_(spool), headers_(headers), annotates_(settings.annotate) {}

  void Write(const DraftRecord& record, const Ruling& ruling);
  void Finish();

 private:
  void Begin();
  void WriteClassic(const Packet& packet, const Interface& interface);
  void WritePacketBlock(const DraftRecord& record, Packet packet);
  void WriteOtherBlock(const DraftRecord& record);
  uint32_t FinalSnaplen(const Interface& interface) const;

  Spool& spool_;
  BlockWriter blocks_;
  const DraftHeaders& headers_;
  bool annotates_;
  bool has_begun_ = false;
  unsigned early_blocks_ = 0;  // still to come in the draft, and written already
  std::optional<Code> gap_;    // why a packet was left out since the last one
  Buffer scratch_;
};

}  // namespace pcapmend
