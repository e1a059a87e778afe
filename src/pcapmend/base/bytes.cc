#include "pcapmend/base/bytes.h"

#include <array>

namespace pcapmend {

size_t LeadingZeros(Bytes bytes) {
  static constexpr std::array<uint8_t, 256> kZeros{};
  size_t count = 0;
  while (bytes.size() - count >= kZeros.size() && std::memcmp(&bytes[count], kZeros.data(), kZeros.size()) == 0) {
    count += kZeros.size();
  }
  while (count < bytes.size() && bytes[count] == 0) ++count;
  return count;
}

size_t TrailingZeros(Bytes bytes) {
  return static_cast<size_t>(std::find_if(bytes.rbegin(), bytes.rend(), [](uint8_t byte) { return byte != 0; }) -
                             bytes.rbegin());
}

bool IsText(Bytes bytes) {
  return !bytes.empty() && std::all_of(bytes.begin(), bytes.end(), [](uint8_t byte) {
    return (byte >= ' ' && byte <= '~') || byte == '\t' || byte == '\n' || byte == '\r';
  });
}

Character ReadUtf8(Bytes bytes) {
  if (bytes.empty()) return {};
  if (bytes[0] < 0x80) return {bytes[0], 1, true};
  const auto size = static_cast<size_t>(std::countl_one(bytes[0]));
  if (size < 2 || size > 4 || size > bytes.size()) return {};
  char32_t point = bytes[0] & (0x7FU >> size);
  for (const uint8_t byte : bytes.subspan(1, size - 1)) {
    if ((byte & 0xC0) != 0x80) return {};
    point = point << 6 | (byte & 0x3FU);
  }
  static constexpr std::array<char32_t, 5> kSmallest = {0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = point >= 0xD800 && point <= 0xDFFF;
  if (point < kSmallest[size] || point > 0x10FFFF || surrogate) return {};
  return {point, size, true};
}

}  // namespace pcapmend
