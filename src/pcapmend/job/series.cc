#include "pcapmend/job/series.h"

#include <algorithm>
#include <map>
#include <utility>

#include "absl/strings/ascii.h"
#include "pcapmend/io/paths.h"

namespace pcapmend {
namespace {

bool IsDigit(char letter) { return absl::ascii_isdigit(static_cast<unsigned char>(letter)); }
bool IsLower(char letter) { return absl::ascii_islower(static_cast<unsigned char>(letter)); }
bool IsHexDigit(char letter) { return IsDigit(letter) || (letter >= 'a' && letter <= 'f'); }

// Removes the digits that `text` starts with, and gives a key that orders them by value.
std::pair<size_t, std::string_view> TakeNumber(std::string_view& text) {
  std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
  text.remove_prefix(digits.size());
  while (digits.starts_with('0')) digits.remove_prefix(1);
  return {digits.size(), digits};
}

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

std::string WithoutDigits(std::string_view name) {
  std::string rest(name);
  std::erase_if(rest, IsDigit);
  return rest;
}

// split counts in letters, or with -x in hex. At the `last` of these it makes room for more: "xzaaa" follows "xyz".
bool DifferInCounter(std::string_view first, std::string_view second, bool (*is_symbol)(char), char last) {
  constexpr size_t kLongestCounter = 4;
  const size_t shorter_bytes = std::min(first.size(), second.size());
  const bool widened = first.size() + 2 == second.size() || second.size() + 2 == first.size();
  if (first.size() != second.size() && !widened) return false;
  while (!first.empty() && !second.empty() && first.front() == second.front()) {
    first.remove_prefix(1);
    second.remove_prefix(1);
  }
  if (std::min(first.size(), second.size()) == shorter_bytes) return false;  // They share no prefix.
  if (widened && !first.starts_with(last) && !second.starts_with(last)) return false;
  while (!first.empty() && !second.empty() && first.back() == second.back()) {
    first.remove_suffix(1);
    second.remove_suffix(1);
  }
  const auto is_counter = [&](std::string_view part) {
    return part.size() <= kLongestCounter && std::all_of(part.begin(), part.end(), is_symbol);
  };
  return is_counter(first) && is_counter(second);
}

}  // namespace

void SortByCounter(std::vector<std::string>& paths) {
  std::stable_sort(paths.begin(), paths.end(), NaturalLess);
  // split -x counts in hex at a fixed width. So names of one shape trade places until they are in the order of text.
  std::map<std::string, std::vector<size_t>> places_by_shape;
  for (size_t i = 0; i < paths.size(); ++i) {
    std::string shape = paths[i];
    std::replace_if(shape.begin(), shape.end(), IsHexDigit, '0');
    places_by_shape[shape].push_back(i);
  }
  for (const auto& [shape, places] : places_by_shape) {
    std::vector<std::string> names;
    for (const size_t place : places) names.push_back(std::move(paths[place]));
    std::sort(names.begin(), names.end());
    for (size_t i = 0; i < places.size(); ++i) paths[places[i]] = std::move(names[i]);
  }
}

bool AreOfOneSeries(std::string_view first, std::string_view second) {
  if (FolderOf(first) != FolderOf(second)) return false;
  first = BaseName(first);
  second = BaseName(second);
  if (WithoutDigits(first) == WithoutDigits(second)) return true;
  // The extensions of "trace.cap" and "trace.key" are no counter.
  if (HasCaptureExtension(first) != HasCaptureExtension(second)) return false;
  return DifferInCounter(first, second, IsLower, 'z') || DifferInCounter(first, second, IsHexDigit, 'f');
}

}  // namespace pcapmend
