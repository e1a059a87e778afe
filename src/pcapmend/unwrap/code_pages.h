// Tells through which code page a program read bytes as text, and turns the characters back into those bytes.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace pcapmend {

// Windows-1252 also stands for Latin-1.
inline constexpr std::string_view kWesternCodePage = "1252";

struct CodePage {
  std::string_view name;
  std::u16string_view upper_half;  // the characters of the bytes from 0x80 on
};

struct ReadByte {
  uint8_t value = '?';
  bool is_sure = false;
};

// The bytes that characters stand for, under any of the code pages that fit a text equally well.
class CharacterMap {
 public:
  // `characters` are those outside ASCII at the start of a text. Nothing where no page has nearly all of them.
  static std::optional<CharacterMap> For(std::u32string_view characters);

  // Of the likeliest page.
  std::string_view name() const { return name_; }

  // It is not sure where no page has the character, or two have it for different bytes.
  ReadByte ByteOf(char32_t character) const;

 private:
  struct Entry {
    char32_t character;
    ReadByte byte;
  };

  explicit CharacterMap(const std::vector<const CodePage*>& pages);

  std::string_view name_;
  std::vector<Entry> entries_;  // in the order of their characters
};

}  // namespace pcapmend
