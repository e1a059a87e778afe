#include "pcapmend/report/losses.h"

#include <algorithm>
#include <map>
#include <optional>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "pcapmend/report/formatted.h"
#include "pcapmend/report/units.h"

namespace pcapmend {
namespace {

bool IsCut(Code code) { return Describe(code).kind == CodeKind::kCut; }

// The places of some codes, in the order of the packets.
struct Places {
  std::vector<const Place*> listed;
  uint64_t count = 0;  // listed or not
};

Places PlacesOf(const Report& report, bool (*is_wanted)(Code)) {
  Places places;
  for (const Finding& finding : report.findings) {
    if (!is_wanted(finding.code)) continue;
    places.count += finding.count;
    for (const Place& place : finding.places) places.listed.push_back(&place);
  }
  std::stable_sort(places.listed.begin(), places.listed.end(),
                   [](const Place* a, const Place* b) { return a->packet < b->packet; });
  return places;
}

std::string InFile(const Place& place) { return place.file.empty() ? "" : "in " + place.file + ", "; }

std::string GapTimes(const Loss& loss) {
  if (loss.before && loss.after) return absl::StrCat(Timestamp(*loss.before), " to ", Timestamp(*loss.after));
  if (loss.before) return "after " + Timestamp(*loss.before);
  return loss.after ? "before " + Timestamp(*loss.after) : "at an unknown time";
}

std::string GapText(const Place& place) {
  const Loss loss = place.loss.value_or(Loss{});
  std::string text = InFile(place) + GapTimes(loss);
  if (place.packet != 0) absl::StrAppend(&text, ", at packet ", place.packet);
  if (loss.estimated_packets) absl::StrAppend(&text, "; room for about ", Counted(*loss.estimated_packets, "packet"));
  return text;
}

std::string EndText(std::optional<Time> time) {
  return (time ? "at " + Timestamp(*time) : "early") + "; whatever followed is lost";
}

// One cut is often found twice: in a compressed stream or an archive, and in the capture, which knows its time.
void AddEnds(const Report& report, uint64_t most, std::vector<Fact>& facts) {
  Places cuts = PlacesOf(report, IsCut);
  if (cuts.count == 0) return;
  std::erase_if(cuts.listed, [](const Place* place) { return !place->loss; });
  if (cuts.listed.empty() && report.Find(Code::kPieceMissing) != nullptr) return;  // that is a gap, and no end
  const bool is_one_capture = report.joined.empty() && report.carved.size() <= 1;
  // Where a download was tried again, an earlier try may have come further than the one that ends the file.
  const Finding* const copies = report.Find(Code::kRepeatedStart);
  if (is_one_capture && copies != nullptr && copies->dropped_bytes != 0) cuts.listed.clear();
  if (cuts.listed.size() > most) cuts.listed.resize(static_cast<size_t>(most));
  for (const Place* place : cuts.listed) {
    facts.push_back({"ends", InFile(*place) + EndText(place->loss.value_or(Loss{}).before)});
  }
  if (!cuts.listed.empty()) return;
  facts.push_back({"ends", EndText(is_one_capture ? report.latest : std::nullopt)});
}

// The packets of the repaired file that are partial or suspect, as ranges that neither touch nor overlap.
std::vector<PacketRange> DoubtedRanges(const Report& report) {
  std::vector<PacketRange> ranges;
  for (const Finding& finding : report.findings) {
    for (const Place& place : finding.places) {
      if (place.suspect) ranges.push_back(*place.suspect);
      if (place.fate && place.fate != PacketFate::kLeftOut) ranges.push_back({place.packet, place.packet});
    }
  }
  std::sort(ranges.begin(), ranges.end(), [](PacketRange a, PacketRange b) { return a.first < b.first; });
  std::vector<PacketRange> merged;
  for (const PacketRange range : ranges) {
    if (merged.empty() || range.first > merged.back().last + 1) merged.push_back(range);
    merged.back().last = std::max(merged.back().last, range.last);
  }
  return merged;
}

std::string WiresharkFilter(const std::vector<PacketRange>& ranges) {
  const auto append = [](std::string* text, PacketRange range) {
    absl::StrAppend(text, range.first);
    if (range.last != range.first) absl::StrAppend(text, "..", range.last);
  };
  return absl::StrCat("frame.number in {", absl::StrJoin(ranges, ",", append), "}");
}

std::string_view FateText(PacketFate fate) { return fate == PacketFate::kLeftOut ? "left out" : Name(fate); }

// "2 kept, 1 left out"
std::string Fates(const Places& partial) {
  std::map<PacketFate, uint64_t> counts;
  for (const Place* place : partial.listed) ++counts[place->fate.value_or(PacketFate::kKept)];
  std::vector<std::string> parts;
  parts.reserve(counts.size() + 1);
  for (const auto& [fate, count] : counts) parts.push_back(Formatted("%s %s", Grouped(count), FateText(fate)));
  const uint64_t unlisted = partial.count - partial.listed.size();
  if (unlisted != 0) parts.push_back(Grouped(unlisted) + " neither listed nor in the filter (--max-places)");
  return absl::StrJoin(parts, ", ");
}

}  // namespace

bool HasUnknownLoss(const Report& report) {
  const Places gaps = PlacesOf(report, IsGap);
  const auto has_estimate = [](const Place* place) { return place->loss && place->loss->estimated_packets; };
  const auto estimated = static_cast<uint64_t>(std::count_if(gaps.listed.begin(), gaps.listed.end(), has_estimate));
  return estimated != gaps.count || PlacesOf(report, IsCut).count != 0;
}

std::vector<Fact> MissingPackets(const Report& report, uint64_t most) {
  std::vector<Fact> facts;
  if (!HasOutput(report.verdict)) return facts;
  Places gaps = PlacesOf(report, IsGap);
  if (gaps.listed.size() > most) gaps.listed.resize(static_cast<size_t>(most));
  for (const Place* place : gaps.listed) facts.push_back({"gap", GapText(*place)});
  if (gaps.count > gaps.listed.size()) {
    facts.push_back({"gap", Counted(gaps.count - gaps.listed.size(), "more gap") + " not listed"});
  }
  AddEnds(report, most, facts);
  return facts;
}

std::vector<Fact> DoubtedPackets(const Report& report) {
  std::vector<Fact> facts;
  if (!HasOutput(report.verdict)) return facts;
  // Packets are numbered as in one file, so no filter fits an output that was split by link type.
  const std::vector<PacketRange> ranges = DoubtedRanges(report);
  const bool has_filter = !ranges.empty() && report.outputs.size() <= 1;
  if (const Places partial = PlacesOf(report, MarksPacket); partial.count != 0) {
    facts.push_back({"partial", Fates(partial) + (has_filter ? "; in Wireshark, use this filter on the output" : "")});
  }
  if (has_filter) facts.push_back({"filter", WiresharkFilter(ranges)});
  return facts;
}

}  // namespace pcapmend
