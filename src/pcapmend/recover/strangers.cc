#include "pcapmend/recover/strangers.h"

#include <algorithm>

namespace pcapmend {
namespace {

bool IsOnClock(const Node& node, const Profile& profile) {
  const Value day = node.signs[Sign::kDay];
  if (IsOlder(node.time, profile)) return false;
  if (day != Value::kOwnUptime && day != Value::kOwnZero) return day == Value::kOwnDay || day == Value::kOwnSeason;
  // Small numbers resemble a clock since boot.
  if (day == Value::kOwnUptime && node.caplen == node.original) return true;
  return !node.Shows(Value::kNoLinkHeader) || !profile.ExpectsLinkHeaders();
}

// Whether the clock runs on from one record to the next without a jump, as from a repeat into the new records.
bool RunsOn(const Node& node, const Node& next, const Profile& profile) {
  const Value step = StepSign(node.time, next.time);
  if (step == Value::kHoursLater || step == Value::kWeeksLater) return profile.jumps.IsUsual();
  return step != Value::kFar;
}

// Going backwards, each node is judged by what comes after it.
void MarkByWhatFollows(const Profile& profile, Candidates& candidates) {
  std::vector<Node>& nodes = candidates.nodes;
  std::vector<int> proof(nodes.size(), kWholeProof / 8);  // of the chain from each node on
  std::vector<bool> is_merged(nodes.size());              // its chain leads into the capture's own records
  uint64_t own_again = UINT64_MAX;                        // where the capture's own records next follow each other
  // The end of the input may have cut the packet around a payload.
  const auto is_cut = [&](const Node& node) {
    return node.end > candidates.limit && node.is_confirmed() && IsOnClock(node, profile);
  };
  const auto cut = candidates.is_last ? std::find_if(nodes.begin(), nodes.end(), is_cut) : nodes.end();
  for (auto index = static_cast<uint32_t>(nodes.size()); index-- > 0;) {
    Node& node = nodes[index];
    const Node* next = node.follower != kNoIndex ? &nodes[node.follower] : nullptr;
    if (next != nullptr) is_merged[index] = is_merged[node.follower] || next->start == own_again;
    // A file that leads into the capture's later records passes for a payload only if the packets seen could hold it.
    const uint64_t reach =
        node.is_file_header() && is_merged[index] ? candidates.LargestCarrier() : kLargestCarrierBytes;
    const bool may_be_in_packet = (cut != nodes.end() && cut->start < node.start) || own_again - node.start < reach;
    const bool is_next_own = next != nullptr && next->stranger == Stranger::kNo;
    if (next != nullptr) proof[index] = proof[node.follower] + ShareOfProof(node, *next);
    const bool proves_itself = node.is_telling() && !node.Shows(Value::kKnownProtocol);  // a table has types by chance
    const bool is_on_clock = IsOnClock(node, profile);
    if (!node.time) {
      // A file header or another block is like the packets after it.
      if (may_be_in_packet && next != nullptr && next->stranger == Stranger::kOffClock)
        node.stranger = Stranger::kOffClock;
    } else if (is_on_clock && (node.lane == 0 || candidates.lanes[node.lane].is_vouched)) {
      if (node.is_telling() && is_next_own && node.lane == 0) own_again = node.start;
    } else if (!is_on_clock && !proves_itself && proof[index] < kWholeProof) {
      node.stranger = Stranger::kUnproven;
    } else if (may_be_in_packet && !(is_next_own && RunsOn(node, *next, profile))) {
      node.stranger = Stranger::kOffClock;
    }
  }
}

}  // namespace

bool IsOlder(const std::optional<Time>& time, const Profile& profile) {
  if (!time || !profile.clock) return false;
  // Merged captures go back in time, but not to before their first packet.
  if (time >= profile.first_time && !profile.jumps.IsUsual() && IsDated(*time)) return false;
  // Two interfaces may have clocks that are years apart.
  if (profile.jumps.IsUsual() && profile.other_clock && AreNear(*profile.other_clock, *time)) return false;
  return NanosBetween(*time, *profile.clock) > std::max<int64_t>(kNanosPerSecond, 2 * profile.longest_step_back_nanos);
}

void MarkOffClock(const Profile& profile, Candidates& candidates) {
  if (!profile.clock) return;
  MarkByWhatFollows(profile, candidates);
  // Where the capture's records lead on to others, the clock has only been set.
  for (Node& node : candidates.nodes) {
    if (node.start == candidates.expected && node.stranger == Stranger::kOffClock) node.stranger = Stranger::kNo;
    if (node.stranger != Stranger::kNo || node.follower == kNoIndex) continue;
    Node& next = candidates.nodes[node.follower];
    const bool is_same_chain =
        node.is_packet && !IsOnClock(node, profile) && StepSign(node.time, next.time) != Value::kFar;
    if (next.stranger == Stranger::kOffClock || is_same_chain) next.stranger = Stranger::kNo;
  }
}

}  // namespace pcapmend
