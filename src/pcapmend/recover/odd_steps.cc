#include "pcapmend/recover/odd_steps.h"

#include <algorithm>
#include <span>

namespace pcapmend {
namespace {

// Without a record of less worth at the edge of a gap, the path is nearly as good.
constexpr int kWeakWorth = 4 * kBit;

// A changed byte of the seconds moves a time by nearly a second at least. Real packets are seldom so far out of order.
constexpr int64_t kLeastFalseTimeNanos = 900'000'000;

// Tells which values only damage would have left: those that hardly another step of the path has.
class Rarities {
 public:
  explicit Rarities(std::span<const PathStep> steps) : steps_(steps.size()) {
    for (const PathStep& step : steps) {
      for (const Value value : step.record.signs) ++counts_[static_cast<size_t>(value)];
    }
  }

  bool Has(const Node& record, Value value) const {
    return record.Shows(value) && counts_[static_cast<size_t>(value)] <= 1 + steps_ / 32;
  }

  bool IsHabit(Value value) const { return counts_[static_cast<size_t>(value)] > steps_ / 2; }

 private:
  size_t steps_;
  std::array<size_t, kPriors.size()> counts_{};
};

bool HasRareFields(const Node& record, const Rarities& rarities, const Profile& profile) {
  using enum Value;
  if (rarities.Has(record, kNoFraction) || rarities.Has(record, kWildInterface)) return true;
  if (profile.HasUsualLengths(record)) return false;
  // A packet that says itself how long it was needs no other to bear its original length out.
  if (rarities.Has(record, kNewSlice)) return !record.Shows(kIpFits);
  return rarities.Has(record, kNoOriginal) || rarities.Has(record, kShortOriginal) ||
         rarities.Has(record, kHugeOriginal);
}

// Whether the records on both sides agree on the time, and that of `steps.front()` does not.
bool HasFalseTime(Time before, std::span<const PathStep> steps, const Profile& profile) {
  const Node& record = steps.front().record;
  if (!record.time) return false;
  const bool knows_unit = profile.clock && record.lane == 0;
  const int64_t slack = std::max((knows_unit ? 1 : 2) * kLeastFalseTimeNanos, 2 * profile.longest_step_back_nanos);
  // The same damage may have hit the next header too.
  for (size_t next = 1; next < std::min<size_t>(steps.size(), 3); ++next) {
    const std::optional<Time> after = steps[next].record.time;
    if (!after || NanosBetween(*after, before) >= slack) continue;
    if (!AreNear(before, *after) && !IsPause(before, *after)) continue;
    if (NanosBetween(*record.time, before) >= slack || NanosBetween(*after, *record.time) >= slack) return true;
  }
  return false;
}

// Whether too little speaks for `steps.front()`, given its place on the path.
bool IsWeak(std::span<const PathStep> steps, bool has_carriers) {
  const PathStep& step = steps.front();
  const bool has_next = steps.size() > 1;
  if (step.record.stranger == Stranger::kUnproven && step.worth < 0) return true;
  const bool is_at_edge = !step.follows() || (has_next && !steps[1].follows());
  if (is_at_edge && step.record.is_packet && step.worth < kWeakWorth) return true;
  if (step.record.Shows(Value::kByOriginal) && step.worth < 2 * kWeakWorth) return true;
  if (step.follows()) return false;
  // The last records of a payload can end with their packet, and so lead on.
  if (has_carriers && step.record.caplen < kUsualCarrierBytes / 4) return true;
  return step.jumps() && (!has_next || steps[1].jumps());
}

// A record that has lost the start of its time reads as whole with the last bytes of the packet before it.
void DropBorrowedHeaders(const Workspace& workspace, Path& path) {
  constexpr uint64_t kTimeBytes = 8;
  std::vector<PathStep>& steps = path.steps;
  const auto drop = [&](size_t index) {
    steps[index + 1].move = Move::kAfterGap;
    steps.erase(steps.begin() + static_cast<ptrdiff_t>(index));
  };
  const bool cuts_header = steps.size() > 1 && steps[0].move == Move::kCutsShort && steps[1].follows();
  const auto is_in_step = [](const Node& record) {
    return PriorOf(record.signs[Sign::kStep]).real <= PriorOf(Value::kWithinMinute).real;  // as likely as that
  };
  if (cuts_header && !is_in_step(steps[1].record)) drop(0);
  for (size_t index = 1; index + 1 < steps.size(); ++index) {
    const Node& before = steps[index - 1].record;
    if (steps[index].move != Move::kCutsShort || before.block_type != 0 || !before.is_packet) continue;
    if (before.end - steps[index].record.start > kTimeBytes || steps[index + 1].record.start < before.end) continue;
    const CandidateReader reader(workspace, path.FramingOf(steps[index - 1]));
    if (steps[index].has_false_time || reader.ChecksumClears(before)) drop(index);
  }
}

}  // namespace

void MarkOddSteps(const Workspace& workspace, Path& path) {
  const Profile& profile = workspace.profile;
  const Rarities rarities(path.steps);
  std::optional<Time> clock = profile.clock;
  for (std::span<PathStep> rest = path.steps; !rest.empty(); rest = rest.subspan(1)) {
    PathStep& step = rest.front();
    if (step.record.is_file_header()) clock.reset();
    step.has_false_time = clock && HasFalseTime(*clock, rest, profile);
    step.has_rare_ending = !rarities.IsHabit(step.record.signs[Sign::kEnding]);
    step.is_odd =
        step.has_false_time || HasRareFields(step.record, rarities, profile) || IsWeak(rest, path.has_carriers);
    if (step.record.time && !step.has_false_time) clock = step.record.time;
  }
  DropBorrowedHeaders(workspace, path);
}

bool HasFault(const Path& path, uint64_t from, const Profile& profile) {
  for (const PathStep& step : std::span(path.steps).first(path.settled)) {
    const Node& record = step.record;
    const bool is_cut = path.is_last && record.end > path.limit;
    const bool lacks_link_header = record.Shows(Value::kNoLinkHeader) && profile.ExpectsLinkHeaders();
    const bool is_overwritten = step.is_odd && record.caplen > record.original && lacks_link_header;
    const bool is_broken = is_cut ? record.stranger == Stranger::kUnproven && step.is_odd : !record.is_sound();
    if (is_overwritten || is_broken || record.start != from || record.lane != 0) return true;
    from = record.end;
  }
  if (path.settled < path.steps.size()) return from != path.StartOf(path.settled);
  const uint64_t cut_header_bytes = path.is_last ? pcapng::kPacketDataAt : 0;
  return from + cut_header_bytes < path.limit;
}

}  // namespace pcapmend
