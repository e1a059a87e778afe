// Numbers, sizes and times as people read them, whatever the locale.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "pcapmend/format/capture.h"

namespace pcapmend {

// "1,234,567"
std::string Grouped(uint64_t number);

// "1 packet", "2,000 packets"
std::string Counted(uint64_t number, std::string_view noun);

// "99.2%", rounded down, so that only the whole is "100%".
std::string Share(uint64_t part, uint64_t whole);

// RFC 3339 in UTC, with as many of 0, 6 or 9 decimals as the time needs. Outside the years 0 to 9999 it is "@" and
// the whole seconds since 1970, as date(1) takes them.
std::string Timestamp(Time time);

// "250 ms", "12.5 s", "3 h 20 min"
std::string Duration(uint64_t milliseconds);

}  // namespace pcapmend
