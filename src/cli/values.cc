#include "cli/values.h"

#include <algorithm>
#include <charconv>

#include "absl/strings/ascii.h"
#include "pcapmend/format/linktype.h"

namespace pcapmend::cli {
namespace {

// Insertions, deletions, substitutions and swaps of neighbours that turn `from` into `to`.
size_t EditDistance(std::string_view from, std::string_view to) {
  std::vector<std::vector<size_t>> cost(from.size() + 1, std::vector<size_t>(to.size() + 1));
  for (size_t i = 0; i <= from.size(); ++i) {
    for (size_t j = 0; j <= to.size(); ++j) {
      size_t& least = cost[i][j] = std::max(i, j);
      if (i == 0 || j == 0) continue;
      least = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + (from[i - 1] != to[j - 1])});
      if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1]) {
        least = std::min(least, cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost.back().back();
}

std::string_view WithoutDashes(std::string_view word) {
  return word.substr(std::min(word.size(), word.find_first_not_of('-')));
}

}  // namespace

std::optional<uint64_t> ParseCount(std::string_view text) {
  uint64_t count = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), count);
  if (error != std::errc() || end != text.end()) return std::nullopt;
  return count;
}

std::optional<uint64_t> ParseSize(std::string_view text) {
  const size_t digits = std::min(text.size(), text.find_first_not_of("0123456789"));
  const std::optional<uint64_t> count = ParseCount(text.substr(0, digits));
  const std::string unit = absl::AsciiStrToLower(std::string(text.substr(digits)));
  if (!count || unit.empty() || unit == "b") return count;
  const size_t power = std::string_view("kmgt").find(unit.front());
  const std::string rest = unit.substr(1);
  if (power == std::string_view::npos || (!rest.empty() && rest != "b" && rest != "ib")) return std::nullopt;
  const size_t shift = 10 * (power + 1);
  if (*count > UINT64_MAX >> shift) return std::nullopt;
  return *count << shift;
}

bool AppendLinktypes(std::string_view text, std::vector<uint16_t>& linktypes) {
  for (size_t start = 0; start <= text.size();) {
    const size_t end = std::min(text.size(), text.find(',', start));
    const std::optional<uint16_t> linktype = ParseLinktype(text.substr(start, end - start));
    if (!linktype) return false;
    linktypes.push_back(*linktype);
    start = end + 1;
  }
  return true;
}

std::optional<std::string> Nearest(std::string_view word, const std::vector<std::string>& known) {
  // With more than one slip in three letters, or a shorter part than this, a match is chance.
  constexpr size_t kLettersForEachSlip = 3;
  constexpr size_t kShortestPart = 3;
  const std::string bare = absl::AsciiStrToLower(std::string(WithoutDashes(word)));
  std::optional<std::string> nearest;
  size_t least = bare.size() / kLettersForEachSlip + 1;
  for (const std::string& candidate : known) {
    const size_t distance = EditDistance(bare, WithoutDashes(candidate));
    if (distance < least) nearest = candidate;
    least = std::min(least, distance);
  }
  for (const std::string& candidate : known) {
    if (!nearest && bare.size() >= kShortestPart && candidate.find(bare) != std::string::npos) nearest = candidate;
  }
  return nearest;
}

}  // namespace pcapmend::cli
