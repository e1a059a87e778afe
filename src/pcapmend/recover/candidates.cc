#include "pcapmend/recover/candidates.h"

#include <algorithm>
#include <queue>

#include "pcapmend/recover/file_header.h"
#include "pcapmend/recover/scan.h"
#include "pcapmend/recover/validity.h"

namespace pcapmend {
namespace {

// The caps. Zeros give each real record a few decoys.
constexpr uint64_t kSliceBytes = kKiB;
constexpr unsigned kMostRecordsInSlice = kSliceBytes / pcap::kRecordHeaderBytes;
constexpr unsigned kMostInSlice = 384;        // for each lane
constexpr unsigned kMostInSliceHurried = 12;  // once the budget is spent
constexpr size_t kMostNodes = 16'384;
constexpr unsigned kMostFileHeaders = 3;  // a path is followed only up to its first

// What a search and each of its candidates cost, in bytes of the work budget.
constexpr uint64_t kSearchCostBytes = 512;
constexpr uint64_t kCandidateCostBytes = 64;

class Collector {
 public:
  Collector(const Workspace& workspace, Candidates& result, uint64_t from, Bytes bytes)
      : workspace_(workspace), result_(result), from_(from), bytes_(bytes), led_to_(result.lanes.size()) {}

  void Expect(uint64_t offset) {
    stated_end_ = offset;
    for (size_t lane = 0; lane < led_to_.size(); ++lane) led_to_[lane].push(std::max(offset, result_.lanes[lane].from));
  }

  // Returns where it has got to.
  uint64_t TakeSlice(uint64_t begin, uint64_t end) {
    const size_t first = result_.nodes.size();
    end = TakeFileHeaders(begin, end);
    for (uint32_t lane = 0; lane < led_to_.size(); ++lane)
      TakeRecords(lane, std::max(begin, result_.lanes[lane].from), end);
    const auto starts_earlier = [](const Node& a, const Node& b) { return a.start < b.start; };
    const auto slice = result_.nodes.begin() + static_cast<ptrdiff_t>(first);
    if (led_to_.size() > 1 || file_headers_ != 0) std::stable_sort(slice, result_.nodes.end(), starts_earlier);
    workspace_.budget.Spend((result_.nodes.size() - first) * kCandidateCostBytes);
    return end;
  }

  bool IsFull() const { return result_.nodes.size() >= kMostNodes || file_headers_ > most_file_headers_; }

 private:
  // Each file header takes a search of its own.
  bool IsLoneInAHurry(const FileHeader& header) {
    if (workspace_.budget.Covers(from_)) return false;
    const CandidateReader reader(workspace_, header.framing);
    if (reader.At(header.end) && LeadsOn(reader, header.end, true)) return false;
    result_.was_hurried = true;
    return true;
  }

  uint64_t TakeFileHeaders(uint64_t begin, uint64_t end) {
    const Scanner scanner({}, workspace_.settings.fast_paths);
    for (uint64_t at = std::max(begin, std::min(workspace_.window.position(), end));; ++at) {
      at = from_ + scanner.NextMagic(bytes_, at - from_, end - from_);
      if (at >= end) return end;
      const bool is_own = !result_.lanes.empty() && at == result_.lanes.front().framing.section_at;
      const std::optional<FileHeader> header = is_own ? std::nullopt : FileHeaderAt(workspace_.window, at);
      if (!header || IsLoneInAHurry(*header)) continue;
      if (++file_headers_ > most_file_headers_) return at;
      // The length of a Section Header Block may be false.
      const uint64_t header_end =
          header->end - at < kKiB ? std::max(header->end, at + pcapng::kFrameBytes) : at + pcapng::kFrameBytes;
      std::vector<Lane>& lanes = result_.lanes;
      const auto is_its_lane = [&](const Lane& lane) {
        return !lane.is_variant && HaveSameLayout(lane.framing, header->framing);
      };
      const auto lane = static_cast<uint32_t>(std::find_if(lanes.begin(), lanes.end(), is_its_lane) - lanes.begin());
      if (lane == lanes.size()) lanes.push_back({header->framing, header_end, false, true});
      lanes[lane].from = std::min(lanes[lane].from, header_end);
      led_to_.resize(lanes.size());
      led_to_[lane].push(header_end);
      result_.nodes.push_back({FileHeaderCandidate(at, header_end), lane});
    }
  }

  void TakeRecords(uint32_t lane, uint64_t begin, uint64_t end) {
    if (begin >= end) return;
    const CandidateReader reader(workspace_, result_.lanes[lane].framing);
    const bool is_hurried = !workspace_.budget.Covers(begin);
    const Sieve sieve = std::max(result_.lanes[lane].sieve, is_hurried ? Sieve::kDatedOrWhole : Sieve::kAny);
    const Scanner scanner(reader.framing(), workspace_.settings.fast_paths, sieve,
                          workspace_.profile.clock.value_or(Time{}));
    Offsets& led_to = led_to_[lane];
    unsigned finds_left = is_hurried ? kMostInSliceHurried : kMostInSlice;
    const unsigned most_taken = is_hurried ? kMostRecordsInSlice : 2 * kMostInSlice;
    if (sieve != result_.lanes[lane].sieve) result_.was_hurried = true;
    const auto find = [&](uint64_t at) { return from_ + scanner.NextRecord(bytes_, at - from_, end - from_); };
    uint64_t found = find(begin);
    for (unsigned taken = 0;; ++taken) {
      const bool is_led_to = !led_to.empty() && led_to.top() <= found;
      const uint64_t at = is_led_to ? led_to.top() : found;
      if (at >= end) return;
      while (!led_to.empty() && led_to.top() == at) led_to.pop();
      if (at == found) found = find(at + 1);
      if (!is_led_to && --finds_left == 0) {
        result_.was_hurried = true;
        found = end;
      }
      // No crowd of decoys may push out the successor of a real packet.
      if (taken <= most_taken || at == confirmed_end_) {
        TakeOffset(reader, lane, at, is_led_to);
      } else {
        result_.was_hurried = true;
      }
    }
  }

