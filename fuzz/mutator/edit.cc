#include <array>

#include "fuzz/mutator/invent.h"
#include "fuzz/mutator/mutator.h"

namespace pcapmend::fuzz {
namespace {

// What a new piece has to match.
struct Style {
  bool blocks = false;
  ByteOrder order = ByteOrder::kLittle;
  uint16_t linktype = 1;

  uint32_t PacketType() const { return blocks ? kEnhancedPacket : kRecord; }
};

Style StyleAt(const Pieces& pieces, size_t index) {
  Style style;
  for (const Piece& piece : std::span(pieces).first(index + 1)) {
    if (piece.type == kJunk) continue;
    const ByteReader reader(piece.bytes, piece.order);
    style.blocks = piece.IsBlock();
    style.order = piece.order;
    if (piece.type == kFileHeader) style.linktype = static_cast<uint16_t>(reader.U32(20));
    if (piece.type == kInterface) style.linktype = reader.U16(8);
  }
  return style;
}

Piece Invent(uint32_t type, const Style& style, Random& random) {
  return Encode(InventContent(type, style.order, style.linktype, random));
}

void Insert(Pieces& pieces, size_t index, const Pieces& more) {
  pieces.insert(pieces.begin() + static_cast<ptrdiff_t>(index), more.begin(), more.end());
}

void EditField(Content& content, const Style& /*style*/, Sources& sources) {
  Random& random = sources.random;
  if (random.OneIn(4)) {
    Buffer fields = content.fields;
    Scramble(fields, sources);
    Overwrite(content.fields, 0, fields);
    return;
  }
  const size_t at = 4 * random.Below(content.fields.size() / 4);
  content.Set(at, InventNumber(content.Get(at), random));
}

void EditData(Content& content, const Style& style, Sources& sources) {
  Random& random = sources.random;
  Buffer data = content.data;
  switch (random.Below(8)) {
    case 0:  // sliced: the original length stays
      content.data.resize(random.Below(data.size()));
      return;
    case 1:
      data.resize(random.OneIn(16) ? random.Size(19) : random.Size(8) - 1);
      break;
    case 2:  // a capture crossed the link
      ByteWriter(data, style.order).Append(Slice(sources.donor, random.Of({0U, 24U}), random.Size(10)));
      break;
    case 3:
      data = InventPacket(style.linktype, random);
      break;
    default:
      Scramble(data, sources);
  }
  content.SetData(std::move(data));
}

void EditOptions(Content& content, const Style& /*style*/, Sources& sources) {
  Random& random = sources.random;
  std::vector<Option>& options = content.options;
  if (options.empty() || (content.type == kNames && options.size() <= 3)) options.emplace_back();
  const auto chosen = options.begin() + random.Below(options.size());
  switch (random.Below(8)) {
    case 0:
      options.erase(chosen);
      break;
    case 1:
      options.insert(chosen, Option(*chosen));
      break;
    case 2:
      Scramble(chosen->value, sources);
      break;
    default:
      for (uint32_t count = random.Size(4); count > 0; --count)
        options.insert(options.end() - 1, InventOption(content.type, content.order, random));
  }
}

void EditContent(Pieces& pieces, size_t index, Sources& sources) {
  Piece& piece = pieces[index];
  Content content = Decode(piece);
  auto* edit = sources.random.Of({EditField, EditData, EditOptions, EditOptions});
  if (edit == EditOptions && (!piece.IsBlock() || piece.type == kSimplePacket)) edit = EditData;
  if (edit == EditData && !piece.IsPacket() && content.data.empty()) edit = EditField;
  edit(content, StyleAt(pieces, index), sources);
  piece = Encode(std::move(content));
}

// Headers are few and decide much, so they get more than their share.
void EditHeader(Pieces& pieces, size_t /*index*/, Sources& sources) {
  EditContent(pieces, sources.random.Below(std::min<size_t>(pieces.size(), 2)), sources);
}

// A snaplen or a length is most delicate where it just does or does not fit some packet.
void FitFieldToPacket(Pieces& pieces, size_t index, Sources& sources) {
  Random& random = sources.random;
  const auto size = static_cast<uint32_t>(Decode(pieces[index]).data.size());
  Piece& piece = pieces[random.OneIn(2) ? index : random.Below(std::min<size_t>(pieces.size(), 2))];
  Content content = Decode(piece);
  content.Set(content.fields.size() - (piece.type == kFileHeader ? 8 : 4), size + random.Below(3) - 1);
  piece = Encode(std::move(content));
}

void AddPiece(Pieces& pieces, size_t index, Sources& sources) {
  // The last four are a systemd journal entry, a Sysdig event, a custom block not to be copied, and Apple's.
  constexpr auto kTypes =
      std::to_array<uint32_t>({kSection, kInterface, kInterface, kObsoletePacket, kSimplePacket, kNames, kStatistics,
                               kSecrets, kCustom, 9, 0x204, 0x40000bad, 0x80000001});
  Random& random = sources.random;
  Style style = StyleAt(pieces, index);
  const uint32_t type = style.blocks ? random.Pick(kTypes) : kRecord;
  if (type == kInterface && random.OneIn(2)) style.linktype = InventLinktype(random);
  Pieces more = {Invent(type, style, random)};
  if (type == kSection) more.push_back(Invent(kInterface, style, random));
  Insert(pieces, index + 1, more);
}

void AddPackets(Pieces& pieces, size_t index, Sources& sources) {
  const Style style = StyleAt(pieces, index);
  Pieces more(sources.random.Size(5));
  for (Piece& piece : more) piece = Invent(style.PacketType(), style, sources.random);
  // In the order of time, as in a real capture: readers keep their fast paths for that.
  const auto time_of = [at = style.blocks ? 16U : 4U](const Piece& piece) {
    return ByteReader(piece.bytes, piece.order).U32(at);
  };
  std::stable_sort(more.begin(), more.end(),
                   [&](const Piece& one, const Piece& other) { return time_of(one) < time_of(other); });
  Insert(pieces, index + 1, more);
}

void RemovePieces(Pieces& pieces, size_t index, Sources& sources) {
  const auto first = pieces.begin() + static_cast<ptrdiff_t>(index);
  pieces.erase(first, first + std::min<ptrdiff_t>(sources.random.Size(4), pieces.end() - first));
}

void SwapPieces(Pieces& pieces, size_t index, Sources& sources) {
  std::swap(pieces[index], sources.random.Pick(pieces));
}

void BorrowPieces(Pieces& pieces, size_t index, Sources& sources) {
  Random& random = sources.random;
  Pieces more = sources.donor.empty() || random.OneIn(3) ? pieces : Split(sources.donor);
  more.erase(more.begin(), more.begin() + random.Below(more.size()));
  more.resize(std::min<size_t>(more.size(), random.Size(3)));
  Insert(pieces, index + 1, more);
}

// The same packets in another format or byte order, or as many new ones of another link type.
void Recast(Pieces& pieces, size_t index, Sources& sources) {
  Random& random = sources.random;
  const bool relink = random.OneIn(2);
  const Style style = {random.OneIn(2), random.Of({ByteOrder::kLittle, ByteOrder::kBig}),
                       relink ? InventLinktype(random) : StyleAt(pieces, index).linktype};
  Pieces recast = {Invent(style.blocks ? kSection : kFileHeader, style, random)};
  if (style.blocks) recast.push_back(Invent(kInterface, style, random));
  for (const Piece& piece : pieces) {
    if (!piece.IsPacket()) continue;
    Content content = InventContent(style.PacketType(), style.order, style.linktype, random);
    if (!relink) content.SetData(Decode(piece).data);
    recast.push_back(Encode(std::move(content)));
  }
  // Sometimes it is a second capture, as from a restarted writer.
  if (!random.OneIn(4)) pieces.clear();
  Insert(pieces, pieces.size(), recast);
}

// Moves all later packets in time, or to another interface.
void ShiftPackets(Pieces& pieces, size_t index, Sources& sources) {
  const size_t at = 4 * sources.random.Below(2);
  const uint32_t value = InventNumber(Decode(pieces[index]).Get(at), sources.random);
  for (Piece& piece : std::span(pieces).subspan(index)) {
    if (piece.IsPacket()) Overwrite(piece.bytes, at + (piece.IsBlock() ? 8 : 0), value, piece.order);
  }
}

}  // namespace

void Edit(Pieces& pieces, Sources& sources) {
  if (pieces.empty()) pieces.push_back(Invent(kFileHeader, {}, sources.random));
  auto* const edit = sources.random.Of({EditContent, EditContent, EditContent, EditContent, EditContent, EditHeader,
                                        EditHeader, AddPiece, AddPiece, AddPackets, RemovePieces, RemovePieces,
                                        SwapPieces, BorrowPieces, Recast, ShiftPackets, FitFieldToPacket});
  edit(pieces, sources.random.Below(pieces.size()), sources);
}

}  // namespace pcapmend::fuzz
