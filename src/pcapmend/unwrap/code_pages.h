// The code pages through which programs read bytes as text.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

namespace pcapmend {

struct CodePage {
  std::string_view name;
  std::u16string_view upper_half;  // the characters of the bytes from 0x80 on

  // The byte that was read as this character.
  std::optional<uint8_t> ByteOf(char32_t character) const;
};

// Windows-1252, which also stands for Latin-1, then the console's code pages in North America and western Europe.
std::span<const CodePage> CodePages();

}  // namespace pcapmend
