#include "pcapmend/recover/carriers.h"

#include <algorithm>
#include <span>

namespace pcapmend {
namespace {

// In bytes of carriers. Damage seldom hits more of them than it spares.
constexpr uint64_t kMostDamagedPerIntact = 4;

// After a short write, a block's length can land on the equal length at the start of the next block.
bool IsInside(const Node& inner, const Node& outer) {
  return inner.start >= outer.data_start && inner.start + pcapng::kBodyAt < outer.end && inner.start < outer.data_end();
}

std::span<Node> Within(Candidates& candidates, uint32_t index) {
  return std::span(candidates.nodes).subspan(index + 1, candidates.nodes[index].next - index - 1);
}

// Records in a payload show among its first candidates, and looking at all would take quadratic time.
std::span<Node> FirstWithin(Candidates& candidates, uint32_t index) {
  constexpr size_t kMost = 64;
  const std::span<Node> within = Within(candidates, index);
  return within.first(std::min(within.size(), kMost));
}

// Whether a whole record that bears itself out is inside the packet.
bool HoldsRecord(Candidates& candidates, uint32_t index) {
  const Node& outer = candidates.nodes[index];
  const auto is_held = [&](const Node& inner) {
    return IsInside(inner, outer) && inner.end <= outer.end && inner.is_confirmed() && inner.is_sound();
  };
  const std::span<Node> within = FirstWithin(candidates, index);
  return outer.is_packet && std::any_of(within.begin(), within.end(), is_held);
}

// Whether a trailer or a checksum bears the packet's length out, or else the records around it.
bool IsIntact(const Workspace& workspace, const Candidates& candidates, const Node& node) {
  if (node.Shows(Value::kTrailer)) return true;
  if (!workspace.budget.Covers(node.start)) return false;
  workspace.budget.Spend(node.caplen / 8);  // a sum is fast
  const CandidateReader reader(workspace, candidates.lanes[node.lane].framing);
  const bool is_next_confirmed = node.follower != kNoIndex && candidates.nodes[node.follower].is_confirmed();
  // Among packets that bear themselves out, one that does not is a false header that leads on by chance.
  if (is_next_confirmed && !node.is_confirmed() && !node.Shows(Value::kIpMisfits)) return false;
  const bool leads_on = is_next_confirmed && node.Shows(Value::kIpFits);
  const bool is_in_step = node.is_trusted && node.trusted_step != Value::kFar &&
                          PriorOf(node.signs[Sign::kLengths]).real < PriorOf(Value::kShortOriginal).real;
  // Under a writer's mistake that was never made, a length can lead on by chance and cover real records.
  if (!candidates.lanes[node.lane].is_variant && (is_in_step || leads_on)) return !reader.ChecksumAccuses(node);
  return node.is_confirmed() && node.end <= candidates.limit && reader.ChecksumClears(node);
}

// The intact packets that hold a record.
struct Carriers {
  uint64_t largest_bytes = 0;
  uint64_t total_bytes = 0;
};

Carriers MarkEnclosed(const Workspace& workspace, Candidates& candidates) {
  Carriers carriers;
  for (uint32_t index = 0; index < candidates.nodes.size(); ++index) {
    Node& outer = candidates.nodes[index];
    const bool may_be_intact = outer.is_trusted || outer.is_confirmed() || outer.Shows(Value::kTrailer);
    if (!outer.is_packet || !may_be_intact) continue;
    const auto is_telling = [&](const Node& inner) {
      return IsInside(inner, outer) && (inner.is_confirmed() || inner.block_type != 0);
    };
    const std::span<Node> first = FirstWithin(candidates, index);
    if (std::none_of(first.begin(), first.end(), is_telling) || !IsIntact(workspace, candidates, outer)) continue;
    if (HoldsRecord(candidates, index))
      carriers = {std::max(carriers.largest_bytes, outer.size()), carriers.total_bytes + outer.size()};
    outer.is_trusted = true;
    for (Node& inner : Within(candidates, index)) {
      if (!IsInside(inner, outer)) continue;
      inner.stranger = Stranger::kCarried;
      inner.is_trusted = false;
    }
    index = outer.next - 1;
  }
  return carriers;
}

// A chain of small records that would fit in a carrier of `largest` bytes may be the payload of a damaged one.
std::vector<Node*> FindSuspects(const std::optional<Time>& clock, uint64_t largest, Candidates& candidates) {
  std::vector<Node>& nodes = candidates.nodes;
  // For each node, where its chain ends. One that holds records itself counts as endless.
  std::vector<uint64_t> ends(nodes.size());
  for (auto index = static_cast<uint32_t>(nodes.size()); index-- > 0;) {
    const Node& node = nodes[index];
    const bool is_large = node.caplen > largest / 2 && node.is_confirmed() && node.follower != kNoIndex;
    const bool reaches_limit = node.end >= candidates.limit && node.is_sound();
    // The last record of a payload can end with its packet. It is older than the capture, and leads to a newer one.
    const bool goes_on = node.follower != kNoIndex &&
                         !(node.start > candidates.expected && node.time < clock && nodes[node.follower].time > clock);
    ends[index] = goes_on ? ends[node.follower] : node.start;
    if (is_large || reaches_limit || node.is_file_header() || HoldsRecord(candidates, index)) ends[index] = UINT64_MAX;
  }
  std::vector<Node*> suspects;
  for (uint32_t index = 0; index < nodes.size(); ++index) {
    Node& node = nodes[index];
    const bool is_too_long = ends[index] - node.start > largest || node.start == candidates.expected;
    if (is_too_long && node.follower != kNoIndex && node.stranger == Stranger::kNo) ends[node.follower] = UINT64_MAX;
    const bool is_sliced = node.Shows(Value::kUsualSlice) && node.caplen == node.snaplen;
    if (!is_too_long && node.caplen <= largest / 2 && !is_sliced) suspects.push_back(&node);
  }
  return suspects;
}

}  // namespace

bool MarkCarried(const Workspace& workspace, Candidates& candidates) {
  const Carriers carriers = MarkEnclosed(workspace, candidates);
  if (carriers.total_bytes == 0) return false;
  const bool are_small = carriers.largest_bytes <= kUsualCarrierBytes / 2;
  const uint64_t largest = are_small ? carriers.largest_bytes : candidates.LargestCarrier();
  const std::vector<Node*> suspects = FindSuspects(workspace.profile.clock, largest, candidates);
  uint64_t suspect_bytes = 0;
  for (const Node* node : suspects) {
    if (node->stranger == Stranger::kNo && node->is_telling()) suspect_bytes += node->size();
  }
  // Far more of them than the intact carriers hold are the capture's own, between dense faults.
  if (suspect_bytes > kMostDamagedPerIntact * carriers.total_bytes) return true;
  for (Node* node : suspects) {
    node->stranger = Stranger::kCarried;
    node->is_trusted = false;
  }
  return true;
}

}  // namespace pcapmend
