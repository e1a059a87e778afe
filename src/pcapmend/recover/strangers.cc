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

// The records that follow each other from one node on.
struct Sequel {
  uint64_t end = 0;
  int proof = kWholeProof / 8;
  bool leads_to_own = false;  // to records that are on the clock
  unsigned in_order = 0;      // so many of its first steps are those of a running clock
  std::optional<Time> first_time;
};

// No packet that was seen could hold the chain. One with older dates may still be an unusually large payload.
bool IsTooLongForPayload(const Node& node, const Sequel& sequel, const Candidates& candidates, const Profile& profile) {
  const bool has_older_date = IsOlder(node.time, profile) && IsOfThisEra(node.time.value_or(Time{}));
  const bool is_joined = node.is_file_header() && sequel.leads_to_own;
  return sequel.end - node.start > candidates.LargestCarrier() && (is_joined || (node.time && !has_older_date));
}

// Where the packet starts in which or with which the input ends, if there is one.
uint64_t StartOfLastPacket(const Profile& profile, const Candidates& candidates) {
  if (!candidates.is_last) return UINT64_MAX;
  for (const Node& node : candidates.nodes) {
    const bool is_cut = node.end > candidates.limit && node.is_confirmed();
    const bool is_whole = node.end == candidates.limit && node.is_telling();
    if ((is_cut || is_whole) && IsOnClock(node, profile)) return node.start;
  }
  return UINT64_MAX;
}

// `rest` is the sequel of `next`. The capture's own records next follow each other at `own_again`.
Sequel SequelOf(const Node& node, const Node& next, const Sequel& rest, uint64_t own_again) {
  const bool meets_own = next.start == own_again;
  return {meets_own ? own_again : rest.end, rest.proof + ShareOfProof(node, next), rest.leads_to_own || meets_own,
          IsNextInOrder(node, next) ? rest.in_order + 1 : 0, node.time ? node.time : rest.first_time};
}

// A table has the types of protocols by chance.
bool ProvesItself(const Node& node) { return node.is_telling() && !node.Shows(Value::kKnownProtocol); }

bool IsBackedByClock(const Node& node, const Profile& profile, bool needs_proof) {
  return IsOnClock(node, profile) && (node.is_telling() || !needs_proof);
}

// Whether a node on the clock shows that the capture is there again.
bool ResumesCapture(const Node& node, bool is_next_own, uint64_t last_packet) {
  return node.is_telling() && node.lane == 0 && (is_next_own || node.start == last_packet);
}

// Whether a file header starts a file, whatever the clock says: at a sector of a disk, or before the capture's own
// first packet, as when a download was tried again.
bool StartsFile(const Node& node, const Sequel& sequel, const Workspace& workspace) {
  const Settings& settings = workspace.settings;
  const bool is_at_sector = settings.carve && (node.start - settings.sector_offset) % kSectorBytes == 0;
  const bool starts_again = sequel.first_time && sequel.first_time == workspace.profile.first_time;
  return node.is_file_header() && (is_at_sector || starts_again);
}

// Going backwards, each node is judged by what comes after it.
std::vector<Sequel> MarkByWhatFollows(const Workspace& workspace, bool needs_proof, Candidates& candidates) {
  const Profile& profile = workspace.profile;
  std::vector<Node>& nodes = candidates.nodes;
  std::vector<Sequel> sequels(nodes.size());
  const uint64_t last_packet = StartOfLastPacket(profile, candidates);
  uint64_t own_again = UINT64_MAX;
  for (auto index = static_cast<uint32_t>(nodes.size()); index-- > 0;) {
    Node& node = nodes[index];
    const Node* next = node.follower != kNoIndex ? &nodes[node.follower] : nullptr;
    Sequel& sequel = sequels[index];
    sequel = next != nullptr ? SequelOf(node, *next, sequels[node.follower], own_again)
                             : Sequel{.end = node.start, .first_time = node.time};
    const bool is_near_own = own_again - node.start < kLargestCarrierBytes;
    const bool may_be_payload =
        last_packet < node.start || (is_near_own && !IsTooLongForPayload(node, sequel, candidates, profile));
    const bool is_next_own = next != nullptr && next->stranger == Stranger::kNo;
    const bool is_on_clock = IsBackedByClock(node, profile, needs_proof);
    if (StartsFile(node, sequel, workspace)) {
      own_again = UINT64_MAX;
    } else if (!node.time) {
      // A file header or another block is like the packets after it.
      if (may_be_payload && next != nullptr && next->stranger == Stranger::kOffClock) node.stranger = next->stranger;
    } else if (is_on_clock && (node.lane == 0 || candidates.lanes[node.lane].is_vouched)) {
      if (ResumesCapture(node, is_next_own, last_packet)) own_again = node.start;
    } else if (!is_on_clock && !ProvesItself(node) && sequel.proof < kWholeProof) {
      node.stranger = Stranger::kUnproven;
    } else if (may_be_payload && !(is_next_own && RunsOn(node, *next, profile))) {
      node.stranger = Stranger::kOffClock;
    }
  }
  return sequels;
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

void MarkOffClock(const Workspace& workspace, Candidates& candidates) {
  const Profile& profile = workspace.profile;
  // A disk is full of small numbers, so there only a clock with a date can vouch for a record.
  const bool needs_proof = workspace.settings.carve && !HasDate(profile);
  if (!profile.clock && !needs_proof) return;
  const std::vector<Sequel> sequels = MarkByWhatFollows(workspace, needs_proof, candidates);
  // Where the capture's records lead on to others, the clock has only been set.
  for (Node& node : candidates.nodes) {
    const bool is_excused = node.stranger == Stranger::kOffClock || needs_proof;
    if (node.start == candidates.expected && is_excused) node.stranger = Stranger::kNo;
    if (node.stranger != Stranger::kNo || node.follower == kNoIndex) continue;
    Node& next = candidates.nodes[node.follower];
    const bool is_excused_too = needs_proof || (node.is_packet && !IsOnClock(node, profile));
    const bool is_same_chain = is_excused_too && StepSign(node.time, next.time) != Value::kFar;
    const bool is_vouched = sequels[node.follower].in_order + 1 >= kVouchedRecords;
    if (next.stranger == Stranger::kOffClock || is_same_chain || is_vouched) next.stranger = Stranger::kNo;
  }
}

}  // namespace pcapmend
