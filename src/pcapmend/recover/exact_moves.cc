#include "pcapmend/recover/exact_moves.h"

#include <algorithm>

namespace pcapmend {
namespace {

struct Fault {
  const CandidateReader& reader;
  const Path& path;
  size_t index;
  uint64_t start;
  std::optional<Time> clock;
  std::optional<Candidate> record;

  // The one of the path's next few steps that starts at `offset`, if any.
  const PathStep* StepAt(uint64_t offset) const {
    constexpr size_t kMostStepsSkipped = 4;
    for (size_t i = index; i < std::min(index + kMostStepsSkipped, path.steps.size()); ++i) {
      if (path.StartOf(i) == offset) return &path.steps[i];
    }
    return nullptr;
  }

  bool IsOnPath(uint64_t offset) const { return StepAt(offset) != nullptr || (path.is_last && path.limit == offset); }
};

// What a right checksum is worth, and a record that is beyond doubt.
constexpr int kStrongBits = 16;

// --- A write was retried from an earlier offset, so that a stretch is there twice: 7 8 9 10 (cut) (cut) 8 9 10 11 ---

// A sector that was copied from later in the file leaves equal bytes too, but the records between it and its original
// are new: 3 4 (gap) 20 21 (gap) 7 8 9 ... 20 21 22. So a repeat that is longer than what was read since the last gap
// must start with a packet from before that gap.
bool MayHaveBeenRead(const Fault& fault, uint64_t copy) {
  const Profile& profile = fault.reader.profile();
  const Candidate& first = fault.path.steps[fault.index].record;
  return copy - first.start <= fault.start - std::max(profile.start, profile.last_gap_end) ||
         first.time < profile.clock_before_gap;
}

// Whether the bytes around `copy` are those around the fault: all that lie between the two, or many and not only zeros.
bool IsCopy(const Fault& fault, uint64_t copy, bool clock_runs) {
  constexpr uint64_t kShownBytes = 256;
  constexpr size_t kTellingBytes = 32;
  Window& window = fault.reader.window();
  const Bytes between = window.Peek(fault.start, copy - fault.start);
  const uint64_t recalled = std::min<uint64_t>(fault.start, Window::kHistoryBytes);
  const Bytes history = window.Recall(fault.start - recalled, recalled);
  const Bytes ahead = window.Peek(copy, std::min<uint64_t>(between.size(), Window::kHistoryBytes));
  const auto before =
      std::mismatch(history.rbegin(), history.rend(), between.rbegin(), between.rend()).first - history.rbegin();
  const auto after = std::mismatch(ahead.begin(), ahead.end(), between.begin(), between.end()).first - ahead.begin();
  if (static_cast<size_t>(before + after) >= between.size()) return true;
  const Bytes equal = history.last(static_cast<size_t>(before));
  const auto zeros = static_cast<size_t>(std::count(equal.begin(), equal.end(), 0));
  const bool is_torn = fault.record &&
                       static_cast<size_t>(after) >= fault.record->data_start - fault.start + kTellingBytes &&
                       static_cast<size_t>(after) < fault.record->size();
  return (clock_runs || is_torn) && MayHaveBeenRead(fault, copy) && equal.size() >= std::min(recalled, kShownBytes) &&
         equal.size() - zeros >= kTellingBytes;
}

std::optional<Explanation> PastRepeat(const Fault& fault) {
  const CandidateReader& reader = fault.reader;
  if (fault.index >= fault.path.steps.size() || !fault.clock || fault.path.steps[fault.index].record.is_file_header())
    return std::nullopt;
  const int64_t jitter = 2 * reader.profile().longest_step_back_nanos;
  const std::optional<Time> torn_time = fault.record ? fault.record->time : std::nullopt;
  const uint64_t first = fault.path.StartOf(fault.index);
  std::optional<Time> last_time;
  bool clock_runs = torn_time && torn_time != fault.clock && AreNear(*torn_time, *fault.clock);
  for (std::optional<Candidate> copy = reader.At(first); copy; copy = reader.After(*copy)) {
    // Without a copy of a time, equal bytes are only the padding that many packets end in.
    const bool repeats_time = last_time == fault.clock || (copy->time && copy->time == torn_time);
    if (repeats_time && IsCopy(fault, copy->start, clock_runs)) {
      const uint64_t size = copy->start - fault.start;
      return Explanation{Diagnosis{Code::kRepeatedStretch, Kept(fault.start, size),
                                   "its records and the bytes before them were read already"},
                         {},
                         size};
    }
    if (!copy->time) continue;
    // The repeat may start inside the first record's time, and holds no later packet than the last one read.
    if (copy->start != first && NanosBetween(*fault.clock, *copy->time) > jitter) break;
    last_time = copy->time;
    clock_runs = clock_runs || last_time < fault.clock;
  }
  return std::nullopt;
}

// --- Two threads wrote without a lock: header A, header B, and then packets A and B in either order ---

// How well the bytes at `data_start` fit the header of `record`.
int FitOfBody(const CandidateReader& reader, Candidate record, uint64_t data_start) {
  record.data_start = data_start;
  reader.Examine(record);
  const Prior& content = PriorOf(record.signs[Sign::kContent]);
  return content.chance - content.real + (reader.ChecksumClears(record) ? kStrongBits : 0);
}

bool HasWrongBody(const CandidateReader& reader, Candidate record, uint64_t data_start) {
  record.data_start = data_start;
  reader.Examine(record);
  const Value content = record.signs[Sign::kContent];
  return reader.ChecksumAccuses(record) || (content == Value::kNoLinkHeader && reader.profile().ExpectsLinkHeaders());
}

std::optional<Explanation> BySwappedWrites(const Fault& fault) {
  const CandidateReader& reader = fault.reader;
  const pcap::Layout& layout = reader.framing().layout;
  const bool is_standard = layout.dialect == pcap::Dialect::kStandard && layout.lengths == pcap::Lengths::kAsStated &&
                           !layout.either_length_first;
  if (!reader.classic() || !is_standard || !fault.record) return std::nullopt;
  const Candidate& first = *fault.record;
  const std::optional<Candidate> second = reader.At(first.data_start);
  const auto is_plain = [](const Candidate& record) {
    return record.caplen != 0 && record.caplen <= record.original && !HasHugeOriginal(record) && !record.odd_fraction;
  };
  if (!second || !is_plain(first) || !is_plain(*second)) return std::nullopt;
  const uint64_t bodies = second->data_start;
  const uint64_t end = second->end + first.caplen;
  const Value step = StepSign(first.time, second->time);
  // If the second record leads to a strong one, the first has only lost its packet.
  const PathStep* after_second = fault.StepAt(second->end);
  const bool is_led_to = after_second != nullptr && after_second->worth > kStrongBits * kBit;
  if (!fault.IsOnPath(end) || is_led_to || step == Value::kFar) return std::nullopt;

  const int in_order = FitOfBody(reader, first, bodies) + FitOfBody(reader, *second, bodies + first.caplen);
  const int crossed = FitOfBody(reader, *second, bodies) + FitOfBody(reader, first, second->end);
  const uint64_t first_body = crossed > in_order ? second->end : bodies;
  const uint64_t second_body = crossed > in_order ? bodies : bodies + first.caplen;
  const bool is_partial = crossed == in_order || step == Value::kBack || HasWrongBody(reader, first, first_body) ||
                          HasWrongBody(reader, *second, second_body);
  const std::string_view how = crossed == in_order ? "; nothing shows which is whose" : ", paired by their content";
  return Explanation{.diagnosis = Diagnosis{Code::kSwappedWrites, Kept(first.start, end - first.start),
                                            Substitute("two headers, then two packets{}", {how})},
                     .rotation = Rotation{second->start, first_body, first_body + first.caplen},
                     .take = Mend{first.size(), Code::kSwappedWrites, is_partial},
                     .take_second = Mend{second->size(), Code::kSwappedWrites, is_partial}};
}

// --- Another program printed lines into the file, between two writes of one packet ---

std::optional<Explanation> PastInsertedText(const Fault& fault) {
  // Each try sums the whole packet, and a text with more line ends is likely to leave several answers.
  constexpr unsigned kMostTries = 64;
  const CandidateReader& reader = fault.reader;
  const uint64_t next = fault.path.StartOf(fault.index);
  if (!fault.record || next <= fault.record->end || !fault.IsOnPath(next)) return std::nullopt;
  const Candidate& record = *fault.record;
  const uint64_t size = next - record.end;
  if (size > kKiB || record.caplen > kUsualMaxCaplen) return std::nullopt;
  if (!reader.classic() && reader.LengthAt(next - pcapng::kTrailerBytes) != record.size()) return std::nullopt;
  const Bytes bytes = reader.window().Peek(record.data_start, record.caplen + size);
  if (reader.ChecksumClears(record)) return std::nullopt;
  std::optional<size_t> found;
  Buffer answer;
  unsigned tries = 0;
  for (size_t at = 0; at + size <= bytes.size(); ++at) {
    const Bytes text = Slice(bytes, at, size);
    if ((text.back() != '\n' && text.back() != '\r') || !IsText(text)) continue;
    if (++tries > kMostTries) return std::nullopt;
    Buffer packet;
    ByteWriter(packet, {}).Append(bytes.first(at)).Append(Slice(bytes, at + size));
    if (!CandidateReader::ChecksumClears(record, packet) || (found && packet == answer)) continue;
    if (found) return std::nullopt;
    found = at;
    answer = std::move(packet);
  }
  if (!found) return std::nullopt;
  const uint64_t at = record.data_start + *found;
  return Explanation{Diagnosis{Code::kInsertedText, Kept(at, size), "the packet's checksum is right without them"},
                     Rotation{record.start, at, at + size}, size, Mend{record.size()}};
}

}  // namespace

std::optional<Explanation> FindExactMove(const CandidateReader& reader, const Path& path, size_t index, uint64_t start,
                                         std::optional<Time> clock) {
  const Fault fault{reader, path, index, start, clock, reader.At(start)};
  for (const auto move : {BySwappedWrites, PastRepeat, PastInsertedText}) {
    if (std::optional<Explanation> explanation = move(fault)) return explanation;
  }
  return std::nullopt;
}

}  // namespace pcapmend
