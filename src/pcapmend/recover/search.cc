#include "pcapmend/recover/search.h"

#include <climits>

#include "pcapmend/recover/offset_filter.h"

namespace pcapmend {
namespace {

// The sieve gets the input in pieces, so that a live pipe is not held up for a whole step.
constexpr uint64_t kPieceBytes = 2 * kKiB;

// The C library's buffer and the file system's cluster.
constexpr uint64_t kPageBytes = 4096;

// Two programs that write one file start at about the same time.
constexpr int64_t kWritersApartNanos = int64_t{10} * kNanosPerSecond;

// What following one record costs, in bytes of the budget.
constexpr uint64_t kRecordCostBytes = 32;

}  // namespace

// The chain at `from`, if it is convincing. Moves `from` on to the next offset worth trying.
std::optional<Chain> Search::Try(const FrameReader& frames, uint64_t& from, uint64_t limit) {
  // Without the budget, a chain is followed only briefly, and its later records are not followed again.
  const bool thorough = budget_.Covers(from);
  const std::optional<Chain> chain = FollowChain(frames, from++, thorough ? UINT_MAX : kShortChainRecords);
  if (options_.opening) {
    // Whatever is no capture is searched four times over, so there each candidate counts.
    budget_.Spend(kRecordCostBytes);
    if (!thorough) from = std::min(from + kRecordCostBytes * 4, limit);
  }
  if (!chain) return std::nullopt;
  budget_.Spend(chain->records * kRecordCostBytes);
  if (options_.opening ? chain->ProvesCapture(options_.hinted) : chain->IsConvincing()) return chain;
  if (!thorough) from = std::max(from, chain->last_start);
  return std::nullopt;
}

// The next convincing chain. Moves `from` past its start, or to where the search stopped.
std::optional<Chain> Search::NextChain(const FrameReader& frames, uint64_t& from, uint64_t limit) {
  Window& window = frames.window();
  const OffsetFilter sieve(frames.framing().format, frames.framing().layout, frames.habits().short_originals);
  while (from < limit && !window.starved()) {
    const uint64_t base = from;
    const Bytes piece = window.Peek(base, std::min(kPieceBytes, limit - base) + OffsetFilter::kReachBytes);
    const size_t size = std::min<uint64_t>({kPieceBytes, limit - base, piece.size()});
    if (size == 0) break;
    while (from < base + size && !window.starved()) {
      from = base +
             (options_.fast_paths ? sieve.Next(piece, from - base, size) : sieve.NextPlainly(piece, from - base, size));
      if (from >= base + size) break;
      if (std::optional<Chain> chain = Try(frames, from, limit)) return chain;
    }
  }
  return std::nullopt;
}

// Whether the chain carries on the capture's clock.
bool Search::Fits(const Chain& chain) const {
  if (!chain.time || !clock_) return !options_.opening && chain.packets == 0;
  return AreNear(*clock_, *chain.time) && NanosBetween(*chain.time, *clock_) <= frames_.habits().JitterNanos();
}

// Two writers, and clusters in the wrong order, leave runs of whole pages from the capture's own time. Such a run may
// be older than the record before it and shorter than a jumbo frame, like a payload.
bool Search::FillsPage(const Chain& chain, uint64_t damage_from) const {
  const Habits& habits = frames_.habits();
  const uint64_t page = chain.start / kPageBytes * kPageBytes;
  if (page < damage_from || chain.end + frames_.framing().header_bytes() < page + kPageBytes || chain.LacksEvidence())
    return false;
  if (!chain.time || !clock_ || !habits.first_time || !AreNear(*chain.time, *clock_)) return false;
  return NanosBetween(*chain.time, *habits.first_time) <= kWritersApartNanos && chain.ending == Chain::Ending::kBroken;
}

// Whether a chain that starts inside the held record cuts it short, rather than being its payload.
bool Search::Interrupts(const Chain& chain, const Frame& held) const {
  const bool comparable = chain.time && clock_;
  const bool timely = !comparable || (*clock_ <= *chain.time && Fits(chain));
  const bool later = comparable && timely && (*clock_ < *chain.time || IsDated(*clock_));
  const bool outlasts = chain.last_start >= held.end || chain.ending == Chain::Ending::kLong;
  if (!frames_.window().Reaches(held.end)) return chain.Lasts() ? timely || outlasts : later && chain.ticking != 0;
  if (!outlasts) return later || (chain.ending == Chain::Ending::kClean && timely);
  if (chain.file_start || frames_.framing().format == Format::kPcapng || chain.start + 8 < held.end) return true;
  // Where bytes of a timestamp are lost, its header seems to start in the end of the sound record before it.
  const std::optional<Frame> first = frames_.At(chain.start);
  const std::optional<Frame> second = first ? frames_.At(first->end) : std::nullopt;
  return timely && (!second || !second->legal || second->time >= chain.time);
}

// A later chain near enough that `chain` could be payload before it: one that fits the clock, or that lasts.
std::optional<Chain> Search::Rival(const Chain& chain) {
  const bool fits = Fits(chain);
  const bool sure = chain.Lasts() && !chain.LacksEvidence();
  if (!chain.time || (sure && (fits || !clock_)) || !budget_.Covers(chain.start)) return std::nullopt;
  const FrameReader frames = options_.opening && chain.file_start ? frames_.With(chain.file_start->framing) : frames_;
  const uint64_t carrier_bytes = CarrierBytes(frames_.habits());
  const uint64_t limit =
      sure ? chain.start + carrier_bytes : chain.start + std::max(kSearchStepBytes, 2 * carrier_bytes);
  uint64_t from = (fits ? chain.last_start : chain.start) + 1;
  std::optional<Chain> rival;
  while ((rival = NextChain(frames, from, limit))) {
    const bool own = rival->start <= chain.last_start;
    if (rival->time && !rival->LacksEvidence() && (Fits(*rival) || (!own && rival->Lasts()))) break;
    if (!budget_.Covers(chain.start)) return std::nullopt;
    if (!clock_) from = std::max(from, rival->last_start);
  }
  budget_.Spend(from - chain.start);
  return rival;
}

bool Search::Outranks(const Chain& rival, const Chain& chain) const {
  if (!chain.time || !rival.time) return false;
  const bool near = AreNear(*chain.time, *rival.time);
  const bool in_order = NanosBetween(*rival.time, *chain.time) <= frames_.habits().JitterNanos();
  if (Fits(chain)) return Fits(rival) && !in_order;
  if (chain.LacksEvidence() || !near) return true;
  if (!Fits(rival)) return !in_order;
  // Where the chain leads up to the rival, it is only out of order, if not by much.
  return rival.start > chain.last_start || NanosBetween(*chain.time, *rival.time) > kWritersApartNanos;
}

// Whether neither the clock nor the packets make the chain part of this capture, and it is too short to speak for
// itself.
bool Search::IsStray(const Chain& chain) const {
  if (Fits(chain)) return false;
  const bool far = chain.time && clock_ && !AreNear(*chain.time, *clock_);
  const std::optional<Frame> first = far && !chain.file_start ? frames_.At(chain.start) : std::nullopt;
  if (first && first->lengths_agree && frames_.IsSuspect(*first) && chain.ticking < 2) return true;
  if (chain.Lasts() && (chain.ticking >= 2 || chain.file_start)) return false;
  return chain.LacksEvidence() ||
         (far && chain.confirmed == 0 && frames_.habits().ExpectsEvidence() && !IsThisEra(chain.time));
}

SearchResult Search::Find(uint64_t from, uint64_t limit, const Frame* held) {
  if (held != nullptr && held->time && (held->lengths_agree || !clock_)) clock_ = held->time;
  SearchResult result;
  const uint64_t damage_from = from;
  while (const std::optional<Chain> chain = NextChain(frames_, from, limit)) {
    if (FillsPage(*chain, damage_from)) return {chain, from, result.payload_records};
    const bool inside = held != nullptr && chain->start < held->end;
    std::optional<Chain> rival;
    if (!inside || Interrupts(*chain, *held)) {
      rival = Rival(*chain);

      if (!IsStray(*chain) && !(rival && Outranks(*rival, *chain))) {
        result.chain = chain;
        break;
      }
    } else if (chain->last_start >= held->end) {
      continue;
    }
    if (!inside && chain->records > 1 && (chain->file_start || !rival || rival->start > chain->last_start)) {
      result.payload_records = result.payload_records.value_or(chain->start);
    }
    from = std::max(from, rival && rival->start <= chain->last_start ? rival->start : chain->last_start);
  }
  result.resume = from;
  return result;
}

bool Search::Confirms(uint64_t offset) {
  const std::optional<Chain> chain = FollowChain(frames_, offset);
  if (chain && (chain->file_start || (chain->IsConvincing() && !chain->LacksEvidence()))) return true;
  // Being led to makes up for a clock that fits nothing.
  const std::optional<Frame> first = frames_.At(offset);
  if (!first || !first->legal || !first->lengths_agree || frames_.IsSuspect(*first)) return false;
  const Evidence::Grade grade = frames_.EvidenceOf(*first).grade;
  if (grade == Evidence::Grade::kContradicts && frames_.habits().ExpectsEvidence()) return false;
  return chain || grade >= Evidence::Grade::kPlausible || frames_.Lands(first->end, std::nullopt);
}

}  // namespace pcapmend
