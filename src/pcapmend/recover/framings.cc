#include "pcapmend/recover/framings.h"

#include <array>

namespace pcapmend {
namespace {

using pcap::Dialect;
using pcap::Lengths;

// A way in which writers get a stated framing wrong, or right again.
struct Variant {
  Format format;
  Dialect stated;
  bool shows_at_once;  // in the very first record. The others show in the first record that they affect
  void (*change)(Framing&);
};

// clang-format off
constexpr auto kVariants = std::to_array<Variant>({
    {Format::kPcap,   Dialect::kStandard,  true,  [](Framing& f) { f.layout.order = Opposite(f.layout.order); }},
    {Format::kPcap,   Dialect::kStandard,  true,  [](Framing& f) { f.layout.dialect = Dialect::kWideTimeval; }},
    {Format::kPcap,   Dialect::kStandard,  true,  [](Framing& f) { f.layout.dialect = Dialect::kRedHat; }},
    {Format::kPcap,   Dialect::kStandard,  true,  [](Framing& f) { f.layout.dialect = Dialect::kNokia; }},
    {Format::kPcap,   Dialect::kKuznetzov, true,  [](Framing& f) { f.layout.dialect = Dialect::kSuse; }},
    {Format::kPcap,   Dialect::kKuznetzov, true,  [](Framing& f) { f.layout.dialect = Dialect::kStandard; }},
    {Format::kPcap,   Dialect::kStandard,  false, [](Framing& f) { f.layout.lengths = Lengths::kAsStated; }},
    {Format::kPcap,   Dialect::kStandard,  false, [](Framing& f) { f.layout.lengths = Lengths::kSnaplenNotApplied; }},
    {Format::kPcap,   Dialect::kStandard,  false, [](Framing& f) { f.layout.lengths = Lengths::kCaplenMisused; }},
    {Format::kPcap,   Dialect::kStandard,  false, [](Framing& f) { f.layout.lengths = Lengths::kRoundedUp; }},
    {Format::kPcapng, Dialect::kStandard,  false, [](Framing& f) { f.unpadded_options = true; }},
});
// clang-format on

// The framings that are tried without a file header, each in both byte orders. Fractions may be nanoseconds.
constexpr auto kHeaderless = std::to_array<Framing>({
    {Format::kPcapng},
    {Format::kPcap, {.nanos = true}},
    {Format::kPcap, {.nanos = true, .dialect = Dialect::kWideTimeval}},
    {Format::kPcap, {.nanos = true, .dialect = Dialect::kKuznetzov}},
});

// A chain that proves so little for each packet is a table.
constexpr int kLeastMeanProof = kWholeProof / 32;

// What a try at a proof and each of its packets cost in the work budget, and how far apart tries are once that is
// spent.
constexpr uint64_t kTryCostBytes = 12;
constexpr uint64_t kPacketCostBytes = 64;
constexpr size_t kHurriedStepBytes = kKiB;

bool IsInOrder(Value step) { return step != Value::kBack && step != Value::kFar; }

// As in a table of one number, or a payload that repeats itself.
bool AreAlike(const Candidate& a, const Candidate& b) {
  return a.start != b.start && std::tie(a.time, a.caplen, a.first_bytes, a.last_bytes) ==
                                   std::tie(b.time, b.caplen, b.first_bytes, b.last_bytes);
}

bool HasTellingLengths(const Candidate& record) {
  const Value lengths = LengthsSign(record, false);
  return !record.is_packet || (lengths != Value::kShortOriginal && lengths != Value::kHugeOriginal);
}

bool MayBeLink(const CandidateReader& reader, const Candidate& record) {
  return record.is_sound() && HasTellingLengths(record) && !(record.odd_fraction && reader.framing().layout.nanos);
}

bool IsLastOfInput(const CandidateReader& reader, const Candidate& record) {
  return record.size() <= kLookAheadBytes && !reader.window().Reaches(record.end + reader.framing().header_bytes());
}

// What speaks for a framing, beside its records.
enum class Backing : uint8_t {
  kNone,
  kEarlierRecords,  // it is the capture's own, before a long gap
  kVouched,         // by a file header, the caller, or the records just passed
};

// What the records of one chain have shown so far.
class Proof {
 public:
  Proof(const CandidateReader& reader, Backing backing)
      : is_vouched_(backing == Backing::kVouched),
        is_disk_(reader.settings().carve && backing == Backing::kNone),
        expects_link_headers_(backing == Backing::kEarlierRecords && reader.profile().ExpectsLinkHeaders()) {
    if (backing == Backing::kEarlierRecords) needed_ = kWholeProof / 2;
    // A disk offers far more chances than one file does, and holds tables of dates.
    if (is_disk_) needed_ = kWholeProof * 3 / 2;
  }

