// Finds the damage that leaves the lengths whole: steps of the best path whose headers are unlike the others.
#pragma once

#include <cstdint>

#include "pcapmend/recover/path.h"

namespace pcapmend {

void MarkOddSteps(const Workspace& workspace, Path& path);

// Whether the settled part of a path that should start at `from` shows other damage than a cut end.
bool HasFault(const Path& path, uint64_t from, const Profile& profile);

}  // namespace pcapmend
