#include "pcapmend/parse/packet_times.h"

#include <algorithm>

#include "pcapmend/parse/eras.h"
#include "pcapmend/parse/profile.h"

namespace pcapmend {

void CheckTime(Time time, std::optional<Time> previous, Region place, Log& log) {
  const Era& era = EraOf(time);
  if (era.note && (!previous || &era != &EraOf(*previous))) {
    log.Add(*era.note, place, "from this packet on, at {} seconds since 1970",
            {static_cast<uint64_t>(std::max<int64_t>(time.seconds, 0))});
  }
  if (!previous) return;
  if (time < *previous) {
    const int64_t nanos = NanosBetween(time, *previous);
    const auto seconds = static_cast<uint64_t>(previous->seconds - time.seconds);
    if (nanos < int64_t{10} * kNanosPerSecond) {
      log.Add(Code::kTimeBackwards, place, "by {} microseconds", {static_cast<uint64_t>(nanos + 999) / 1000});
    } else {
      log.Add(Code::kTimeBackwards, place, "by {} seconds", {seconds});
    }
  } else if (!AreNear(time, *previous)) {
    log.Add(Code::kTimeJump, place, "by {} seconds", {static_cast<uint64_t>(time.seconds - previous->seconds)});
  }
}

}  // namespace pcapmend
