#include "fuzz/truth/capture.h"

#include "fuzz/mutator/pieces.h"

namespace pcapmend::fuzz::truth {
namespace {

constexpr uint16_t kResolutionOption = 9;
constexpr uint32_t kKuznetzovMagic = 0xa1b2cd34;

uint64_t TicksPerSecond(uint8_t resolution) {
  if (resolution >= 0x80) return uint64_t{1} << (resolution & 63);
  uint64_t ticks = 1;
  for (int digit = 0; digit < resolution; ++digit) ticks *= 10;
  return std::max<uint64_t>(ticks, 1);
}

uint64_t Rescale(uint64_t time, uint64_t from_per_second, uint64_t to_per_second) {
  return time / from_per_second * to_per_second + time % from_per_second * to_per_second / from_per_second;
}

class Writer {
 public:
  Writer(Capture& capture, Random& random) : capture_(capture), random_(random) {}

  void StartSection(const Style& style, uint32_t slice) {
    capture_.sections.push_back({style});
    uint32_t snaplen = slice != 0 ? slice : random_.Of<uint32_t>({65'535, 262'144});
    if (style.habit == Habit::kSmallSnaplen) snaplen = 48;
    if (style.container == Container::kSimpleBlocks) snaplen = 0;
    if (style.IsPcapng()) {
      AddSectionBlocks(snaplen);
    } else {
      AddFileHeader(snaplen);
    }
  }

  void AddPacket(Packet packet) {
    const uint64_t per_second = TicksPerSecond(style().resolution);
    const uint64_t ticks =
        style().container == Container::kSimpleBlocks ? 0 : Rescale(packet.nanos, kSecond, per_second);
    const Range data = style().IsPcapng() ? AddPacketBlock(packet, ticks) : AddRecord(packet, ticks);
    packet.nanos = Rescale(ticks, per_second, kSecond);
    capture_.records.push_back(capture_.units.size() - 1);
    capture_.units.back().packet = std::move(packet);
    capture_.units.back().data = data;
    if (style().IsPcapng() && style().habit == Habit::kOtherBlocks && random_.OneIn(6)) AddOtherBlock(ticks);
  }

 private:
  const Style& style() const { return capture_.sections.back().style; }

  Range Add(Bytes bytes) {
    const Range range = {capture_.bytes.size(), capture_.bytes.size() + bytes.size()};
    ByteWriter(capture_.bytes, style().order).Append(bytes);
    capture_.units.push_back({range, capture_.sections.size() - 1});
    return range;
  }

  void AddHeader(Bytes bytes) { capture_.sections.back().headers.push_back(Add(bytes)); }

  void AddFileHeader(uint32_t snaplen) {
    uint32_t magic = style().resolution == 9 ? kNanosecondMagic : kMicrosecondMagic;
    if (style().container == Container::kKuznetzov) magic = kKuznetzovMagic;
    Buffer header;
    ByteWriter(header, style().order).U32(magic).U16(2).U16(4).U64(0).U32(snaplen).U32(LinktypeOf(style().links[0]));
    AddHeader(header);
  }

  Buffer Block(Content content) const {
    if (style().habit == Habit::kOptions && random_.OneIn(2)) {
      content.options.push_back({1, Buffer(random_.Size(6), 'c')});
    }
    if (!content.options.empty()) content.options.emplace_back();
    return Encode(std::move(content)).bytes;
  }

  void AddSectionBlocks(uint32_t snaplen) {
    Content section = {kSection, style().order};
    ByteWriter(section.fields, section.order).U32(kSectionMagic).U16(1).U16(0).U64(UINT64_MAX);
    AddHeader(Block(section));
    for (const Link link : style().links) {
      Content interface = {kInterface, style().order};
      ByteWriter(interface.fields, interface.order).U16(LinktypeOf(link)).U16(0).U32(snaplen);
      if (style().resolution != 6) interface.options.push_back({kResolutionOption, {style().resolution}});
      AddHeader(Block(interface));
    }
  }

  // These two return where the packet's bytes are.
  Range AddRecord(const Packet& packet, uint64_t ticks) {
    const uint64_t per_second = TicksPerSecond(style().resolution);
    Buffer record;
    ByteWriter writer(record, style().order);
    if (style().container == Container::kWideTimeval) {
      writer.U64(ticks / per_second).U64(ticks % per_second);
    } else {
      writer.U32(static_cast<uint32_t>(ticks / per_second)).U32(static_cast<uint32_t>(ticks % per_second));
    }
    writer.U32(static_cast<uint32_t>(packet.data.size())).U32(packet.original_length);
    if (style().container == Container::kKuznetzov) writer.U32(2).U16(8).U16(0);
    writer.Append(packet.data);
    const size_t end = Add(record).end;
    return {end - packet.data.size(), end};
  }

