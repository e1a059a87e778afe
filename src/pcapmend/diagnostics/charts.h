// The report's two histograms. Their cells double in width whenever the range outgrows them.
#pragma once

#include "pcapmend/diagnostics/ledger.h"
#include "pcapmend/diagnostics/report.h"

namespace pcapmend {

inline constexpr uint64_t kMostChartCells = 256;

// Widens the map to cover `region`, which is not empty, and counts its bytes.
void ChartRegion(Histogram<MapCell>& map, Region region);

void ChartPacket(Histogram<TimelineCell>& timeline, Time time, bool follows_gap);

}  // namespace pcapmend
