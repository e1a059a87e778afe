#include "support/damage.h"

namespace pcapmend::test {
namespace {

constexpr std::u16string_view kCodePage437High =
    u"ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐"
    u"└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0";
static_assert(kCodePage437High.size() == 128);

Buffer Replace(const Buffer& bytes, std::string_view from, std::string_view to) {
  Buffer result;
  ByteWriter writer(result, {});
  std::string_view rest = AsText(bytes);
  for (size_t at = rest.find(from); at != std::string_view::npos; at = rest.find(from)) {
    writer.Append(AsBytes(rest.substr(0, at))).Append(AsBytes(to));
    rest.remove_prefix(at + from.size());
  }
  writer.Append(AsBytes(rest));
  return result;
}

char16_t FromCodePage437(uint8_t byte) { return byte < 128 ? byte : kCodePage437High[byte - 128]; }

Buffer AsPowerShellLines(const Buffer& bytes) {
  Buffer lines = Replace(FtpToUnix(bytes), "\r", "\n");
  if (!AsText(lines).ends_with('\n')) lines.push_back('\n');
  return ThroughTerminal(lines);
}

}  // namespace

size_t Random::Below(size_t limit) {
  state_ = state_ * 6364136223846793005 + 1442695040888963407;  // Knuth's MMIX generator
  return (state_ >> 33) % limit;
}

Buffer Random::Draw(size_t size) {
  Buffer bytes(size);
  for (uint8_t& byte : bytes) byte = static_cast<uint8_t>(Below(256));
  return bytes;
}

Buffer operator+(Buffer front, const Buffer& back) {
  front.insert(front.end(), back.begin(), back.end());
  return front;
}

Buffer Text(std::string_view text) { return {text.begin(), text.end()}; }
Buffer Zeros(size_t size) { return Buffer(size); }
Buffer Noise(size_t size, uint64_t seed) { return Random(~seed).Draw(size); }

Buffer Times(size_t count, const Buffer& bytes) {
  Buffer result;
  for (size_t i = 0; i < count; ++i) result = std::move(result) + bytes;
  return result;
}

Buffer Part(const Buffer& bytes, size_t begin, size_t end) {
  const Bytes part = Slice(bytes, begin, end - begin);
  return {part.begin(), part.end()};
}

bool Contains(const Buffer& bytes, std::string_view text) { return AsText(bytes).find(text) != std::string_view::npos; }

Buffer Cut(const Buffer& bytes, size_t size) { return Part(bytes, 0, size); }
Buffer Erase(const Buffer& bytes, size_t begin, size_t end) { return Cut(bytes, begin) + Part(bytes, end); }

Buffer Insert(const Buffer& bytes, size_t at, const Buffer& inserted) {
  return Cut(bytes, at) + inserted + Part(bytes, at);
}

Buffer Overwrite(const Buffer& bytes, size_t at, const Buffer& replacement) {
  return Cut(bytes, at) + replacement + Part(bytes, at + replacement.size());
}

Buffer ThroughTerminal(const Buffer& bytes) { return Replace(bytes, "\n", "\r\n"); }
Buffer FtpToWindows(const Buffer& bytes) { return ThroughTerminal(FtpToUnix(bytes)); }
Buffer FtpToUnix(const Buffer& bytes) { return Replace(bytes, "\r\n", "\n"); }

Buffer ThroughPowerShell(const Buffer& bytes) {
  Buffer result;
  ByteWriter writer(result, ByteOrder::kLittle);
  writer.U16(0xfeff);
  for (const uint8_t byte : AsPowerShellLines(bytes)) writer.U16(FromCodePage437(byte));
  return result;
}

Buffer ThroughPowerShell7(const Buffer& bytes) { return CodePage437AsUtf8(AsPowerShellLines(bytes)); }

Buffer CodePage437AsUtf8(const Buffer& bytes) {
  Buffer text;
  const auto put = [&](unsigned bits) { text.push_back(static_cast<uint8_t>(bits)); };
  for (const uint8_t byte : bytes) {
    const unsigned character = FromCodePage437(byte);
    if (character < 0x80) {
      put(character);
      continue;
    }
    if (character < 0x800) {
      put(0xC0U | character >> 6U);
    } else {
      put(0xE0U | character >> 12U);
      put(0x80U | (character >> 6U & 0x3FU));
    }
    put(0x80U | (character & 0x3FU));
  }
  return text;
}

uint32_t Crc32(Bytes bytes) {
  uint32_t crc = UINT32_MAX;
  for (const uint8_t byte : bytes) {
    crc ^= byte;
    for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1) ^ (0xedb88320 * (crc & 1));
  }
  return ~crc;
}

Buffer StoredGzip(const Buffer& bytes) {
  constexpr size_t kBlockBytes = 65535;
  Buffer result = {0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3};
  ByteWriter writer(result, ByteOrder::kLittle);
  for (size_t at = 0; at == 0 || at < bytes.size(); at += kBlockBytes) {
    const Bytes block = Slice(bytes, at, kBlockBytes);
    const auto size = static_cast<uint16_t>(block.size());
    writer.U8(at + size == bytes.size() ? 1 : 0).U16(size).U16(static_cast<uint16_t>(~size)).Append(block);
  }
  writer.U32(Crc32(bytes)).U32(static_cast<uint32_t>(bytes.size()));
  return result;
}

}  // namespace pcapmend::test
