#include "pcapmend/parse/link.h"

#include "pcapmend/format/linktype.h"

namespace pcapmend {

Link::Link(const Interface& described, Format format)
    : interface(described),
      max_caplen(LargestReadableCaplen(format, described.linktype)),
      snaplen(described.LibpcapSnaplen()),
      largest_caplen(std::min(max_caplen, snaplen)),
      has_pseudo_header(HasPseudoHeader(described.linktype)) {
  const uint64_t per_second = TicksPerSecond(interface.resolution).value_or(kMicrosPerSecond);
  if (kNanosPerSecond % per_second != 0) return;
  if (interface.offset_seconds < -kMostRunSeconds || interface.offset_seconds > kMostRunSeconds) return;
  scaled_ticks_end = static_cast<uint64_t>(kMostRunSeconds) * per_second;
  nanos_per_tick = kNanosPerSecond / per_second;
  offset_nanos = interface.offset_seconds * kNanosPerSecond;
}

int64_t Link::UnscaledNanosOf(uint64_t ticks) const {
  const Time time = interface.TimeOf(ticks);
  return std::clamp<int64_t>(time.seconds, -1, kMostRunSeconds) * kNanosPerSecond + time.nanos;
}

}  // namespace pcapmend
