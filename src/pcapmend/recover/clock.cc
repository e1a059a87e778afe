#include "pcapmend/recover/clock.h"

#include <algorithm>
#include <cstdlib>

#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

// Zeros that are read a few bytes out of step take on bytes of a neighbour, which may be the same each time. Those
// land in the upper half of the seconds.
bool MayBeZeros(Time time) { return time.nanos == 0 && static_cast<uint16_t>(time.seconds) == 0; }

}  // namespace

bool IsInOrder(Time from, Time to, const Profile& profile) {
  const int64_t jitter = std::max(kLeastJitterNanos, profile.longest_step_back_nanos);
  return AreNear(from, to) && NanosBetween(to, from) <= jitter;
}

bool AreClose(Time a, Time b) { return std::abs(NanosBetween(a, b)) < kLeastFalseTimeNanos; }

bool IsNearOrPause(Time from, Time to) { return AreNear(from, to) || IsPause(from, to); }

bool CarriesOn(Time from, Time to, const Profile& profile) { return IsInOrder(from, to, profile) || IsPause(from, to); }

int ClockPoints(Time from, Time to, const Profile& profile) {
  if (!AreNear(from, to)) {
    if (IsPause(from, to)) return kPausePoints;
    return profile.jumps.IsUsual() ? 0 : kJumpPoints;
  }
  if (from == to && MayBeZeros(to)) return kZeroTimePoints;
  const int64_t distance = std::abs(NanosBetween(from, to));
  const auto reaches = [&](const ClockStep& step) { return distance <= step.most_nanos; };
  const ClockStep& step = *std::find_if(kClockSteps.begin(), kClockSteps.end(), reaches);
  const int points = IsDated(to) ? step.dated_points : step.undated_points;
  return IsInOrder(from, to, profile) ? points : points + kStepBackPoints;
}

}  // namespace pcapmend
