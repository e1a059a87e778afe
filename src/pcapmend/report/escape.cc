#include "pcapmend/report/escape.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>

#include "pcapmend/base/bytes.h"

namespace pcapmend {
namespace {

// Beyond ASCII: controls, line separators, and the characters that hide or reorder text.
constexpr std::array<std::pair<char32_t, char32_t>, 8> kUnprintable = {{
    {0x80, 0x9F},
    {0x61C, 0x61C},
    {0x200B, 0x200B},
    {0x200E, 0x200F},
    {0x2028, 0x202E},
    {0x2060, 0x206F},
    {0xFEFF, 0xFEFF},
    {0xE0000, 0xE007F},
}};

constexpr std::string_view kHexDigits = "0123456789abcdef";

// The length of the printable character that starts `text`, or 0.
size_t PrintableLength(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text.front());
  if (lead >= ' ' && lead <= '~') return 1;
  const Character character = ReadUtf8(AsBytes(text));
  if (character.size < 2) return 0;
  const char32_t point = character.value;
  const auto holds = [&](const auto& range) { return point >= range.first && point <= range.second; };
  return std::any_of(kUnprintable.begin(), kUnprintable.end(), holds) ? 0 : character.size;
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

// PowerShell may read a word that starts with a digit as a number, and splits one such as -oa.b in two.
bool IsPlainForPowerShell(std::string_view word) {
  constexpr std::string_view kLetters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
  const auto has_only = [&](const char* others) {
    return word.find_first_not_of(std::string(kLetters) + others) == std::string_view::npos;
  };
  if (word.starts_with('-')) return word != "--" && has_only("-");
  const bool starts_as_text = word.find_first_of(kLetters) == 0 || word.starts_with('/') || word.starts_with("./");
  return starts_as_text && has_only("0123456789_-./:");
}

// All but plain ASCII is spelt by its number, in a way that Windows PowerShell 5.1 knows too.
std::string DoubleQuotedForPowerShell(std::string_view word) {
  std::string quoted = "\"";
  while (!word.empty()) {
    const Character character = ReadUtf8(AsBytes(word));
    const char32_t point = character.value;
    const bool is_plain = point >= ' ' && point <= '~' && point != '"' && point != '$' && point != '`';
    quoted += is_plain ? std::string(1, word.front()) : "$([char]::ConvertFromUtf32(" + std::to_string(point) + "))";
    word.remove_prefix(character.size);
  }
  return quoted + '"';
}

}  // namespace

std::string Printable(std::string_view text) {
  std::string shown;
  shown.reserve(text.size());
  Walk(
      text, [&](std::string_view character) { shown += character; },
      [&](uint8_t byte) {
        shown += {'\\', 'x', kHexDigits[byte >> 4], kHexDigits[byte & 15]};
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

std::string JsonString(std::string_view text) {
  std::string quoted = "\"";
  const auto escape = [&](char32_t unit) {
    quoted += "\\u";
    for (const int shift : {12, 8, 4, 0}) quoted += kHexDigits[unit >> shift & 15];
  };
  while (!text.empty()) {
    const Character character = ReadUtf8(AsBytes(text));
    const char32_t point = character.value;
    if (point > 0xFFFF) {
      escape(0xD800 + ((point - 0x10000) >> 10));
      escape(0xDC00 + (point & 0x3FF));
    } else if (point < ' ' || point > '~' || point == '<') {
      escape(point);
    } else {
      if (point == '"' || point == '\\') quoted += '\\';
      quoted += text.front();
    }
    text.remove_prefix(character.size);
  }
  return quoted + '"';
}

std::string PosixShellWord(std::string_view word) {
  constexpr std::string_view kPlain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+.,/:@";
  if (!word.empty() && word.find_first_not_of(kPlain) == std::string_view::npos) return std::string(word);
  if (Printable(word) != word) return DollarQuoted(word);
  std::string quoted = "'";
  for (const char character : word) character == '\'' ? quoted += "'\\''" : quoted += character;
  return quoted + "'";
}

std::string PowerShellWord(std::string_view word) {
  if (IsPlainForPowerShell(word)) return std::string(word);
  if (Printable(word) != word) return DoubleQuotedForPowerShell(word);
  // It takes the curly quotes for plain ones.
  constexpr std::array<std::string_view, 5> kQuotes = {"'", "\u2018", "\u2019", "\u201A", "\u201B"};
  std::string quoted = "'";
  const auto copy = [&](std::string_view character) {
    if (std::find(kQuotes.begin(), kQuotes.end(), character) != kQuotes.end()) quoted += character;
    quoted += character;
  };
  Walk(word, copy, [](uint8_t /*none*/) {});
  return quoted + "'";
}

std::string ShellWord(std::string_view word) { return kForPowerShell ? PowerShellWord(word) : PosixShellWord(word); }

std::string ShellProgram(std::string_view program) {
  const std::string word = ShellWord(program);
  // Without its call operator, PowerShell would print a quoted word.
  return kForPowerShell && word != program ? "& " + word : word;
}

// On Windows the program expands the pattern, and not the shell.
std::string ShellPattern(std::string_view prefix) {
  return kForPowerShell ? ShellPath(std::string(prefix) + "*") : ShellPath(prefix) + "*";
}

std::string ShellLine(const std::vector<std::string>& words) {
  std::string line;
  for (const std::string& word : words) line += line.empty() ? ShellProgram(word) : ' ' + ShellWord(word);
  return line;
}

std::string PathWord(std::string_view path) { return (path.starts_with('-') ? "./" : "") + std::string(path); }

std::string ShellPath(std::string_view path) { return ShellWord(PathWord(path)); }

}  // namespace pcapmend
