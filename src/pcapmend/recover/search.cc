#include "pcapmend/recover/search.h"

#include <algorithm>

#include "pcapmend/recover/carriers.h"
#include "pcapmend/recover/chains.h"
#include "pcapmend/recover/file_header.h"
#include "pcapmend/recover/odd_steps.h"
#include "pcapmend/recover/strangers.h"

namespace pcapmend {
namespace {

// A path is sure once its last run has so many records and bits, and is too long to lie in a packet.
constexpr size_t kSureRecords = 4;
constexpr int kSureWorth = 48 * kBit;

// Doubt about a record depends on the next two.
constexpr size_t kUnsettledRecords = 2;

// Room for a damaged packet and a sure run after it.
constexpr uint64_t kFirstWindowBytes = 2 * kUsualCarrierBytes + kKiB;

// One search of one window.
class Round {
 public:
  Round(const Workspace& workspace, const Query& query) : workspace_(workspace), query_(query) {}

  Path Run(std::vector<Lane> lanes, uint64_t limit) const {
    const Window& window = workspace_.window;
    const Profile& profile = workspace_.profile;
    // The records just passed teach the model. The finest sieve leaves it little to learn.
    const uint64_t history = std::max(window.history_start(), profile.start);
    const bool learns = query_.expected && profile.packets != 0 && lanes.front().sieve != Sieve::kOwnDate;
    const uint64_t from = learns ? history : query_.from;
    Candidates candidates = Collect(workspace_, std::move(lanes), from, query_.expected, limit);
    if (candidates.nodes.empty() || window.starved()) return {.limit = candidates.limit, .is_last = candidates.is_last};

    Judge judge(profile, candidates);
    MarkOffClock(workspace_, candidates);
    TrustLongChains(judge, candidates);
    const bool has_carriers = MarkCarried(workspace_, candidates);
    judge.Learn();
    const PathStart start{query_.from, query_.expected, query_.framing.has_value(), profile.clock};
    Path path = PathOf(FindBestPath(candidates, judge, start), candidates);
    path.has_carriers = has_carriers;
    MarkOddSteps(workspace_, path);
    if (has_carriers) path.largest_carrier = std::max(path.largest_carrier, 8 * kUsualCarrierBytes);
    return path;
  }

 private:
  // No scan finds such a header, so it is looked for before the records that follow a gap.
  void AddHeaderWithoutMagic(const Node& record, Path& path) const {
    const Node* before = path.steps.empty() ? nullptr : &path.steps.back().record;
    if (!record.is_packet || record.block_type != 0 || (before != nullptr && before->end == record.start)) return;
    if (record.start < (before != nullptr ? before->data_start : query_.from) + pcap::kFileHeaderBytes) return;
    const uint64_t start = record.start - pcap::kFileHeaderBytes;
    if (!HeaderWithoutMagicAt(workspace_.window, start)) return;
    path.steps.push_back({{FileHeaderCandidate(start, record.start), record.lane}, Move::kAfterGap});
  }

  Path PathOf(const BestPath& best, const Candidates& candidates) const {
    const std::vector<Node>& nodes = candidates.nodes;
    Path path{.lanes = candidates.lanes,
              .limit = candidates.limit,
              .is_last = candidates.is_last,
              .total = best.total,
              .was_hurried = candidates.was_hurried,
              .largest_carrier = candidates.LargestCarrier()};
    for (Lane& lane : path.lanes) lane.framing.interfaces = nullptr;  // the path may outlive them
    path.steps.reserve(best.visits.size());
    for (const Visit& visit : best.visits) {
      AddHeaderWithoutMagic(nodes[visit.index], path);
      PathStep& step = path.steps.emplace_back(PathStep{nodes[visit.index], visit.way.move, visit.way.worth});
      step.record.signs[Sign::kStep] = visit.way.step;
      if (visit.rival.from != kNoIndex) step.rival_from = nodes[visit.rival.from].start;
      if (visit.rival.exists()) step.rival_margin = visit.way.total - visit.rival.total;
    }
    const auto carried = std::find_if(nodes.begin(), nodes.end(), [&](const Node& node) {
      return node.stranger >= Stranger::kOffClock && node.is_confirmed() && node.start >= query_.from;
    });
    if (carried != nodes.end()) path.carried_records = carried->start;
    return path;
  }

