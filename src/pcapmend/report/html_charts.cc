#include "pcapmend/report/html_charts.h"

#include <algorithm>
#include <cmath>

#include "pcapmend/report/formatted.h"
#include "pcapmend/report/units.h"
#include "pcapmend/report/wording.h"

namespace pcapmend {
namespace {

// A lane's own coordinates, which the page stretches. The stroke is not stretched, and keeps a thin bar visible.
constexpr uint64_t kLaneWidth = 2000;
constexpr uint64_t kLaneHeight = 100;

// The least height of a bar that stands for damage, so that a single byte shows.
constexpr uint64_t kLeastDamageHeight = 40;

// The least height of a bar of packets, so that a lone packet differs from silence.
constexpr uint64_t kLeastPacketHeight = 3;

uint64_t Scale(uint64_t part, uint64_t whole, uint64_t range) {
  if (part >= whole) return range;
  return static_cast<uint64_t>(
      std::round(static_cast<double>(part) / static_cast<double>(whole) * static_cast<double>(range)));
}

uint64_t Height(uint64_t part, uint64_t whole, uint64_t least) {
  return part == 0 ? 0 : least + Scale(part, whole, kLaneHeight - least);
}

// Bars over the range [0, extent), as one SVG path.
class Lane {
 public:
  explicit Lane(uint64_t extent) : extent_(extent) {}

  void AddBar(uint64_t begin, uint64_t length, uint64_t height) {
    if (height == 0) return;
    const uint64_t left = Scale(begin, extent_, kLaneWidth);
    const uint64_t right = Scale(begin + std::min(length, extent_), extent_, kLaneWidth);
    if (left != last_right_) path_ += Formatted("%sM%d %d", Closing(), left, kLaneHeight);
    if (left != last_right_ || height != last_height_) {
      if (left == last_right_) path_ += Formatted("H%d", left);
      path_ += Formatted("V%d", kLaneHeight - height);
    }
    last_right_ = right;
    last_height_ = height;
  }

  // `label` and `figure` are markup. With a `target` the whole lane is a link to it.
  std::string Html(std::string_view kind, std::string_view label, std::string_view figure,
                   std::string_view target = "") const {
    const std::string content = Formatted(
        R"(<b>%s</b><svg viewBox="0 0 %d %d" preserveAspectRatio="none" aria-hidden="true"><path d="%s%s"/></svg><i>%s</i>)",
        label, kLaneWidth, kLaneHeight, path_, Closing(), figure);
    if (target.empty()) return Formatted("<div class=\"lane %s\">%s</div>\n", kind, content);
    return Formatted("<a class=\"lane %s\" href=\"#%s\">%s</a>\n", kind, target, content);
  }

 private:
  std::string Closing() const { return path_.empty() ? "" : Formatted("H%dV%dz", last_right_, kLaneHeight); }

  uint64_t extent_;
  uint64_t last_right_ = UINT64_MAX;
  uint64_t last_height_ = 0;
  std::string path_;
};

std::string Axis(std::string_view left, std::string_view right) {
  return Formatted("<div class=\"lane axis\"><p><span>%s</span><span>%s</span></p></div>\n", left, right);
}

// A narrow page can break it between the day and the hour.
std::string AxisTime(Time time) {
  std::string text = Timestamp(time);
  std::replace(text.begin(), text.end(), 'T', ' ');
  return text;
}

std::string Chart(std::string_view kind, std::string_view title, std::string_view lanes, std::string_view caption) {
  return Formatted("<h2>%s</h2>\n<figure class=\"%s\">\n%s<figcaption>%s</figcaption></figure>\n", title, kind, lanes,
                   caption);
}

std::string LedgerLanes(const Report& report, uint64_t extent) {
  Lane kept(extent);
  Lane changed(extent);
  Lane dropped(extent);
  uint64_t begin = 0;
  for (const MapCell& cell : report.map.cells) {
    if (begin >= extent) break;
    const uint64_t size = std::min(report.map.cell_width, extent - begin);
    kept.AddBar(begin, size, Height(size - std::min(size, cell.changed_bytes + cell.dropped_bytes), size, 0));
    changed.AddBar(begin, size, Height(cell.changed_bytes, size, kLeastDamageHeight));
    dropped.AddBar(begin, size, Height(cell.dropped_bytes, size, kLeastDamageHeight));
    begin += size;
  }
  return kept.Html("kept", "kept", Counted(report.bytes.kept, "byte")) +
         changed.Html("changed", "changed", Counted(report.bytes.changed, "byte")) +
         dropped.Html("dropped", "dropped", Counted(report.bytes.dropped, "byte"));
}

std::string FindingLane(const Finding& finding, uint64_t extent, std::string_view id_prefix) {
  Lane lane(extent);
  uint64_t drawn = 0;
  for (const Place& place : finding.places) {
    if (place.layer || !place.file.empty()) continue;  // Its offset counts in other bytes than the map does.
    lane.AddBar(place.offset, place.length, kLaneHeight);
    ++drawn;
  }
  if (drawn == 0) return "";
  const CodeInfo& info = Describe(finding.code);
  const std::string figure =
      drawn == finding.count ? Counted(drawn, "place") : Grouped(drawn) + " of " + Grouped(finding.count);
  return lane.Html(Name(info.severity), info.name, figure, Formatted("%s%s", id_prefix, info.name));
}

}  // namespace

std::string HtmlMap(const Report& report, std::string_view id_prefix) {
  if (report.map.cells.empty()) return "";
  const bool layered = !report.layers.empty() && report.layers.back().output_bytes != 0;
  const uint64_t extent = layered ? report.layers.back().output_bytes : report.bytes.input;
  std::string lanes = LedgerLanes(report, extent) + Axis("0", Counted(extent, "byte"));
  for (const Finding* finding : GravestFirst(report)) lanes += FindingLane(*finding, extent, id_prefix);
  return Chart(
      "map", "Map of the file", lanes,
      Formatted("Each column stands for %s%s. Small faults are drawn larger than they are.",
                Counted(report.map.cell_width, "byte"), layered ? " of the capture, once its layers are undone" : ""));
}

std::string HtmlTimeline(const Report& report) {
  const std::vector<TimelineCell>& cells = report.timeline.cells;
  if (cells.empty() || !report.earliest || !report.latest) return "";
  uint64_t peak = 0;
  for (const TimelineCell& cell : cells) peak = std::max(peak, cell.packets);
  Lane packets(cells.size());
  Lane gaps(cells.size());
  uint64_t gap_count = 0;
  for (size_t i = 0; i < cells.size(); ++i) {
    packets.AddBar(i, 1, Height(cells[i].packets, peak, kLeastPacketHeight));
    gaps.AddBar(i, 1, cells[i].gaps == 0 ? 0 : kLaneHeight);
    gap_count += cells[i].gaps;
  }
  const std::string lanes = packets.Html("packets", "packets", "up to " + Grouped(peak)) +
                            gaps.Html("dropped", "gaps", Counted(gap_count, "gap")) +
                            Axis(AxisTime(*report.earliest), AxisTime(*report.latest));
  return Chart("timeline", "Timeline", lanes,
               Formatted("Each column stands for %s. A gap is drawn at the first packet after lost bytes.",
                         Duration(report.timeline.cell_width)));
}

}  // namespace pcapmend
