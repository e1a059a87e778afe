#include "fuzz/mutator/stored.h"

#include <string_view>

#include "fuzz/mutator/pieces.h"
#include "support/damage.h"

namespace pcapmend::fuzz {
namespace {

using namespace std::string_view_literals;
using test::Crc32;

// What one stored block can hold in each of the formats.
constexpr size_t kLargestMemberBytes = UINT16_MAX;

void WriteGzip(Bytes member, ByteWriter& stream) { stream.Append(test::StoredGzip(Copy(member))); }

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
