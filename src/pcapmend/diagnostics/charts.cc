#include "pcapmend/diagnostics/charts.h"

#include <algorithm>

namespace pcapmend {
namespace {

void Merge(MapCell& sum, const MapCell& cell) {
  sum.changed_bytes += cell.changed_bytes;
  sum.dropped_bytes += cell.dropped_bytes;
}

void Merge(TimelineCell& sum, const TimelineCell& cell) {
  sum.packets += cell.packets;
  sum.gaps += cell.gaps;
}

// Makes the histogram cover `value`, and returns the index of its cell. Cells start at multiples of their width.
template <typename Cell>
size_t Cover(Histogram<Cell>& chart, uint64_t value) {
  const uint64_t start = chart.cells.empty() ? value : static_cast<uint64_t>(chart.start);
  const uint64_t end = start + chart.cells.size() * chart.cell_width;
  if (value >= start && value < end) return (value - start) / chart.cell_width;
  const uint64_t low = std::min(start, value);
  const uint64_t high = std::max(end, value + 1) - 1;
  uint64_t width = chart.cell_width;
  while (high / width - low / width >= kMostChartCells) width *= 2;
  std::vector<Cell> cells(high / width - low / width + 1);
  for (size_t i = 0; i < chart.cells.size(); ++i) {
    Merge(cells[(start + i * chart.cell_width) / width - low / width], chart.cells[i]);
  }
  chart = {static_cast<int64_t>(low / width * width), width, std::move(cells)};
  return value / width - low / width;
}

}  // namespace

void ChartRegion(Histogram<MapCell>& map, Region region) {
  const uint64_t end = region.offset + region.length;
  Cover(map, 0);
  Cover(map, end - 1);
  if (region.fate == Region::Fate::kKept) return;
  for (uint64_t at = region.offset; at < end;) {
    MapCell& cell = map.cells[at / map.cell_width];
    const uint64_t next = std::min(end, (at / map.cell_width + 1) * map.cell_width);
    (region.fate == Region::Fate::kChanged ? cell.changed_bytes : cell.dropped_bytes) += next - at;
    at = next;
  }
}

void ChartPacket(Histogram<TimelineCell>& timeline, Time time, bool follows_gap) {
  constexpr int64_t kYear10000 = 253'402'300'800;
  const auto seconds = static_cast<uint64_t>(std::clamp<int64_t>(time.seconds, 0, kYear10000));
  const size_t index = Cover(timeline, seconds * 1000 + time.nanos / 1'000'000);
  Merge(timeline.cells[index], {1, follows_gap ? 1U : 0U});
}

}  // namespace pcapmend
