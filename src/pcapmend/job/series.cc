#include "pcapmend/job/series.h"

#include <algorithm>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "pcapmend/io/paths.h"

namespace pcapmend {
namespace {

bool IsDigit(char letter) { return absl::ascii_isdigit(static_cast<unsigned char>(letter)); }
bool IsLower(char letter) { return absl::ascii_islower(static_cast<unsigned char>(letter)); }

// Removes the digits that `text` starts with, and gives a key that orders them by value.
std::pair<size_t, std::string_view> TakeNumber(std::string_view& text) {
  std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
  text.remove_prefix(digits.size());
  while (digits.starts_with('0')) digits.remove_prefix(1);
  return {digits.size(), digits};
}

std::string WithoutDigits(std::string_view name) {
  std::string rest(name);
  std::erase_if(rest, IsDigit);
  return rest;
}

// split counts in letters. After "xyz" it makes room for more, and continues with "xzaaa".
bool DifferInLetterCounter(std::string_view first, std::string_view second) {
  constexpr size_t kLongestCounter = 4;
  const size_t shorter_bytes = std::min(first.size(), second.size());
  const bool widened = first.size() + 2 == second.size() || second.size() + 2 == first.size();
  if (first.size() != second.size() && !widened) return false;
  while (!first.empty() && !second.empty() && first.front() == second.front()) {
    first.remove_prefix(1);
    second.remove_prefix(1);
  }
  if (std::min(first.size(), second.size()) == shorter_bytes) return false;  // They share no prefix.
  if (widened && !first.starts_with('z') && !second.starts_with('z')) return false;
  while (!first.empty() && !second.empty() && first.back() == second.back()) {
    first.remove_suffix(1);
    second.remove_suffix(1);
  }
  const auto is_counter = [](std::string_view part) {
    return part.size() <= kLongestCounter && std::all_of(part.begin(), part.end(), IsLower);
  };
  return is_counter(first) && is_counter(second);
}

}  // namespace

bool NaturalLess(std::string_view first, std::string_view second) {
  while (!first.empty() && !second.empty()) {
    if (IsDigit(first.front()) && IsDigit(second.front())) {
      const auto first_number = TakeNumber(first);
      const auto second_number = TakeNumber(second);
      if (first_number != second_number) return first_number < second_number;
    } else if (first.front() != second.front()) {
      return first < second;
    } else {
      first.remove_prefix(1);
      second.remove_prefix(1);
    }
  }
  return first.size() < second.size();
}

bool AreOfOneSeries(std::string_view first, std::string_view second) {
  if (FolderOf(first) != FolderOf(second)) return false;
  first = BaseName(first);
  second = BaseName(second);
  return WithoutDigits(first) == WithoutDigits(second) || DifferInLetterCounter(first, second);
}

}  // namespace pcapmend
