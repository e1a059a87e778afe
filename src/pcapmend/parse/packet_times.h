// Notes where a packet's time steps back, jumps, or enters years in which no capture is made.
#pragma once

#include <optional>

#include "pcapmend/diagnostics/log.h"

namespace pcapmend {

void CheckTime(Time time, std::optional<Time> previous, Region place, Log& log);

}  // namespace pcapmend
