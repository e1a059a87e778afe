#include "fuzz/difference.h"

#include <algorithm>
#include <tuple>

namespace pcapmend::fuzz {
namespace {

auto Key(const Place& it) { return std::tie(it.offset, it.length, it.packet, it.detail, it.layer); }
auto Key(const Finding& it) { return std::tie(it.code, it.count, it.changed_bytes, it.dropped_bytes); }
auto Key(const ByteLedger& it) { return std::tie(it.input, it.kept, it.changed, it.dropped); }
auto Key(const Layer& it) { return std::tie(it.name, it.input_bytes, it.undecoded_bytes, it.output_bytes); }
auto Key(const Inference& it) { return std::tie(it.field, it.value, it.evidence); }
auto Key(const MapCell& it) { return std::tie(it.changed_bytes, it.dropped_bytes); }
auto Key(const TimelineCell& it) { return std::tie(it.packets, it.gaps); }
auto Key(const WrittenFile& it) { return std::tie(it.format, it.linktype, it.packets, it.bytes); }
auto Key(const std::optional<Truncation>& it) {
  return it ? std::tuple(true, it->size, it->lost_bytes) : std::tuple(false, uint64_t{0}, uint64_t{0});
}

template <typename Item>
bool Same(const std::vector<Item>& one, const std::vector<Item>& other) {
  return std::equal(one.begin(), one.end(), other.begin(), other.end(),
                    [](const Item& left, const Item& right) { return Key(left) == Key(right); });
}

template <typename Cell>
bool Same(const Histogram<Cell>& one, const Histogram<Cell>& other) {
  return one.start == other.start && one.cell_width == other.cell_width && Same(one.cells, other.cells);
}

std::string_view FindingNotIn(const Report& one, const Report& other) {
  for (const Finding& finding : one.findings) {
    const Finding* twin = other.Find(finding.code);
    if (twin == nullptr || Key(finding) != Key(*twin) || !Same(finding.places, twin->places)) {
      return Describe(finding.code).name;
    }
  }
  return {};
}

}  // namespace

std::string_view Difference(const Report& one, const Report& other) {
  if (const std::string_view code = FindingNotIn(one, other); !code.empty()) return code;
  if (const std::string_view code = FindingNotIn(other, one); !code.empty()) return code;
  if (one.verdict != other.verdict || one.format != other.format) return "verdict or format";
  if (one.packets != other.packets || one.partial_packets != other.partial_packets) return "packets";
  if (Key(one.bytes) != Key(other.bytes)) return "bytes";
  if (one.interface_count != other.interface_count || one.interfaces != other.interfaces) return "interfaces";
  if (one.earliest != other.earliest || one.latest != other.latest) return "times";
  if (!Same(one.layers, other.layers)) return "layers";
  if (!Same(one.inferences, other.inferences)) return "inferences";
  if (Key(one.truncation) != Key(other.truncation)) return "truncation";
  if (one.likely_linktype != other.likely_linktype) return "likely link type";
  if (!Same(one.outputs, other.outputs)) return "outputs";
  return Same(one.map, other.map) && Same(one.timeline, other.timeline) ? "" : "charts";
}

}  // namespace pcapmend::fuzz