  void Add(const Candidate& before, const Candidate& record) {
    const bool is_unlike_earlier = expects_link_headers_ && record.Shows(Value::kNoLinkHeader);
    const bool counts = (record.is_confirmed() || !is_disk_ || record.block_type != 0) && !is_unlike_earlier;
    if (counts) sum_ += ShareOfProof(before, record);
    if (is_vouched_ || !AreAlike(before, record))
      in_order_ = IsInOrder(StepSign(before.time, record.time)) ? in_order_ + 1 : 0;
    if (record.is_packet) ++packets_;
    ++records_;
  }

  bool IsWhole() const { return sum_ >= needed_ || (is_vouched_ && in_order_ >= kVouchedRecords); }

  // Less will do where the input ends after `last`, and least if the chain is all of it.
  bool IsEnoughAtEnd(const Candidate& last, bool is_all) const {
    if (is_all && (is_vouched_ || last.is_confirmed())) return true;
    return !is_disk_ && in_order_ >= kVouchedRecords && IsOfThisEra(last.time.value_or(Time{}));
  }

  // After `last`.
  bool IsHopeless(const Candidate& last) const {
    if (is_disk_ && last.block_type == 0 && sum_ == 0 && !last.is_confirmed()) return true;
    return records_ > 2 * kMostLostInterfaces || sum_ < (packets_ - 3) * kLeastMeanProof;
  }