  const Workspace& workspace_;
  const Query& query_;
};

// Whether the path ends in a run that no payload or table can be.
bool IsSure(const Path& path, const Profile& profile) {
  if (path.steps.empty() || path.steps.back().record.end < path.limit) return false;
  size_t records = 0;
  int worth = 0;
  uint64_t start = path.limit;
  bool is_older = false;  // than the capture's clock, as records in a payload are
  bool is_expected = false;
  for (auto step = path.steps.rbegin(); step != path.steps.rend(); ++step) {
    const Node& record = step->record;
    if (record.Shows(Value::kByOriginal) || record.is_file_header()) break;
    ++records;
    worth += step->worth;
    start = record.start;
    is_expected = step + 1 == path.steps.rend() && step->follows() && record.lane == 0;
    if (record.time && !step->has_false_time) is_older = IsOlder(record.time, profile);
    if (!step->follows()) break;
  }
  const bool is_long = path.limit - start > (is_older && !is_expected ? kLargestCarrierBytes : path.largest_carrier);
  return records >= kSureRecords && worth >= kSureWorth && is_long;
}

// Where the search may go on in a gap, if that starts with many zeros. A record's time may be the last of them.
uint64_t EndOfZeros(const Workspace& workspace, const Query& query) {
  if (query.expected) return query.from;
  const size_t zeros = LeadingZeros(workspace.window.Peek(query.from, WindowBytes(workspace.settings)));
  return zeros < kKiB ? query.from : query.from + zeros - pcapng::kPacketDataAt;
}

// The same for compressed or encrypted bytes, which fill most of a disk. One scan then serves for all framings.
uint64_t EndOfNoise(const Workspace& workspace, const Query& query) {
  const bool has_one_length = query.framing && query.framing->layout.lengths == pcap::Lengths::kCaplenMisused;
  if (!query.is_long_gap || has_one_length) return query.from;
  const Bytes bytes = workspace.window.Peek(query.from, WindowBytes(workspace.settings));
  const Scanner scanner({}, workspace.settings.fast_paths);
  const size_t noise = scanner.NextMagic(bytes, 0, scanner.NextSmallNumbers(bytes, 0, bytes.size()));
  return noise < kKiB ? query.from : query.from + noise - Scanner::kReachBytes;
}

// Another capture may be wherever the path has no records that the clock, their packets or a trailer bear out.
bool AddHeaderlessInGaps(const Workspace& workspace, const Query& query, const Path& path, std::vector<Lane>& lanes) {
  constexpr uint64_t kLeastCaptureBytes = 24;
  uint64_t from = query.from;
  bool has_added = false;
  const auto look_up_to = [&](uint64_t to) {
    if (to > from + kLeastCaptureBytes && AddHeaderless(workspace, from, to, query.is_long_gap, lanes))
      has_added = true;
  };
  for (const PathStep& step : path.steps) {
    const Node& record = step.record;
    const bool has_trailer = step.follows() && record.Shows(Value::kTrailer);
    if (!record.is_telling() && !record.is_file_header() && !has_trailer) continue;
    look_up_to(record.start);
    from = record.end;
  }
  look_up_to(path.limit);
  return has_added;
}

// Searches in the capture's own framing and its variants, and again if other captures show in the gaps.
Path SearchWindow(const Workspace& workspace, const Query& query, uint64_t limit) {
  const Round round(workspace, query);
  std::vector<Lane> lanes;
  if (query.framing) {
    const CandidateReader own(workspace, *query.framing);
    lanes.push_back(query.is_long_gap ? LaneAfterLongGap(own, query.from, limit) : Lane{own.framing()});
    if (query.expected) AddVariants(own, *query.expected, limit, lanes);
  }
  const bool has_lanes = !lanes.empty();
  Path path = has_lanes ? round.Run(lanes, limit) : Path{.limit = limit};
  if (AddHeaderlessInGaps(workspace, query, path, lanes) || !has_lanes) path = round.Run(lanes, limit);
  return path;
}

// The signs compare each time with the clock at the search's start. So where that is set, another search goes on.
std::optional<size_t> StepsUpToNewClock(const Path& path, const Profile& profile) {
  if (profile.jumps.IsUsual()) return std::nullopt;
  for (size_t index = 0; index + kUnsettledRecords < path.steps.size(); ++index) {
    const PathStep& step = path.steps[index];
    const PathStep& next = path.steps[index + 1];
    const bool sets_clock = profile.clock ? step.jumps() : index > kUnsettledRecords && step.record.time;
    // What comes after a gap or a cut may be a payload, unless it carries the clock on.
    if (!step.follows() && !step.record.Shows(Value::kOwnDay)) break;
    if (!sets_clock || step.is_odd || step.record.lane != 0 || !next.follows() || next.jumps()) continue;
    return step.follows() ? std::optional(index + 1) : std::nullopt;
  }
  return std::nullopt;
}

// How many steps no more bytes would change, if that is known.
std::optional<size_t> SettledSteps(const Workspace& workspace, const Path& path) {
  if (const std::optional<size_t> steps = StepsUpToNewClock(path, workspace.profile)) return steps;
  if (path.is_last || workspace.window.starved()) return path.steps.size();
  if (IsSure(path, workspace.profile)) return path.steps.size() - kUnsettledRecords;
  return std::nullopt;
}

// Most faults are a short gap between records that are beyond doubt. The finest sieve finds those at a fraction of the
// cost.
std::optional<Path> SearchQuickly(const Workspace& workspace, const Query& query, uint64_t limit) {
  if (!query.expected || !query.framing || !HasDate(workspace.profile) || !workspace.profile.ExpectsLinkHeaders())
    return std::nullopt;
  Path path = Round(workspace, query).Run({{.framing = *query.framing, .sieve = Sieve::kOwnDate}}, limit);
  if (path.has_carriers) return std::nullopt;
  uint64_t end = *query.expected;
  for (const PathStep& step : path.steps) {
    const Node& record = step.record;
    const bool is_plain =
        record.is_sound() && record.lane == 0 && record.Shows(Value::kOwnDay) && record.is_confirmed();
    const bool is_near = record.start >= end && record.start - end <= 2 * kUsualCarrierBytes;
    if (!is_near || (!is_plain && !step.follows()) || record.is_file_header()) return std::nullopt;
    end = record.end;
  }
  return end < limit ? std::nullopt : std::optional(std::move(path));
}

}  // namespace

Path Search(const Workspace& workspace, const Query& query) {
  if (const uint64_t end = EndOfZeros(workspace, query); end != query.from) return {.limit = end};
  if (const uint64_t end = EndOfNoise(workspace, query); end != query.from) return {.limit = end};
  const uint64_t widest = WindowBytes(workspace.settings);
  uint64_t base = query.from;
  if (query.framing && query.expected) {
    const std::optional<Candidate> first = CandidateReader(workspace, *query.framing).At(*query.expected);
    if (first && first->size() < widest) base = first->end;
  }
  // In a gap that has outlasted one search, or where faults have spent the budget, a narrow window would be read twice.
  const bool starts_narrow = query.expected && workspace.budget.Covers(query.from);
  for (uint64_t span = starts_narrow ? kFirstWindowBytes : widest;; span *= (span == kFirstWindowBytes ? 2 : 4)) {
    const uint64_t limit = base + std::min(span, widest);
    std::optional<Path> quick = starts_narrow ? SearchQuickly(workspace, query, limit) : std::nullopt;
    Path path = quick ? *std::move(quick) : SearchWindow(workspace, query, limit);
    const std::optional<size_t> settled = SettledSteps(workspace, path);
    if (!settled && span < widest && path.limit == limit) continue;
    const uint64_t end = LastQuarter(query.from, path.limit);
    while (path.settled < path.steps.size() && path.StartOf(path.settled) <= end) ++path.settled;
    path.settled = settled.value_or(path.settled);
    return path;
  }
}

}  // namespace pcapmend
