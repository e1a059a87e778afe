#include "fuzz/mutator/pieces.h"

#include <array>
#include <optional>

namespace pcapmend::fuzz {
namespace {

constexpr size_t kNoField = SIZE_MAX;
constexpr size_t kBlockFramingBytes = 12;

struct Layout {
  uint32_t type;
  size_t field_bytes = 0;
  size_t data_length_at = kNoField;
  size_t original_length_at = kNoField;
  bool has_options = true;  // without them, the data reach to the end
};

constexpr auto kLayouts = std::to_array<Layout>({
    {kEnhancedPacket, 20, 12, 16},
    {kRecord, 16, 8, 12, false},
    {kFileHeader, 24},
    {kSection, 16},
    {kInterface, 8},
    {kObsoletePacket, 20, 12, 16},
    {kSimplePacket, 4, kNoField, 0, false},
    {kNames},
    {kStatistics, 12},
    {kSecrets, 8, 4},
    {kCustom, 4, kNoField, kNoField, false},
});

Layout LayoutOf(uint32_t type) {
  for (const Layout& layout : kLayouts) {
    if (layout.type == type) return layout;
  }
  return {.type = type, .has_options = false};
}

struct Extent {
  uint32_t type = kJunk;
  ByteOrder order = ByteOrder::kLittle;
  size_t size = 0;
};

std::optional<Extent> BlockAt(const ByteReader& rest) {
  const uint32_t size = rest.U32(4);
  if (size < kBlockFramingBytes || size % 4 != 0 || size > rest.size() || rest.U32(size - 4) != size) return {};
  const uint32_t type = rest.U32(0);
  return Extent{Piece{type}.IsBlock() ? type : kFileHeader - 1, rest.order(), size};
}

// Within junk, only what looks like a real packet counts as a record.
std::optional<Extent> RecordAt(const ByteReader& rest, bool in_junk) {
  const uint32_t caplen = rest.U32(8);
  if (!rest.Has(16, caplen) || (in_junk && (caplen == 0 || caplen != rest.U32(12)))) return {};
  return Extent{kRecord, rest.order(), size_t{16} + caplen};
}

// Between records, a magic number alone may be a time.
std::optional<Extent> HeaderAt(Bytes bytes, bool between_records) {
  for (const ByteOrder order : {ByteOrder::kLittle, ByteOrder::kBig}) {
    const ByteReader rest(bytes, order);
    if (rest.U32(0) == kSection && rest.U32(8) == kSectionMagic) return BlockAt(rest);
    if ((rest.U32(0) != kMicrosecondMagic && rest.U32(0) != kNanosecondMagic) || !rest.Has(0, 24)) continue;
    if (!between_records || (rest.U16(4) == 2 && rest.U16(6) == 4 && rest.U64(8) == 0))
      return {{kFileHeader, order, 24}};
  }
  return {};
}

std::optional<Extent> PieceAt(Bytes bytes, const Extent& header, bool in_junk) {
  const ByteReader rest(bytes, header.order);
  // A block may have any type, a pcap magic number too.
  if (header.type == kSection && rest.U32(0) != kSection && BlockAt(rest)) return BlockAt(rest);
  if (const auto next = HeaderAt(bytes, header.type == kFileHeader && !in_junk)) return next;
  if (header.type != kFileHeader) {
    if (const auto block = BlockAt(rest)) return block;
  }
  return header.type == kSection ? std::nullopt : RecordAt(rest, in_junk);
}

std::vector<Option> DecodeOptions(ByteReader rest) {
  std::vector<Option> options;
  while (rest.Has(4, rest.U16(2))) {
    options.push_back({rest.U16(0), Copy(rest.Child(4, rest.U16(2)).bytes())});
    rest = rest.Child(4 + Padded(rest.U16(2)));
  }
  return options;
}

}  // namespace

bool Piece::IsPacket() const { return LayoutOf(type).original_length_at != kNoField; }

Pieces Split(Bytes bytes) {
  Pieces pieces;
  Extent header;
  while (!bytes.empty()) {
    const bool in_junk = !pieces.empty() && pieces.back().type == kJunk;
    const Extent next = PieceAt(bytes, header, in_junk).value_or(Extent{kJunk, header.order, 1});
    if (next.type == kFileHeader || next.type == kSection) header = next;
    if (next.type == kJunk && in_junk) {
      pieces.back().bytes.push_back(bytes.front());
    } else {
      pieces.push_back({next.type, next.order, Copy(bytes.first(next.size))});
    }
    bytes = bytes.subspan(next.size);
  }
  return pieces;
}

Buffer Join(const Pieces& pieces) {
  Buffer bytes;
  for (const Piece& piece : pieces) ByteWriter(bytes, piece.order).Append(piece.bytes);
  return bytes;
}

void Content::Set(size_t at, uint32_t value) { Overwrite(fields, at, value, order); }

void Content::SetData(Buffer bytes) {
  data = std::move(bytes);
  Set(LayoutOf(type).original_length_at, static_cast<uint32_t>(data.size()));
}

Content Blank(uint32_t type, ByteOrder order) { return {type, order, Buffer(LayoutOf(type).field_bytes)}; }

Content Decode(const Piece& piece) {
  const Layout layout = LayoutOf(piece.type);
  ByteReader body(piece.bytes, piece.order);
  if (piece.IsBlock()) body = body.Child(8, body.size() - kBlockFramingBytes);
  Content content = Blank(piece.type, piece.order);
  Overwrite(content.fields, 0, body.bytes());
  const size_t data_bytes = layout.has_options ? content.Get(layout.data_length_at) : body.size();
  content.data = Copy(body.Child(layout.field_bytes, data_bytes).bytes());
  if (piece.type == kSimplePacket) content.data.resize(std::min<size_t>(content.data.size(), content.Get(0)));
  content.options = DecodeOptions(body.Child(layout.field_bytes + Padded(data_bytes)));
  return content;
}

Piece Encode(Content content) {
  content.Set(LayoutOf(content.type).data_length_at, static_cast<uint32_t>(content.data.size()));
  Piece piece{content.type, content.order};
  piece.bytes.reserve(kKiB);
  ByteWriter writer(piece.bytes, piece.order);
  if (!piece.IsBlock()) {
    writer.Append(content.fields).Append(content.data);
    return piece;
  }
  writer.U32(content.type).U32(0).Append(content.fields).AppendPadded(content.data);
  for (const Option& option : content.options) {
    const Bytes value = Slice(option.value, 0, UINT16_MAX);
    writer.U16(option.code).U16(static_cast<uint16_t>(value.size())).AppendPadded(value);
  }
  const auto size = static_cast<uint32_t>(piece.bytes.size() + 4);
  writer.U32(size);
  Overwrite(piece.bytes, 4, size, piece.order);
  return piece;
}

std::vector<Buffer> PacketsOf(Bytes capture) {
  std::vector<Buffer> packets;
  size_t interfaces = 0;
  uint32_t first_snaplen = 0;
  for (const Piece& piece : Split(capture)) {
    if (piece.type == kSection) interfaces = 0;
    if (piece.type == kInterface && interfaces++ == 0) first_snaplen = Decode(piece).Get(4);
    if (!piece.IsPacket()) continue;
    Buffer& packet = packets.emplace_back(Decode(piece).data);
    const uint32_t limit = piece.type == kSimplePacket ? first_snaplen : 0;
    if (limit != 0 && packet.size() > limit) packet.resize(limit);
  }
  return packets;
}

void Overwrite(Buffer& buffer, size_t at, Bytes bytes) {
  if (at >= buffer.size()) return;
  std::copy_n(bytes.begin(), std::min(bytes.size(), buffer.size() - at), std::span(buffer).subspan(at).begin());
}

void Overwrite(Buffer& buffer, size_t at, uint32_t value, ByteOrder order) {
  Overwrite(buffer, at, std::bit_cast<std::array<uint8_t, 4>>(Reorder(value, order)));
}

void Replace(Buffer& buffer, size_t at, size_t size, Bytes bytes) {
  const auto first = buffer.begin() + static_cast<ptrdiff_t>(std::min(at, buffer.size()));
  const auto last = first + static_cast<ptrdiff_t>(Slice(buffer, at, size).size());
  buffer.insert(buffer.erase(first, last), bytes.begin(), bytes.end());
}

}  // namespace pcapmend::fuzz
