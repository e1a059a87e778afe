// Frames pcapng blocks: type, length, body and the length again.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/base/bytes.h"
#include "pcapmend/parse/records.h"
#include "pcapmend/repair/spool.h"

namespace pcapmend {

class BlockWriter {
 public:
  explicit BlockWriter(Spool& spool) : spool_(spool) {}

  // Writes a Section Header Block, whose byte order holds from here on. The length may be pcapng::kNoSectionLength.
  void BeginSection(ByteOrder order, uint64_t stated_length, Bytes options);

  // If the section states a length that is no longer true, corrects it and returns the new one.
  std::optional<uint64_t> EndSection();

  // Starts a block, whose fixed fields go through the returned writer.
  ByteWriter Begin();

  // Writes the block: the fixed fields, `content` with padding, then `lists`.
  void End(uint32_t type, Bytes content, Bytes lists);

  // Writes an Enhanced or an obsolete Packet Block.
  void WritePacket(uint32_t type, const Packet& packet);

  ByteOrder order() const { return order_; }

 private:
  void WriteRest(uint32_t length, Bytes content, Bytes lists);

  Spool& spool_;
  ByteOrder order_ = ByteOrder::kLittle;
  uint64_t stated_length_ = UINT64_MAX;
  uint64_t section_start_ = 0;
  uint64_t section_body_start_ = 0;
  Buffer fields_;
};

}  // namespace pcapmend
