#include "pcapmend/repair/block_writer.h"

#include "pcapmend/format/pcapng.h"

namespace pcapmend {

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
  const auto length =
      static_cast<uint32_t>(pcapng::kFrameBytes + fields_.size() + Padded(content.size()) + lists.size());
  frame_.clear();
  ByteWriter frame(frame_, order_);
  frame.U32(type).U32(length).Append(fields_);
  const size_t head_bytes = frame_.size();
  frame.Zeros(-content.size() % 4).U32(length);
  const size_t trailer_at = frame_.size() - pcapng::kTrailerBytes;
  for (const Bytes piece : {Slice(frame_, 0, head_bytes), content, Slice(frame_, head_bytes, trailer_at - head_bytes),
                            lists, Slice(frame_, trailer_at)}) {
    spool_.Write(piece);
  }
}

}  // namespace pcapmend
