#include "pcapmend/report/escape.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <utility>

namespace pcapmend {
namespace {

// Controls, line separators, and the characters that hide or reorder text.
constexpr std::array<std::pair<char32_t, char32_t>, 10> kUnprintable = {{{0x00, 0x1F},
                                                                         {0x7F, 0x9F},
                                                                         {0x61C, 0x61C},
                                                                         {0x200B, 0x200B},
                                                                         {0x200E, 0x200F},
                                                                         {0x2028, 0x202E},
                                                                         {0x2060, 0x206F},
                                                                         {0xD800, 0xDFFF},
                                                                         {0xFEFF, 0xFEFF},
                                                                         {0xE0000, 0xE007F}}};

// The length of the printable character that starts `text`, or 0.
size_t PrintableLength(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text.front());
  if (lead >= ' ' && lead <= '~') return 1;
  const auto length = static_cast<size_t>(std::countl_one(lead));
  if (length < 2 || length > 4 || length > text.size()) return 0;
  char32_t point = lead & (0x7FU >> length);
  for (const char next : text.substr(1, length - 1)) {
    if (std::countl_one(static_cast<uint8_t>(next)) != 1) return 0;
    point = point << 6 | (static_cast<uint8_t>(next) & 0x3FU);
  }
  constexpr std::array<char32_t, 5> kLeastOfLength = {0, 0, 0x80, 0x800, 0x10000};
  if (point < kLeastOfLength[length] || point > 0x10FFFF) return 0;
  const auto holds = [&](const auto& range) { return point >= range.first && point <= range.second; };
  return std::any_of(kUnprintable.begin(), kUnprintable.end(), holds) ? 0 : length;
}

// Copies printable characters through `copy`, and every other byte through `escape`.
template <typename Copy, typename Escape>
void Walk(std::string_view text, Copy copy, Escape escape) {
  while (!text.empty()) {
    const size_t length = PrintableLength(text);
    length == 0 ? escape(static_cast<uint8_t>(text.front())) : copy(text.substr(0, length));
    text.remove_prefix(std::max<size_t>(length, 1));
  }
}

// Octal, because shells disagree on where \xNN ends when a hexadecimal digit follows.
std::string DollarQuoted(std::string_view word) {
  std::string quoted = "$'";
  const auto octal = [&](uint8_t byte) {
    quoted += '\\';
    for (const int shift : {6, 3, 0}) quoted += static_cast<char>('0' + (byte >> shift & 7));
  };
  const auto copy = [&](std::string_view character) {
    const bool special = character == "'" || character == "\\" || character == "!";
    special ? octal(static_cast<uint8_t>(character.front())) : void(quoted += character);
  };
  Walk(word, copy, octal);
  return quoted + "'";
}

}  // namespace

std::string Printable(std::string_view text) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string shown;
  shown.reserve(text.size());
  Walk(
      text, [&](std::string_view character) { shown += character; },
      [&](uint8_t byte) {
        shown += {'\\', 'x', kDigits[byte >> 4], kDigits[byte & 15]};
      });
  return shown;
}

std::string HtmlText(std::string_view text) {
  constexpr std::string_view kMarkup = "&<>\"'";
  constexpr std::array<std::string_view, 5> kEntities = {"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"};
  std::string shown;
  for (const char character : Printable(text)) {
    const size_t index = kMarkup.find(character);
    index == std::string_view::npos ? shown += character : shown += kEntities[index];
  }
  return shown;
}

std::string ShellWord(std::string_view word) {
  constexpr std::string_view kPlain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+.,/:@";
  if (!word.empty() && word.find_first_not_of(kPlain) == std::string_view::npos) return std::string(word);
  if (Printable(word) != word) return DollarQuoted(word);
  std::string quoted = "'";
  for (const char character : word) character == '\'' ? quoted += "'\\''" : quoted += character;
  return quoted + "'";
}

std::string ShellPath(std::string_view path) {
  return ShellWord((path.starts_with('-') ? "./" : "") + std::string(path));
}

}  // namespace pcapmend
