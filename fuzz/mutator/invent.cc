#include "fuzz/mutator/invent.h"

#include <array>
#include <string_view>

#include "support/packets.h"

namespace pcapmend::fuzz {
namespace {

using namespace std::string_view_literals;

constexpr uint32_t kRecentSeconds = 1'700'000'000;

constexpr auto kEdges = std::to_array<uint32_t>({
    0,          1,          2,          3,          4,          12,         16,         64,         0x7f,
    0x80,       0xff,       0xffff,     0x10000,    262'144,    262'145,    999'999,    1'000'000,  999'999'999,
    1000000000, 0x04000000, 0x08000000, 0x24000000, 0x7fffffff, 0x80000000, 0xfffffffc, 0xffffffff, kRecentSeconds,
});

constexpr auto kWideEdges =
    std::to_array<uint64_t>({uint64_t{1} << 32, INT64_MAX, uint64_t{1} << 63, (uint64_t{1} << 63) + 1, UINT64_MAX});

// Readers treat these specially: they strip or byte-swap a pseudo-header, allow larger records, or renumber them.
constexpr auto kSpecialLinktypes = std::to_array<uint16_t>(
    {9, 12, 100, 108, 117, 123, 139, 144, 147, 177, 189, 196, 197, 201, 204, 209, 220, 228, 229, 231, 239, 249, 279});

// test::Frame puts IP under these.
constexpr std::array kIpLinktypes = {kLinkNull,     kLinkEthernet, kLinkRaw,      kLinkIeee80211,
                                     kLinkLinuxSll, kLinkRadiotap, kLinkLinuxSll2};

constexpr uint8_t kText = 0;

// The sizes of a block type's own options, from code 2 on.
Bytes OptionSizes(uint32_t block_type) {
  static constexpr auto kOfInterface =
      std::to_array<uint8_t>({kText, kText, 8, 17, 6, 8, 8, 1, 4, kText, kText, 1, 8, kText, 8, 8, kText});
  static constexpr auto kOfPacket = std::to_array<uint8_t>({4, 5, 8, 8, 4, 9, 8});
  static constexpr auto kOfNames = std::to_array<uint8_t>({kText, 4, 16});
  static constexpr auto kOfStatistics = std::to_array<uint8_t>({8, 8, 8, 8, 8, 8, 8});
  static constexpr auto kOfSection = std::to_array<uint8_t>({kText, kText, kText});
  switch (block_type) {
    case kInterface:
      return kOfInterface;
    case kNames:
      return kOfNames;
    case kStatistics:
      return kOfStatistics;
    case kSection:
      return kOfSection;
    default:
      return kOfPacket;
  }
}

Bytes InventText(Random& random) {
  return AsBytes(random.Of({"eth0"sv, "a comment\r\n"sv, "gr\xc3\xbc\xc3\x9f \xf0\x9f\xa6\x88"sv, "\x1b[2J<b>\"'&"sv,
                            "\xed\xa0\x80\xc0\xaf"sv, "nul\0\xff"sv, ""sv}));
}

// Noise, the edge of a number, or zeros but for the first byte, where flags, resolutions and subtypes stand.
Buffer InventValue(size_t size, ByteOrder order, Random& random) {
  if (random.OneIn(3)) return random.Noise(size);
  Buffer value;
  if (size == sizeof(uint64_t) && random.OneIn(2)) {
    ByteWriter(value, order).U64(random.Pick(kWideEdges));
    return value;
  }
  value.resize(size);
  if (random.OneIn(3)) Overwrite(value, 0, InventNumber(0, random), order);
  if (size != 0 && random.OneIn(2)) value[0] = random.Of<uint8_t>({1, 2, 3, 6, 9, 12, 19, 20, 0x8a, 0xa0, 0xbf, 0xc0});
  return value;
}

// The one for examples, or Netflix, whose custom data Wireshark parses.
uint32_t InventEnterprise(Random& random) { return random.Of<uint32_t>({32473, 10949}); }

Option InventNameRecord(Random& random) {
  const auto kind = static_cast<uint16_t>(1 + random.Below(4));
  Option record{kind, random.Noise(std::array<size_t, 4>{4, 16, 6, 8}[kind - 1U])};
  ByteWriter(record.value, ByteOrder::kBig).Append(InventText(random)).U8(0);
  return record;
}

void SetTime(Content& content, Random& random) {
  const uint32_t micros = random.Below(1'000'000);
  const uint64_t ticks = uint64_t{kRecentSeconds} * 1'000'000 + micros;
  const bool classic = content.type == kRecord;
  content.Set(classic ? 0 : 4, classic ? kRecentSeconds : static_cast<uint32_t>(ticks >> 32));
  content.Set(classic ? 4 : 8, classic ? micros : static_cast<uint32_t>(ticks));
}

}  // namespace

uint32_t InventNumber(uint32_t old, Random& random) {
  switch (random.Below(5)) {
    case 0:
      return old + random.Size(4);
    case 1:
      return old - random.Size(4);
    case 2:
      return old ^ (1U << random.Below(32));
    default:
      return random.Pick(kEdges);
  }
}

uint16_t InventLinktype(Random& random) {
  if (random.OneIn(8)) return static_cast<uint16_t>(random.Below(310));
  return random.OneIn(4) ? random.Pick(kSpecialLinktypes) : random.Pick(kIpLinktypes);
}

Buffer InventPacket(uint16_t linktype, Random& random) {
  const Buffer payload = random.OneIn(3) ? Copy(InventText(random)) : random.Noise(random.Size(7));
  return test::Frame(payload, linktype, /*serial=*/random.Below(256));
}

Option InventOption(uint32_t block_type, ByteOrder order, Random& random) {
  if (random.OneIn(8)) return {1, Copy(InventText(random))};
  if (random.OneIn(8))
    return {random.Of<uint16_t>({0, 99, 2988, 2989, 19372, 19373, 0x8001}), random.Noise(random.Below(9))};
  if (random.OneIn(16)) {
    Option custom = {random.Of<uint16_t>({2988, 2989, 19372, 19373})};
    ByteWriter(custom.value, order).U32(InventEnterprise(random)).U32(random.Below(8)).Zeros(random.Below(9));
    return custom;
  }
  const Bytes sizes = OptionSizes(block_type);
  const uint32_t index = random.Below(sizes.size());
  const auto code = static_cast<uint16_t>(2 + index);
  if (random.OneIn(10)) return {code, InventValue(random.Below(20), order, random)};
  return {code, sizes[index] == kText ? Copy(InventText(random)) : InventValue(sizes[index], order, random)};
}

Content InventContent(uint32_t type, ByteOrder order, uint16_t linktype, Random& random) {
  Content content = Blank(type, order);
  Buffer fields;
  ByteWriter writer(fields, order);
  switch (type) {
    case kFileHeader:
      writer.U32(random.OneIn(3) ? kNanosecondMagic : kMicrosecondMagic).U16(2).U16(4).U64(0).U32(65535).U32(linktype);
      break;
    case kSection:
      writer.U32(kSectionMagic).U16(1).U16(0).U64(random.OneIn(8) ? 4 * random.Below(64) : UINT64_MAX);
      break;
    case kInterface:
      writer.U16(linktype).U16(0).U32(random.Of<uint32_t>({0, 65535, 262'144}));
      break;
    case kNames:
      content.options = {InventNameRecord(random), InventNameRecord(random), {}};
      break;
    case kRecord:
    case kEnhancedPacket:
    case kObsoletePacket:
      SetTime(content, random);
      [[fallthrough]];
    case kSimplePacket:
      content.SetData(InventPacket(linktype, random));
      break;
    case kStatistics:
      SetTime(content, random);
      break;
    case kCustom:
      writer.U32(InventEnterprise(random));
      ByteWriter(content.data, order).U32(random.Below(4)).Append(random.Noise(4 * random.Below(5)));
      break;
    default:
      writer.Append(AsBytes(order == ByteOrder::kBig ? "TLSK" : "KSLT"));
      content.data = random.Noise(random.Below(40));
  }
  Overwrite(content.fields, 0, fields);
  return content;
}

}  // namespace pcapmend::fuzz