 private:
  bool is_vouched_;
  bool is_disk_;
  bool expects_link_headers_;
  int needed_ = kWholeProof;
  int sum_ = 0;
  int packets_ = 0;
  unsigned records_ = 0;
  unsigned in_order_ = 0;
};

// Whether the chain that starts at `offset` proves a capture.
bool Proves(const CandidateReader& reader, uint64_t offset, Backing backing) {
  Window& window = reader.window();
  Proof proof(reader, backing);
  std::optional<Candidate> record = reader.At(offset);
  Candidate before = record.value_or(Candidate{});
  while (record && MayBeLink(reader, *record)) {
    const std::optional<Candidate> next = reader.After(*record);
    const bool is_last = !next && IsLastOfInput(reader, *record);
    const bool is_alone = record->start == offset && !next && !is_last;
    if (is_alone && backing != Backing::kEarlierRecords) return false;
    reader.workspace().budget.Spend(kPacketCostBytes);
    reader.Examine(*record);
    proof.Add(before, *record);
    if (proof.IsWhole()) return true;
    if (is_last) return proof.IsEnoughAtEnd(*record, offset == window.position() && window.EndsAt(record->end));
    if (proof.IsHopeless(*record)) return false;
    before = *record;
    record = next;
  }
  return false;
}

// The first offset in [from, limit) from which on the records prove themselves.
std::optional<uint64_t> FindProof(const CandidateReader& reader, uint64_t from, uint64_t limit, Backing backing,
                                  Sieve sieve) {
  WorkBudget& budget = reader.workspace().budget;
  const Scanner scanner(reader.framing(), reader.settings().fast_paths, sieve, reader.profile().clock.value_or(Time{}));
  const Bytes bytes = reader.window().Peek(from, limit - from + Scanner::kReachBytes);
  const size_t size = std::min<uint64_t>(limit - from, bytes.size());
  for (size_t at = scanner.NextRecord(bytes, 0, size); at < size; at = scanner.NextRecord(bytes, at + 1, size)) {
    if (Proves(reader, from + at, backing)) return from + at;
    budget.Spend(kTryCostBytes);
    if (!budget.Covers(from + at)) at += kHurriedStepBytes;
  }
  return std::nullopt;
}

// A capture ends there, if not before.
uint64_t NextFileHeader(const CandidateReader& reader, uint64_t from, uint64_t limit) {
  const Bytes bytes = reader.window().Peek(from, limit - from);
  return from + Scanner({}, reader.settings().fast_paths).NextMagic(bytes, 0, bytes.size());
}

}  // namespace

// It takes two packets that bear themselves out, three blocks, eight dated records, or thirteen with a running clock.
// The rows of a table have one size.
int ShareOfProof(const Candidate& before, const Candidate& record) {
  if (!record.is_packet) return 0;
  if (record.is_confirmed() && !record.Shows(Value::kKnownProtocol)) return kWholeProof / 2;
  if (!IsNextInOrder(before, record)) return 0;
  if (record.is_confirmed()) return kWholeProof / (IsDated(record.time.value_or(Time{})) ? 2 : 4);
  if (record.block_type != 0) return kWholeProof / 3;
  if (IsOfThisEra(record.time.value_or(Time{}))) return kWholeProof / 8;
  const bool is_running = before.time < record.time &&
                          NanosBetween(before.time.value_or(Time{}), record.time.value_or(Time{})) < kNanosPerSecond;
  return is_running && before.caplen != record.caplen && record.caplen == record.original ? kWholeProof / 12 : 0;
}

bool IsNextInOrder(const Candidate& before, const Candidate& record) {
  return IsInOrder(StepSign(before.time, record.time)) && record.caplen != 0 && !AreAlike(before, record);
}

bool HaveSameLayout(const Framing& a, const Framing& b) {
  const auto layout = [](const Framing& f) {
    return std::tuple(f.format, f.layout.order, f.header_bytes(), f.layout.caplen_at());
  };
  return layout(a) == layout(b);
}

void AddVariants(const CandidateReader& own, uint64_t offset, uint64_t limit, std::vector<Lane>& lanes) {
  const Framing& stated = own.framing();
  if (stated.is_unconfirmed) limit = NextFileHeader(own, offset, limit);
  for (const Variant& variant : kVariants) {
    if (variant.format != stated.format || variant.stated != stated.layout.dialect) continue;
    if (variant.shows_at_once != stated.is_unconfirmed) continue;
    Framing framing = stated;
    variant.change(framing);
    const CandidateReader reader(own.workspace(), framing);
    if (variant.shows_at_once) {
      if (const std::optional<uint64_t> from = FindProof(reader, offset, limit, Backing::kVouched, Sieve::kAny))
        lanes.push_back({framing, *from, true, true});
      continue;
    }
    // The parser stops at the first record that the mistake affects, or just before it.
    const auto end_of_two = [&](const CandidateReader& one) {
      const std::optional<Candidate> first = one.At(offset);
      const Candidate second = (first ? one.After(*first) : first).value_or(Candidate{});
      return std::tuple(first.value_or(second).data_end(), second.data_end(), second.end);
    };
    if (end_of_two(reader) != end_of_two(own) && Proves(reader, offset, Backing::kVouched))
      lanes.push_back({framing, offset, true, true});
  }
}

Lane LaneAfterLongGap(const CandidateReader& own, uint64_t from, uint64_t limit) {
  limit = NextFileHeader(own, from, limit);
  const Sieve sieve = HasDate(own.profile()) ? Sieve::kOwnDate : Sieve::kAny;
  const std::optional<uint64_t> start = FindProof(own, from, limit, Backing::kEarlierRecords, sieve);
  return {.framing = own.framing(), .from = start.value_or(limit), .sieve = sieve};
}

bool AddHeaderless(const Workspace& workspace, uint64_t from, uint64_t limit, bool is_long_gap,
                   std::vector<Lane>& lanes) {
  const Settings& settings = workspace.settings;
  const bool is_named = lanes.empty() && !settings.carve && (settings.linktype || !settings.like.interfaces.empty());
  const Sieve sieve = is_long_gap && !is_named ? Sieve::kDatedOrWhole : Sieve::kAny;
  const Backing backing = is_named ? Backing::kVouched : Backing::kNone;
  bool has_added = false;
  for (Framing framing : kHeaderless) {
    if (framing.layout.dialect != Dialect::kStandard && is_long_gap) continue;
    for (const ByteOrder order : kByteOrders) {
      framing.layout.order = order;
      const auto is_there = [&](const Lane& lane) { return HaveSameLayout(lane.framing, framing); };
      const auto lane = std::find_if(lanes.begin(), lanes.end(), is_there);
      if (lane != lanes.end() && lane->sieve != Sieve::kOwnDate) continue;
      const std::optional<uint64_t> start = FindProof({workspace, framing}, from, limit, backing, sieve);
      if (!start) continue;
      has_added = true;
      if (lane != lanes.end()) {
        lane->sieve = Sieve::kAny;
        lane->from = std::min(lane->from, *start);
      } else {
        lanes.push_back({framing, *start});
      }
    }
  }
  return has_added;
}

}  // namespace pcapmend
