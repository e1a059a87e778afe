#include "pcapmend/repair/block_writer.h"

#include <string>

#include "pcapmend/diagnostics/detail.h"
#include "pcapmend/format/pcapng.h"

namespace pcapmend {
namespace {

uint32_t LengthOf(size_t fields_bytes, Bytes content, Bytes lists) {
  return static_cast<uint32_t>(pcapng::kFrameBytes + fields_bytes + Padded(content.size()) + lists.size());
}

// The options of an interface that no block described.
Buffer OptionsOf(const Interface& interface, ByteOrder order) {
  Buffer options;
  ByteWriter writer(options, order);
  if (interface.resolution != kMicroseconds) writer.U16(pcapng::kIfTsresol).U16(1).U8(interface.resolution).Zeros(3);
  if (const std::optional<uint8_t> bytes = interface.fcs_bytes) {
    // Readers take a value under 8 for bytes, and a larger one for bits.
    writer.U16(pcapng::kIfFcslen).U16(1).U8(static_cast<uint8_t>(*bytes < 8 ? *bytes : *bytes * 8)).Zeros(3);
  }
  if (interface.offset_seconds != 0) {
    writer.U16(pcapng::kIfTsoffset).U16(8).U64(static_cast<uint64_t>(interface.offset_seconds));
  }
  if (!options.empty()) writer.U32(0);
  return options;
}

void Mention(std::string& comment, std::string_view what, std::optional<Code> code) {
  if (!code) return;
  comment += comment.empty() ? "pcapmend: " : "; ";
  comment += Substitute("{} ({})", {what, Describe(*code).name});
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

void BlockWriter::WriteInterface(const Interface& interface, std::optional<Bytes> options, std::string_view comment) {
  const Buffer implied = options ? Buffer() : OptionsOf(interface, order_);
  const Bytes lists = options.value_or(implied);
  ByteWriter fields = Begin();
  fields.U16(interface.linktype).U16(0).U32(interface.snaplen);
  if (!comment.empty()) {
    fields.U16(pcapng::kOptComment).U16(static_cast<uint16_t>(comment.size())).AppendPadded(AsBytes(comment));
    if (lists.empty()) fields.U32(0);
  }
  End(pcapng::kInterfaceDescription, {}, lists);
}

void BlockWriter::WritePacket(const Packet& packet) {
  const uint32_t type = packet.block_type == pcapng::kObsoletePacket ? packet.block_type : pcapng::kEnhancedPacket;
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

Bytes Annotated(const Packet& packet, ByteOrder order, Buffer& scratch) {
  if (!packet.follows_gap && !packet.partial && !packet.changed) return packet.options;
  std::string comment;
  Mention(comment, "follows a gap", packet.follows_gap);
  Mention(comment, "partial", packet.partial);
  if (packet.changed != packet.partial) Mention(comment, "changed", packet.changed);
  scratch.clear();
  ByteWriter options(scratch, order);
  options.U16(pcapng::kOptComment).U16(static_cast<uint16_t>(comment.size())).AppendPadded(AsBytes(comment));
  options.Append(packet.options);
  if (packet.options.empty()) options.U32(0);
  return scratch;
}

}  // namespace pcapmend
