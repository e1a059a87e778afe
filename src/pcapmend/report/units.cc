#include "pcapmend/report/units.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/time/civil_time.h"
#include "pcapmend/report/formatted.h"

namespace pcapmend {

std::string Grouped(uint64_t number) {
  std::string digits = absl::StrCat(number);
  for (size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, 1, ',');
  return digits;
}

std::string Counted(uint64_t number, std::string_view noun) {
  return Formatted("%s %s%s", Grouped(number), noun, number == 1 ? "" : "s");
}

std::string Share(uint64_t part, uint64_t whole) {
  if (part >= whole) return "100%";
  const auto tenths = static_cast<int>(1000 * static_cast<double>(part) / static_cast<double>(whole));
  if (tenths == 0 && part != 0) return "under 0.1%";
  return Formatted("%.1f%%", std::min(tenths, 999) / 10.0);
}

std::string Timestamp(Time time) {
  constexpr int64_t kYear0 = -62'167'219'200;
  constexpr int64_t kYear10000 = 253'402'300'800;
  if (time.seconds < kYear0 || time.seconds >= kYear10000) return absl::StrCat("@", time.seconds);
  // Civil time is all inline, where absl::FormatTime would link the code for time zones.
  const absl::CivilSecond utc = absl::CivilSecond(1970) + time.seconds;
  std::string text = Formatted("%04d-%02d-%02dT%02d:%02d:%02d", utc.year(), utc.month(), utc.day(), utc.hour(),
                               utc.minute(), utc.second());
  if (time.nanos % 1000 != 0) {
    text += Formatted(".%09d", time.nanos);
  } else if (time.nanos != 0) {
    text += Formatted(".%06d", time.nanos / 1000);
  }
  return text + 'Z';
}

std::string Duration(uint64_t milliseconds) {
  const uint64_t seconds = milliseconds / 1000;
  const uint64_t minutes = seconds / 60;
  const uint64_t hours = minutes / 60;
  if (seconds == 0) return Formatted("%d ms", milliseconds);
  if (minutes == 0) return Formatted("%d.%d s", seconds, milliseconds % 1000 / 100);
  if (hours == 0) return Formatted("%d min %d s", minutes, seconds % 60);
  if (hours < 48) return Formatted("%d h %d min", hours, minutes % 60);
  return Counted(hours / 24, "day");
}

}  // namespace pcapmend
