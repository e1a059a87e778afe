// Finds the candidates that are off the capture's clock, and tells a clock that was set from other bytes.
#pragma once

#include "pcapmend/recover/candidates.h"

namespace pcapmend {

// Whether a record at `time` is older than the order of the capture's packets allows.
bool IsOlder(const std::optional<Time>& time, const Profile& profile);

// The nodes have their day signs.
void MarkOffClock(const Workspace& workspace, Candidates& candidates);

}  // namespace pcapmend
