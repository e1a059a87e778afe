// The ranges of time that have the same note. It is given where a capture enters the range, not for each packet.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "pcapmend/diagnostics/catalogue.h"
#include "pcapmend/format/capture.h"

namespace pcapmend {

struct Era {
  Time start;
  Time end;
  std::optional<Code> note;
};

// The usual one comes first.
inline constexpr std::array<Era, 5> kEras = {{{{kYear1990, 0}, {kYear2038, 0}, std::nullopt},
                                              {{0, 1}, {kYear1990, 0}, Code::kTimeBefore1990},
                                              {{0, 0}, {0, 1}, Code::kTimeZero},
                                              {{INT64_MIN, 0}, {0, 0}, Code::kTimeBefore1990},
                                              {{kYear2038, 0}, {INT64_MAX, 0}, Code::kTimeAfter2038}}};

inline const Era& EraOf(Time time) {
  for (const Era& era : kEras) {
    if (time >= era.start && time < era.end) return era;
  }
  return kEras.back();
}

}  // namespace pcapmend
