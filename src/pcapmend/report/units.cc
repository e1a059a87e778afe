#include "pcapmend/report/units.h"

#include <chrono>

#include "pcapmend/diagnostics/log.h"

namespace pcapmend {
namespace {

std::string ZeroPadded(int64_t number, size_t width) {
  const std::string digits = std::to_string(number);
  return std::string(width - std::min(width, digits.size()), '0') + digits;
}

}  // namespace

std::string Grouped(uint64_t number) {
  std::string digits = std::to_string(number);
  for (size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, 1, ',');
  return digits;
}

std::string Counted(uint64_t number, std::string_view noun) {
  return Substitute(number == 1 ? "{} {}" : "{} {}s", {Grouped(number), noun});
}

std::string Timestamp(Time time) {
  constexpr int64_t kYear0 = -62'167'219'200;
  constexpr int64_t kYear10000 = 253'402'300'800;
  if (time.seconds < kYear0 || time.seconds >= kYear10000) return '@' + std::to_string(time.seconds);
  const std::chrono::sys_seconds instant{std::chrono::seconds(time.seconds)};
  const auto midnight = std::chrono::floor<std::chrono::days>(instant);
  const std::chrono::year_month_day date(midnight);
  const int64_t second = (instant - midnight).count();
  std::string fraction;
  if (time.nanos != 0) fraction = '.' + ZeroPadded(time.nanos, 9).substr(0, time.nanos % 1000 == 0 ? 6 : 9);
  return Substitute("{}-{}-{}T{}:{}:{}{}Z",
                    {ZeroPadded(static_cast<int>(date.year()), 4), ZeroPadded(static_cast<unsigned>(date.month()), 2),
                     ZeroPadded(static_cast<unsigned>(date.day()), 2), ZeroPadded(second / 3600, 2),
                     ZeroPadded(second / 60 % 60, 2), ZeroPadded(second % 60, 2), fraction});
}

std::string Duration(uint64_t milliseconds) {
  const uint64_t seconds = milliseconds / 1000;
  const uint64_t minutes = seconds / 60;
  const uint64_t hours = minutes / 60;
  if (seconds == 0) return Substitute("{} ms", {milliseconds});
  if (minutes == 0) return Substitute("{}.{} s", {seconds, milliseconds % 1000 / 100});
  if (hours == 0) return Substitute("{} min {} s", {minutes, seconds % 60});
  if (hours < 48) return Substitute("{} h {} min", {hours, minutes % 60});
  return Counted(hours / 24, "day");
}

void AppendItem(std::string& list, std::string_view item, std::string_view separator) {
  if (!list.empty()) list += separator;
  list += item;
}

}  // namespace pcapmend