  Range AddPacketBlock(const Packet& packet, uint64_t ticks) {
    Content block = {.type = kEnhancedPacket, .order = style().order, .data = packet.data};
    ByteWriter fields(block.fields, block.order);
    const bool simple = style().container == Container::kSimpleBlocks;
    if (style().container == Container::kObsoleteBlocks) block.type = kObsoletePacket;
    if (simple) {
      block.type = kSimplePacket;
    } else {
      fields.U32(packet.interface).U32(static_cast<uint32_t>(ticks >> 32)).U32(static_cast<uint32_t>(ticks)).U32(0);
    }
    fields.U32(packet.original_length);
    const size_t begin = Add(simple ? Encode(block).bytes : Block(block)).begin + 8 + block.fields.size();
    return {begin, begin + packet.data.size()};
  }

  void AddOtherBlock(uint64_t ticks) {
    Content block = Blank(random_.Of<uint32_t>({kStatistics, kNames, kSecrets, 0x80000123}), style().order);
    if (block.type == kStatistics) {
      block.Set(4, static_cast<uint32_t>(ticks >> 32));
      block.Set(8, static_cast<uint32_t>(ticks));
    } else if (block.type == kNames) {
      block.options = {{1, {192, 0, 2, 1, 'a', 0}}, {}};
    } else {
      block.Set(0, 0x544c534b);
      block.data = Buffer(random_.Size(9), '\n');
    }
    Add(Encode(block).bytes);
  }

  Capture& capture_;
  Random& random_;
};

// The snaplen that covers a part and the traffic that continues it, or 0.
uint32_t SliceOf(const Recipe& recipe, const Part& part) {
  const Part& last = recipe.parts.back();
  return last.has_header || last.style.slice == part.style.slice ? part.style.slice : 0;
}

struct Interface {
  uint16_t linktype = 0;
  uint8_t resolution = 6;
};

Interface ReadInterface(const Content& content) {
  if (content.type == kFileHeader) {
    return {static_cast<uint16_t>(content.Get(20)), content.Get(0) == kNanosecondMagic ? uint8_t{9} : uint8_t{6}};
  }
  Interface interface = {ByteReader(content.fields, content.order).U16(0)};
  for (const Option& option : content.options) {
    if (option.code == kResolutionOption && !option.value.empty()) interface.resolution = option.value[0];
  }
  return interface;
}

Packet ReadPacket(Content content, const std::vector<Interface>& interfaces) {
  size_t id = 0;
  if (content.type == kEnhancedPacket) id = content.Get(0);
  if (content.type == kObsoletePacket) id = ByteReader(content.fields, content.order).U16(0);
  const Interface interface = id < interfaces.size() ? interfaces[id] : Interface();
  const uint64_t per_second = TicksPerSecond(interface.resolution);
  uint64_t ticks = uint64_t{content.Get(4)} << 32 | content.Get(8);
  if (content.type == kRecord) ticks = content.Get(0) * per_second + content.Get(4);
  return {Rescale(ticks, per_second, kSecond), interface.linktype, content.Get(content.fields.size() - 4),
          std::move(content.data)};
}

}  // namespace

size_t LengthAt(const Style& style) {
  if (style.IsPcapng()) return 4;
  return style.container == Container::kWideTimeval ? 16 : 8;
}

Capture MakeCapture(const Recipe& recipe) {
  Capture capture;
  Random random(recipe.seed);
  Writer writer(capture, random);
  uint64_t start_nanos = (1'300'000'000 + random.Below(400'000'000)) * kSecond + random.Below(kSecond);
  for (const Part& part : recipe.parts) {
    if (part.has_header) writer.StartSection(part.style, SliceOf(recipe, part));
    for (Packet& packet : MakeTraffic(part, start_nanos, random)) writer.AddPacket(std::move(packet));
    start_nanos += random.Of<uint64_t>({60, 4000, 3'000'000}) * kSecond;
  }
  return capture;
}

std::vector<Packet> ReadCapture(Bytes bytes) {
  std::vector<Packet> packets;
  std::vector<Interface> interfaces;
  for (const Piece& piece : Split(bytes)) {
    if (piece.type == kSection || piece.type == kFileHeader) interfaces.clear();
    if (piece.type == kInterface || piece.type == kFileHeader) interfaces.push_back(ReadInterface(Decode(piece)));
    if (piece.IsPacket()) packets.push_back(ReadPacket(Decode(piece), interfaces));
  }
  return packets;
}

}  // namespace pcapmend::fuzz::truth