  void TakeOffset(const CandidateReader& reader, uint32_t lane, uint64_t at, bool is_led_to) {
    const std::optional<Candidate> stated = reader.At(at);
    const bool is_other_section =
        stated && stated->block_type == pcapng::kSectionHeader && at != reader.framing().section_at;
    if (stated && !is_other_section) Add(reader, lane, *stated, is_led_to);
    // Looking for a block's trailer is slow, so something must speak for the block.
    const bool lacks_trailer = !stated || stated->Shows(Value::kNoTrailer);
    const bool is_dated = stated && IsOfThisEra(stated->time.value_or(Time{}));
    const bool may_be_wrong = reader.classic() ? is_led_to : lacks_trailer && (is_led_to || is_dated);
    const std::optional<Candidate> other = may_be_wrong ? reader.ByOtherLength(at) : std::nullopt;
    if (other) Add(reader, lane, *other, is_led_to);
  }

  // Most offsets of a table pass for a header. One counts only if a sign speaks for it, or such a one leads to it.
  void Add(const CandidateReader& reader, uint32_t lane, Candidate record, bool is_led_to) {
    reader.Examine(record);
    const Value day = DaySign(workspace_.profile.clock, record.time);
    const bool has_time = record.time && day != Value::kOtherUptime && day != Value::kNoDate;
    const bool has_lengths = record.is_sound() && (record.caplen == record.original ||
                                                   record.caplen == record.snaplen || record.block_type != 0);
    const bool is_sure = record.is_confirmed() && record.start > stated_end_;
    const bool is_as_stated = lane == 0 && (record.start == stated_end_ || is_sure) && record.is_sound();
    if (record.Shows(Value::kIpFits) || (record.is_confirmed() && has_lengths)) {
      result_.largest_packet = std::max(result_.largest_packet, record.caplen);
      if (record.start >= confirmed_end_) confirmed_end_ = record.end;
    }
    if (is_as_stated) stated_end_ = record.end;
    const bool is_telling = has_time || has_lengths || record.is_confirmed() || is_as_stated;
    if (!is_telling && !is_led_to) return;
    result_.nodes.push_back({record, lane});
    if (is_telling) led_to_[lane].push(record.end);
  }

  using Offsets = std::priority_queue<uint64_t, std::vector<uint64_t>, std::greater<>>;

  const Workspace& workspace_;
  Candidates& result_;
  uint64_t from_;
  Bytes bytes_;                       // from there on
  std::vector<Offsets> led_to_;       // for each lane
  uint64_t stated_end_ = UINT64_MAX;  // where the stated lengths have led from the expected record
  uint64_t confirmed_end_ = 0;        // of the last packet whose own headers bear it out
  unsigned file_headers_ = 0;
  unsigned most_file_headers_ = workspace_.budget.Covers(from_) ? kMostFileHeaders : 1;
};

}  // namespace

Candidates Collect(const Workspace& workspace, std::vector<Lane> lanes, uint64_t from, std::optional<uint64_t> expected,
                   uint64_t limit) {
  Candidates result{.lanes = std::move(lanes),
                    .expected = expected,
                    .limit = from,
                    .largest_packet = workspace.profile.largest_caplen};
  const Bytes bytes = workspace.window.Recall(from, limit - from + Scanner::kReachBytes);
  const bool has_end = bytes.size() < limit - from + Scanner::kReachBytes;
  if (has_end) limit = from + bytes.size();
  workspace.budget.Spend(kSearchCostBytes);
  Collector collector(workspace, result, from, bytes);
  if (expected) collector.Expect(*expected);
  while (result.limit < limit && !collector.IsFull() && !workspace.window.starved()) {
    result.limit = collector.TakeSlice(result.limit, std::min(result.limit + kSliceBytes, limit));
  }
  result.is_last = has_end && result.limit == limit;

  std::vector<Node>& nodes = result.nodes;
  for (auto node = nodes.begin(); node != nodes.end(); ++node) {
    const auto next =
        std::partition_point(node, nodes.end(), [&](const Node& other) { return other.start < node->end; });
    node->next = static_cast<uint32_t>(next - nodes.begin());
    if (!node->is_sound() && !node->is_file_header()) continue;
    for (auto other = next; other != nodes.end() && other->start == node->end && node->follower == kNoIndex; ++other) {
      if (other->lane == node->lane) node->follower = static_cast<uint32_t>(other - nodes.begin());
    }
    if (node->is_file_header() && node->follower == kNoIndex) node->signs[Sign::kEnding] = Value::kLoneHeader;
  }
  return result;
}

}  // namespace pcapmend
