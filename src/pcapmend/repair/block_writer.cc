#include "pcapmend/repair/block_writer.h"

#include "pcapmend/format/pcapng.h"

namespace pcapmend {
namespace {

uint32_t LengthOf(size_t fields_bytes, Bytes content, Bytes lists) {
  return static_cast<uint32_t>(pcapng::kFrameBytes + fields_bytes + Padded(content.size()) + lists.size());
}

}  // namespace

void BlockWriter::BeginSection(ByteOrder order, uint64_t stated_length, Bytes options) {
  order_ = order;
  stated_length_ = stated_length;
  section_start_ = spool_.size();
  Begin().U32(pcapng::kByteOrderMagic).U16(1).U16(0).U64(stated_length);
  End(pcapng::kSectionHeader, {}, options);
  section_body_start_ = spool_.size();
}

std::optional<uint64_t> BlockWriter::EndSection() {
  const uint64_t length = spool_.size() - section_body_start_;
  if (stated_length_ == pcapng::kNoSectionLength || stated_length_ == length) return std::nullopt;
  stated_length_ = length;
  Begin().U64(length);
  spool_.Patch(section_start_ + pcapng::kSectionLengthAt, fields_);
  return length;
}

ByteWriter BlockWriter::Begin() {
  fields_.clear();
  return {fields_, order_};
}

void BlockWriter::End(uint32_t type, Bytes content, Bytes lists) {
  const uint32_t length = LengthOf(fields_.size(), content, lists);
  spool_.Write(order_, std::array{type, length});
  spool_.Write(fields_);
  WriteRest(length, content, lists);
}

void BlockWriter::WritePacket(uint32_t type, const Packet& packet) {
  const uint32_t length = LengthOf(pcapng::kPacketDataAt - pcapng::kBodyAt, packet.data, packet.options);
  uint32_t source = packet.interface;
  if (type == pcapng::kObsoletePacket) {
    // Here a 16-bit interface id and a count of drops share the field.
    source = order_ == ByteOrder::kBig ? source << 16U | packet.drops : uint32_t{packet.drops} << 16U | source;
  }
  spool_.Write(order_, std::array{type, length, source, static_cast<uint32_t>(packet.ticks >> 32U),
                                  static_cast<uint32_t>(packet.ticks), static_cast<uint32_t>(packet.data.size()),
                                  packet.original});
  WriteRest(length, packet.data, packet.options);
}

void BlockWriter::WriteRest(uint32_t length, Bytes content, Bytes lists) {
  static constexpr std::array<uint8_t, 3> kPadding{};
  spool_.Write(content);
  spool_.Write(Bytes(kPadding).first(-content.size() % 4));
  spool_.Write(lists);
  spool_.Write(order_, std::array{length});
}

}  // namespace pcapmend
