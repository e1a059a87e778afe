#include "pcapmend/format/foreign_text.h"

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"

namespace pcapmend {
namespace {

using enum ForeignKind;
using Words = std::initializer_list<std::string_view>;

constexpr std::string_view kHexDigits = "0123456789abcdef";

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
std::optional<ForeignKind> KindOfPacket(std::string_view digits) {
  const auto has_ethertype_at = [&](size_t offset_bytes) {
    const Words usual = {"0800", "86dd", "0806", "8100"};
    const std::string_view field = digits.substr(std::min(digits.size(), 2 * offset_bytes), 4);
    return std::find(usual.begin(), usual.end(), field) != usual.end();
  };
  if (has_ethertype_at(0) && digits.substr(4).starts_with("00000000")) return kDumpOfLinuxSll2;
  if (has_ethertype_at(14) && digits.starts_with("000")) return kDumpOfLinuxSll;
  if (has_ethertype_at(12)) return kDumpOfEthernet;
  if (digits.starts_with("45") || digits.starts_with("60")) return kDumpOfRawIp;
  return std::nullopt;
}

// Goes by the first packet that shows its link type. With tcpdump -x, one that is not IP says nothing of it.
std::optional<ForeignKind> FindPacketDump(const std::vector<std::string_view>& lines) {
  std::optional<ForeignKind> guess;
  for (size_t i = 0; i + 1 < lines.size(); ++i) {
    const std::optional<Row> first = ParseRow(lines[i]);
    const std::optional<Row> second = ParseRow(lines[i + 1]);
    if (!first || !second || !first->IsAt("") || !second->IsAt("10")) continue;
    if (const std::optional<ForeignKind> kind = KindOfPacket(first->digits + second->digits)) return kind;
    const bool is_as_tshark_prints = first->offset.size() == 4 && first->group_digits == 2;
    if (is_as_tshark_prints) guess = kDumpOfEthernet;
  }
  return guess;
}

}  // namespace

ForeignKind KindOfText(std::string_view text) {
  const std::string lower = absl::AsciiStrToLower(std::string(text));
  if (HasAny(lower, {"<html", "<!doctype html"}) && Split(lower, " \t\r\n").front().starts_with('<')) return kWebPage;

  if (const std::optional<ForeignKind> dump = FindPacketDump(Split(lower, "\r\n"))) return *dump;
  if (HasAny(text, {"listening on ", ", length ", "Flags [", "packets captured"})) return kTcpdumpText;
  return kUnrelated;
}

}  // namespace pcapmend
