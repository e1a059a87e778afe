#include "pcapmend/unwrap/code_pages.h"

#include <array>
#include <utility>

namespace pcapmend {
namespace {

constexpr uint16_t kByteOrderMark = 0xFEFF;

struct CodePage {
  std::string_view name;
  std::u16string_view upper_half;  // the characters of the bytes from 0x80 on
};

// What Windows calls ANSI, then the console's code pages in North America and western Europe. The first wins a tie.
constexpr std::array<CodePage, 3> kCodePages = {{
    {"1252",
     u"\u20AC\x0081\u201A\u0192\u201E\u2026\u2020\u2021\u02C6\u2030\u0160\u2039\u0152\x008D\u017D\x008F"
     u"\x0090\u2018\u2019\u201C\u201D\u2022\u2013\u2014\u02DC\u2122\u0161\u203A\u0153\x009D\u017E\u0178"
     u"\u00A0\u00A1\u00A2\u00A3\u00A4\u00A5\u00A6\u00A7\u00A8\u00A9\u00AA\u00AB\u00AC\u00AD\u00AE\u00AF"
     u"\u00B0\u00B1\u00B2\u00B3\u00B4\u00B5\u00B6\u00B7\u00B8\u00B9\u00BA\u00BB\u00BC\u00BD\u00BE\u00BF"
     u"\u00C0\u00C1\u00C2\u00C3\u00C4\u00C5\u00C6\u00C7\u00C8\u00C9\u00CA\u00CB\u00CC\u00CD\u00CE\u00CF"
     u"\u00D0\u00D1\u00D2\u00D3\u00D4\u00D5\u00D6\u00D7\u00D8\u00D9\u00DA\u00DB\u00DC\u00DD\u00DE\u00DF"
     u"\u00E0\u00E1\u00E2\u00E3\u00E4\u00E5\u00E6\u00E7\u00E8\u00E9\u00EA\u00EB\u00EC\u00ED\u00EE\u00EF"
     u"\u00F0\u00F1\u00F2\u00F3\u00F4\u00F5\u00F6\u00F7\u00F8\u00F9\u00FA\u00FB\u00FC\u00FD\u00FE\u00FF"},
    {"437",
     u"\u00C7\u00FC\u00E9\u00E2\u00E4\u00E0\u00E5\u00E7\u00EA\u00EB\u00E8\u00EF\u00EE\u00EC\u00C4\u00C5"
     u"\u00C9\u00E6\u00C6\u00F4\u00F6\u00F2\u00FB\u00F9\u00FF\u00D6\u00DC\u00A2\u00A3\u00A5\u20A7\u0192"
     u"\u00E1\u00ED\u00F3\u00FA\u00F1\u00D1\u00AA\u00BA\u00BF\u2310\u00AC\u00BD\u00BC\u00A1\u00AB\u00BB"
     u"\u2591\u2592\u2593\u2502\u2524\u2561\u2562\u2556\u2555\u2563\u2551\u2557\u255D\u255C\u255B\u2510"
     u"\u2514\u2534\u252C\u251C\u2500\u253C\u255E\u255F\u255A\u2554\u2569\u2566\u2560\u2550\u256C\u2567"
     u"\u2568\u2564\u2565\u2559\u2558\u2552\u2553\u256B\u256A\u2518\u250C\u2588\u2584\u258C\u2590\u2580"
     u"\u03B1\u00DF\u0393\u03C0\u03A3\u03C3\u00B5\u03C4\u03A6\u0398\u03A9\u03B4\u221E\u03C6\u03B5\u2229"
     u"\u2261\u00B1\u2265\u2264\u2320\u2321\u00F7\u2248\u00B0\u2219\u00B7\u221A\u207F\u00B2\u25A0\u00A0"},
    {"850",
     u"\u00C7\u00FC\u00E9\u00E2\u00E4\u00E0\u00E5\u00E7\u00EA\u00EB\u00E8\u00EF\u00EE\u00EC\u00C4\u00C5"
     u"\u00C9\u00E6\u00C6\u00F4\u00F6\u00F2\u00FB\u00F9\u00FF\u00D6\u00DC\u00F8\u00A3\u00D8\u00D7\u0192"
     u"\u00E1\u00ED\u00F3\u00FA\u00F1\u00D1\u00AA\u00BA\u00BF\u00AE\u00AC\u00BD\u00BC\u00A1\u00AB\u00BB"
     u"\u2591\u2592\u2593\u2502\u2524\u00C1\u00C2\u00C0\u00A9\u2563\u2551\u2557\u255D\u00A2\u00A5\u2510"
     u"\u2514\u2534\u252C\u251C\u2500\u253C\u00E3\u00C3\u255A\u2554\u2569\u2566\u2560\u2550\u256C\u00A4"
     u"\u00F0\u00D0\u00CA\u00CB\u00C8\u0131\u00CD\u00CE\u00CF\u2518\u250C\u2588\u2584\u00A6\u00CC\u2580"
     u"\u00D3\u00DF\u00D4\u00D2\u00F5\u00D5\u00B5\u00FE\u00DE\u00DA\u00DB\u00D9\u00FD\u00DD\u00AF\u00B4"
     u"\u00AD\u00B1\u2017\u00BE\u00B6\u00A7\u00F7\u00B8\u00B0\u00A8\u00B7\u00B9\u00B3\u00B2\u25A0\u00A0"},
}};

}  // namespace

std::optional<Utf16Decoder> Utf16Decoder::For(Bytes head) {
  if (ByteReader(head, ByteOrder::kLittle).U16(0) != kByteOrderMark) return std::nullopt;
  std::optional<Utf16Decoder> best;
  uint64_t fewest = head.size() / 64 + 1;
  for (const CodePage& page : kCodePages) {
    Utf16Decoder trial(page.name, page.upper_half);
    Buffer decoded;
    trial.Decode(head, decoded);
    if (trial.unknown_ >= fewest) continue;
    fewest = trial.unknown_;
    best = Utf16Decoder(page.name, page.upper_half);
  }
  return best;
}

void Utf16Decoder::Decode(Bytes text, Buffer& out) {
  for (const uint8_t byte : text) {
    const std::optional<uint8_t> low = std::exchange(low_byte_, byte);
    if (!low) continue;
    low_byte_.reset();
    const auto character = static_cast<char16_t>(byte << 8 | *low);
    if (character == kByteOrderMark) continue;
    // Latin-1 has control characters where code page 1252 has signs, and is the same otherwise.
    const size_t upper = character < 0xA0 ? 0 : upper_half_.find(character);
    const bool unknown = upper == std::u16string_view::npos;
    unknown_ += unknown ? 1U : 0U;
    out.push_back(unknown ? '?' : static_cast<uint8_t>(character < 0xA0 ? character : 0x80 + upper));
  }
}

}  // namespace pcapmend
