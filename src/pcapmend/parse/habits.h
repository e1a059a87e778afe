// What the good records of this capture have looked like. Recovery weighs candidates against it.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/format/capture.h"

namespace pcapmend {

// Whether two clock readings lie within a day. Real captures jump further only now and then.
constexpr bool AreNear(Time a, Time b) {
  return a.seconds - b.seconds <= kSecondsPerDay && b.seconds - a.seconds <= kSecondsPerDay;
}

// Whether a clock reading is one that zeros and small numbers in a payload do not give by chance.
constexpr bool IsDated(Time time) { return time.seconds >= int64_t{1} << 24; }

constexpr bool IsThisEra(std::optional<Time> time) {
  return time && time->seconds >= kYear1990 && time->seconds < kYear2038;
}

// `to` less `from`, but no more than a few days either way.
constexpr int64_t NanosBetween(Time from, Time to) {
  const int64_t seconds = std::clamp(to.seconds - from.seconds, -4 * kSecondsPerDay, 4 * kSecondsPerDay);
  return seconds * kNanosPerSecond + to.nanos - from.nanos;
}

// Packets from several queues arrive out of order by about this much, even where none has yet.
inline constexpr int64_t kLeastJitterNanos = 1'000'000;

struct Habits {
  std::optional<Time> first_time;
  std::optional<Time> previous_time;
  int64_t longest_step_back_nanos = 0;
  uint32_t largest_caplen = 0;
  uint32_t slice_caplen = 0;     // of the last packet that was cut below the snaplen
  bool odd_fractions = false;    // a fraction was a second or more
  bool short_originals = false;  // an original length was below the captured one

  bool damaged = false;  // the framing has been lost before

  // Of the first few packets.
  unsigned examined = 0;
  unsigned recognised = 0;
  unsigned good_checksums = 0;
  unsigned bad_checksums = 0;
  bool line_feeds = false;  // came through untranslated

  bool ExpectsEvidence() const { return examined >= 2 && recognised * 8 >= examined * 7; }
  bool TrustsChecksums() const { return good_checksums >= 3 && bad_checksums == 0; }

  // A step back of up to this much is taken for packets out of order.
  int64_t JitterNanos() const { return std::max(kLeastJitterNanos, longest_step_back_nanos); }

  // Whether the two lengths of a packet are as this capture has them.
  bool LengthsAgree(uint32_t caplen, uint32_t original, uint32_t snaplen) const {
    return caplen != 0 && (caplen == original || (caplen < original && (caplen == snaplen || caplen == slice_caplen)));
  }
};

}  // namespace pcapmend
