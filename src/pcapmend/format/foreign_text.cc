#include "pcapmend/format/foreign_text.h"

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

namespace pcapmend {
namespace {

using enum ForeignKind;
using Words = std::initializer_list<std::string_view>;

constexpr std::string_view kHexDigits = "0123456789abcdef";

// Classic pcap in both byte orders and time units, its modified form, pcapng, gzip, zstd and xz.
bool StartsWithMagicInHex(std::string_view digits) {
  const Words magics = {"d4c3b2a1", "a1b2c3d4", "4d3cb2a1", "a1b23c4d", "34cdb2a1",
                        "a1b2cd34", "0a0d0d0a", "1f8b08",   "28b52ffd", "fd377a58"};
  return std::any_of(magics.begin(), magics.end(), [&](std::string_view magic) { return digits.starts_with(magic); });
}

// The same magics, as far as they fill whole digits of base64.
bool StartsWithMagicInBase64(std::string_view text) {
  const Words magics = {"1MOyo", "obLD1", "TTyyo", "obI8T", "NM2yo", "obLNN", "Cg0NC", "H4sI", "KLUv/", "/Td6W"};
  return std::any_of(magics.begin(), magics.end(), [&](std::string_view magic) { return text.starts_with(magic); });
}

bool HasAny(std::string_view text, Words words) {
  return std::any_of(words.begin(), words.end(),
                     [&](std::string_view word) { return text.find(word) != std::string_view::npos; });
}

// Leaves out empty parts.
std::vector<std::string_view> Split(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> parts;
  for (size_t start = 0; start < text.size();) {
    const size_t end = std::min(text.size(), text.find_first_of(separators, start));
    if (end > start) parts.push_back(text.substr(start, end - start));
    start = end + 1;
  }
  return parts;
}

std::string Lower(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  }
  return lower;
}

bool IsHex(std::string_view word) { return word.find_first_not_of(kHexDigits) == std::string_view::npos; }

// A line of a hex dump, such as "00000010: 0000 0400 0100 0000  ........".
struct Row {
  std::string_view offset;  // as it is written, with any "0x" and ":"
  size_t group_digits = 0;
  std::string digits;

  // Whether the offset is `value`, which is written without leading zeros.
  bool IsAt(std::string_view value) const {
    std::string_view number = offset;
    if (number.starts_with("0x")) number.remove_prefix(2);
    if (number.ends_with(':')) number.remove_suffix(1);
    return number.size() >= 4 && number.substr(std::min(number.size(), number.find_first_not_of('0'))) == value;
  }
};

std::optional<Row> ParseRow(std::string_view line) {
  const std::vector<std::string_view> words = Split(line, " \t");
  if (words.size() < 3) return std::nullopt;
  Row row{.offset = words[0], .group_digits = words[1].size()};
  for (size_t i = 1; i < words.size(); ++i) {
    if (words[i].size() != row.group_digits || !IsHex(words[i])) break;
    row.digits += words[i];
  }
  if (row.digits.empty()) return std::nullopt;
  return row;
}

// tcpdump -xx starts a packet at its link header, and -x at its IP header. Only the bytes tell which.
ForeignKind KindOfTcpdumpBytes(std::string_view digits) {
  const auto has_ethertype_at = [&](size_t offset_bytes) {
    const Words usual = {"0800", "86dd", "0806", "8100"};
    const std::string_view field = digits.substr(std::min(digits.size(), 2 * offset_bytes), 4);
    return std::find(usual.begin(), usual.end(), field) != usual.end();
  };
  if (has_ethertype_at(0) && digits.substr(4).starts_with("00000000")) return kTcpdumpLinuxSll2;
  if (has_ethertype_at(14) && digits.starts_with("000")) return kTcpdumpLinuxSll;
  if (has_ethertype_at(12)) return kTcpdumpEthernet;
  if (digits.starts_with("45") || digits.starts_with('6')) return kTcpdumpRawIp;
  return kTcpdumpText;
}

// `first` is at offset 0, and `second` follows it.
std::optional<ForeignKind> KindOfDump(const Row& first, const Row& second) {
  if (!first.IsAt("") || !second.IsAt("10")) return std::nullopt;
  if (first.offset.starts_with("0x")) return KindOfTcpdumpBytes(first.digits);
  const bool of_file = StartsWithMagicInHex(first.digits);
  if (first.offset.ends_with(':')) return of_file ? kXxdDump : kUnrelated;
  if (first.group_digits != 2) return std::nullopt;
  return of_file ? kByteDump : kPacketDump;
}

std::optional<ForeignKind> FindDump(const std::vector<std::string_view>& lines) {
  for (size_t i = 0; i + 1 < lines.size(); ++i) {
    const std::optional<Row> first = ParseRow(lines[i]);
    const std::optional<Row> second = ParseRow(lines[i + 1]);
    if (!first || !second) continue;
    const std::optional<ForeignKind> kind = KindOfDump(*first, *second);
    // With tcpdump -x, a packet that is not IP says nothing of the link type. A later one may.
    if (kind && kind != kTcpdumpText) return kind;
  }
  return std::nullopt;
}

}  // namespace

ForeignKind KindOfText(std::string_view text) {
  const std::string lower = Lower(text);
  if (HasAny(lower, {"<html", "<!doctype html"}) && Split(lower, " \t\r\n").front().starts_with('<')) return kWebPage;

  // certutil -encode puts a line of dashes first.
  for (const std::string_view line : Split(text, "\r\n")) {
    if (line.starts_with("-----")) continue;
    if (StartsWithMagicInBase64(line)) return kBase64;
    break;
  }

  std::string digits;
  for (const std::string_view word : Split(lower, " \t\r\n")) digits += word;
  if (IsHex(digits) && StartsWithMagicInHex(digits)) return kPlainHex;

  if (const std::optional<ForeignKind> dump = FindDump(Split(lower, "\r\n"))) return *dump;
  if (HasAny(text, {"listening on ", ", length ", "Flags [", "packets captured"})) return kTcpdumpText;
  return kUnrelated;
}

}  // namespace pcapmend
