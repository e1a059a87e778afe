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

  // Without `options`, they follow from the interface.
  void WriteInterface(const Interface& interface, std::optional<Bytes> options, std::string_view comment = {});

  // Writes an Enhanced Packet Block, or an obsolete one if the packet came in that.
  void WritePacket(const Packet& packet);

  ByteOrder order() const { return order_; }
  uint64_t section_start() const { return section_start_; }

 private:
  void WriteRest(uint32_t length, Bytes content, Bytes lists);

  Spool& spool_;
  ByteOrder order_ = ByteOrder::kLittle;
  uint64_t stated_length_ = UINT64_MAX;
  uint64_t section_start_ = 0;
  uint64_t section_body_start_ = 0;
  Buffer fields_;
};

// For --annotate: the packet's options after a comment on what befell it, if anything did. They may lie in `scratch`.
Bytes Annotated(const Packet& packet, ByteOrder order, Buffer& scratch);

}  // namespace pcapmend
