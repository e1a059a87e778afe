#include "pcapmend/bundle/series.h"

#include <algorithm>
#include <map>
#include <optional>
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

constexpr std::string_view kDecimal = "0123456789";
constexpr std::string_view kHex = "0123456789abcdef";
constexpr std::string_view kLetters = "abcdefghijklmnopqrstuvwxyz";

size_t SharedPrefixSize(std::string_view first, std::string_view second) {
  return static_cast<size_t>(std::mismatch(first.begin(), first.end(), second.begin(), second.end()).first -
                             first.begin());
}

std::optional<uint64_t> ValueOf(std::string_view counter, std::string_view symbols) {
  constexpr size_t kLongestCounter = 12;  // so that 64 bits hold it
  if (counter.size() > kLongestCounter) return std::nullopt;
  uint64_t value = 0;
  for (const char symbol : counter) {
    const size_t digit = symbols.find(symbol);
    if (digit == std::string_view::npos) return std::nullopt;
    value = value * symbols.size() + digit;
  }
  return value;
}

std::string Spelt(uint64_t value, std::string_view symbols, size_t width) {
  std::string counter;
  for (; value != 0 || counter.size() < width; value /= symbols.size()) counter += symbols[value % symbols.size()];
  return {counter.rbegin(), counter.rend()};
}

double SecondsBetween(Time from, Time to) {
  constexpr double kSecondsPerNano = 1e-9;
  const auto seconds = [](Time time) { return static_cast<double>(time.seconds) + time.nanos * kSecondsPerNano; };
  return seconds(to) - seconds(from);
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

std::string WithoutStamp(std::string_view name) {
  constexpr size_t kStampDigits = 14;
  const size_t start = name.rfind('_');
  const size_t end = std::min(name.find_first_not_of(kDecimal, start + 1), name.size());
  const bool has_stamp =
      start != std::string_view::npos && start != 0 && IsDigit(name[start - 1]) && end - start == 1 + kStampDigits;
  return has_stamp ? std::string(name).erase(start, end - start) : std::string(name);
}

CounterGap CounterStep(std::string_view first, std::string_view second) {
  if (first.size() + 2 == second.size()) return {};  // split has widened its counter
  size_t start = SharedPrefixSize(first, second);
  // "part9" and "part11" share no digit, but "part1" and "part10" do.
  while (first.size() != second.size() && start != 0 && IsDigit(first[start - 1])) --start;
  size_t shared_end = 0;
  const auto from_end = [&](std::string_view name) { return name[name.size() - 1 - shared_end]; };
  while (start + shared_end < std::min(first.size(), second.size()) && from_end(first) == from_end(second))
    ++shared_end;
  while (shared_end != 0 && IsDigit(first[first.size() - shared_end])) --shared_end;
  const std::string_view from = first.substr(start, first.size() - start - shared_end);
  const std::string_view to = second.substr(start, second.size() - start - shared_end);

  // The names do not say how they count, so the way with the fewest missing wins.
  std::optional<CounterGap> fewest;
  for (const std::string_view symbols : {kDecimal, kHex, kLetters}) {
    const std::optional<uint64_t> before = ValueOf(from, symbols);
    const std::optional<uint64_t> after = ValueOf(to, symbols);
    if (!before || !after || *after <= *before) continue;
    if (fewest && fewest->missing <= *after - *before - 1) continue;
    std::string name(first);
    fewest = {*after - *before - 1, name.replace(start, from.size(), Spelt(*before + 1, symbols, from.size()))};
  }
  return fewest.value_or(CounterGap());
}

std::string SeriesName(std::string_view first, std::string_view second) {
  constexpr std::string_view kSeparators = "._- ";
  if (first == second) return std::string(first);
  const std::string_view whole = BaseName(first);
  std::string_view name = whole.substr(0, SharedPrefixSize(whole, BaseName(second)));
  if (name.size() < whole.size() && IsLower(whole[name.size()])) {
    // split's counters have two letters, or three.
    const size_t separator = name.find_last_of(kSeparators);
    if (separator != std::string_view::npos && name.size() - separator <= 3) name = name.substr(0, separator);
  } else if (name.size() < whole.size()) {
    name = name.substr(0, name.find_last_not_of(kDecimal) + 1);
  }
  name = name.substr(0, name.find_last_not_of(kSeparators) + 1);
  return std::string(name.empty() ? first : first.substr(0, first.size() - whole.size() + name.size()));
}

bool FollowInTime(std::vector<TimeSpan> spans) {
  std::sort(spans.begin(), spans.end(), [](const TimeSpan& a, const TimeSpan& b) { return a.earliest < b.earliest; });
  // The queues of a network card deliver packets a little out of order.
  constexpr double kDisorderSeconds = 0.001;
  size_t seamless = 0;
  for (size_t i = 1; i < spans.size(); ++i) {
    const TimeSpan& before = spans[i - 1];
    const double pause = SecondsBetween(before.latest, spans[i].earliest);
    if (pause < -kDisorderSeconds) return false;
    if (pause < SecondsBetween(before.earliest, before.latest)) ++seamless;
  }
  return seamless != 0 && 2 * seamless >= spans.size();
}

}  // namespace pcapmend
