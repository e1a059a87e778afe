#include "fuzz/mutator/stored.h"

#include <string_view>

namespace pcapmend::fuzz {
namespace {

using namespace std::string_view_literals;

// What one stored block can hold in each of the formats.
constexpr size_t kLargestMemberBytes = UINT16_MAX;

void WriteGzip(Bytes member, ByteWriter& stream) {
  stream.Append(AsBytes("\x1f\x8b\x08\0\0\0\0\0\0\3"sv)).Append(Deflated(member));
  stream.U32(Crc32(member)).U32(static_cast<uint32_t>(member.size()));
}

void WriteZstd(Bytes member, ByteWriter& stream) {
  stream.U32(0xfd2fb528).U8(0).U8(0x30).U16(static_cast<uint16_t>(member.size() << 3 | 1));
  stream.U8(static_cast<uint8_t>(member.size() >> 13)).Append(member);
}

void WriteLz4(Bytes member, ByteWriter& stream) {
  stream.Append(AsBytes("\x04\x22\x4d\x18\x60\x40\x82")).U32(0x80000000 | static_cast<uint32_t>(member.size()));
  stream.Append(member).U32(0);
}

// A stream without a check, of one block with one uncompressed LZMA2 chunk.
void WriteXz(Bytes member, ByteWriter& stream) {
  const Bytes flags = AsBytes("\0\0"sv);
  const Bytes block_header = AsBytes("\2\0\x21\1\0\0\0\0"sv);
  Buffer chunk;
  ByteWriter chunk_writer(chunk, ByteOrder::kBig);
  if (!member.empty()) chunk_writer.U8(1).U16(static_cast<uint16_t>(member.size() - 1)).Append(member);
  chunk_writer.U8(0);
  Buffer index = {0, 1};
  for (size_t size : {block_header.size() + 4 + chunk.size(), member.size()}) {
    for (; size >= 0x80; size >>= 7) index.push_back(static_cast<uint8_t>(size | 0x80));
    index.push_back(static_cast<uint8_t>(size));
  }
  index.resize(Padded(index.size()));
  Buffer footer;
  ByteWriter(footer, ByteOrder::kLittle).U32(static_cast<uint32_t>(index.size() / 4)).Append(flags);

  stream.Append(AsBytes("\3757zXZ\0"sv)).Append(flags).U32(Crc32(flags));
  stream.Append(block_header).U32(Crc32(block_header)).AppendPadded(chunk);
  stream.Append(index).U32(Crc32(index));
  stream.U32(Crc32(footer)).Append(footer).Append(AsBytes("YZ"));
}

}  // namespace

uint32_t Crc32(Bytes bytes) {
  uint32_t crc = UINT32_MAX;
  for (const uint8_t byte : bytes) {
    crc ^= byte;
    for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1) ^ (0xedb88320 * (crc & 1));
  }
  return ~crc;
}

Buffer Deflated(Bytes bytes) {
  Buffer stream;
  ByteWriter writer(stream, ByteOrder::kLittle);
  for (size_t at = 0; at == 0 || at < bytes.size(); at += kLargestMemberBytes) {
    const Bytes block = Slice(bytes, at, kLargestMemberBytes);
    const auto size = static_cast<uint16_t>(block.size());
    const bool is_last = at + size == bytes.size();
    writer.U8(is_last ? 1 : 0).U16(size).U16(UINT16_MAX - size).Append(block);
  }
  return stream;
}

Buffer Stored(Bytes bytes, size_t split, Random& random) {
  auto* const write = random.Of({WriteGzip, WriteZstd, WriteLz4, WriteXz});
  Buffer stream;
  ByteWriter writer(stream, ByteOrder::kLittle);
  for (const Bytes part : {Slice(bytes, 0, split), Slice(bytes, split)}) {
    for (size_t at = 0; at == 0 || at < part.size(); at += kLargestMemberBytes) {
      write(Slice(part, at, kLargestMemberBytes), writer);
    }
  }
  return stream;
}

}  // namespace pcapmend::fuzz
