#include "pcapmend/recover/capture_start.h"

#include <vector>

#include "pcapmend/recover/clock.h"
#include "pcapmend/recover/framings.h"
#include "pcapmend/recover/offset_filter.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

bool HasDates(const Chain& chain) {
  if (IsOfThisEra(chain.time.value_or(Time{}))) return true;
  // A clock may be set only after the first packets. The equal rows of a table may lead into a real capture, too.
  const bool varies = std::max(chain.advancing, chain.size_changes) * 2 >= chain.packets;
  return varies && chain.of_this_era >= kProvingDatedRecords;
}

// Whether the headers alone prove a capture. Tables of dated rows, as in wtmp or a database, hold short chains.
bool HeadersProveCapture(const Chain& chain, const Framing& framing, const Settings& settings) {
  const unsigned regular = chain.regular + 1;  // the first has no packet before it
  if (framing.format == Format::kPcapng) {
    return chain.packets >= kProvingWholeFileRecords && chain.points >= int64_t{kConvincingPoints} * chain.packets;
  }
  if (settings.carve || !chain.IsMostlyInOrder()) return false;
  // The first sliced packet has none to agree with. Lengths that never agree must at least vary as no column does,
  // or go with a clock that ticks on in fractions of a second.
  const bool lengths_agree = (chain.agreeing + 1) * 4 >= chain.packets * 3 && chain.agreeing > 1;
  const unsigned long_steps = chain.packets - 1 - chain.close;
  const bool ticks_on = long_steps * kUnbrokenRecords < chain.packets && chain.advancing + 1 >= kProvingDatedRecords;
  if (!lengths_agree && !ticks_on && chain.size_changes < kProvingSizeChanges) return false;
  const bool is_named = settings.linktype || !settings.like.interfaces.empty();
  if (is_named) return regular >= kProvingWholeFileRecords;
  if (!HasDates(chain)) {
    const bool clock_runs = chain.advancing + 1 >= kProvingUndatedRecords && chain.retreating * 4 <= chain.advancing;
    return clock_runs && chain.size_changes >= kProvingSizeChanges;
  }
  const bool reaches_end = chain.ending == Ending::kClean || chain.ending == Ending::kCut;
  return regular >= (reaches_end ? kProvingWholeFileRecords : kProvingDatedRecords);
}

bool ProvesCapture(const Chain& chain, const CandidateReader& reader) {
  const bool is_dialect = reader.framing().layout.dialect != pcap::Dialect::kStandard;
  if (chain.file_header) return !is_dialect;
  // Bytes that were put into a few headers read as a dialect, and so do small numbers.
  if (is_dialect) {
    if (chain.records < kProvingDatedRecords || !chain.IsMostlyInOrder()) return false;
    // Read as 64-bit times, the headers of the other dialect all have one time.
    if (chain.advancing == 0 && chain.confirmed == 0) return false;
    if (!HasDates(chain)) return HeadersProveCapture(chain, reader.framing(), reader.settings());
  }
  // A disk offers far more chances than one file does.
  const unsigned enough = kProvingConfirmedPackets + (reader.settings().carve ? 1 : 0);
  // After lost bytes a chain can go on out of step, which takes nothing from its start.
  if (chain.confirmed_early >= enough) return true;
  const bool is_whole_input = chain.start == reader.window().position() && chain.ending == Ending::kClean;
  if (is_whole_input && chain.confirmed != 0) return true;
  return HeadersProveCapture(chain, reader.framing(), reader.settings());
}

// On a disk, the rows of a table can lead into a real capture after it. So the first packet must be confirmed itself.
bool BorrowsProof(const Chain& chain, const CandidateReader& reader) {
  if (!reader.settings().carve || chain.file_header || !reader.classic()) return false;
  const std::optional<Candidate> head = reader.At(chain.start);
  return !head || reader.EvidenceOf(*head).grade != Evidence::Grade::kConfirmed;
}

// Whether `chain` runs along the records of an `earlier` one.
bool IsRestOf(const CandidateReader& reader, const Chain& chain, const Chain& earlier) {
  if (chain.last_start == earlier.last_start) return true;
  return earlier.ending == Ending::kLong && !earlier.file_header && LeadsTo(reader, earlier.start, chain.start);
}

// The search in one framing. Once it has passed over a table, no later piece need try its rows again.
struct Lane {
  Framing framing;
  uint64_t searched_to = 0;
};

SearchResult FindProof(Workspace workspace, Lane& lane, uint64_t from, uint64_t limit, const Framing& likelier) {
  const CandidateReader reader(workspace, lane.framing);
  from = std::max(from, lane.searched_to);
  std::optional<Chain> tried;
  for (unsigned retries = 0;;) {
    const SearchResult found = FindRecords(reader, from, limit);
    if (!found.chain) return found;
    const bool is_proof = ProvesCapture(*found.chain, reader) && !BorrowsProof(*found.chain, reader);
    if (is_proof && !ReadsBetterOtherwise(reader, *found.chain, likelier)) return found;
    // A false chain may have stepped over the first real records, unless it is their misreading. But each of its own
    // records starts a chain too, and to follow all those would spend the budget.
    retries = tried && IsRestOf(reader, *found.chain, *tried) ? retries + 1 : 0;
    tried = found.chain;
    const bool looks_inside = !is_proof && retries < kNeighbourRecords && reader.budget().Covers(from);
    from = (looks_inside ? found.chain->start : found.chain->last_start) + 1;
    if (!is_proof && found.chain->records >= kLongTableRecords) lane.searched_to = from;
  }
}

// Damage may have left the first records of the capture in chains too short to prove it.
Chain EarliestOfSameCapture(const CandidateReader& reader, uint64_t from, const Chain& proof) {
  if (proof.file_header || !proof.time) return proof;
  if (reader.settings().carve) return proof;  // what comes before it may be any other file
  while (const std::optional<Chain> chain = FindRecords(reader, from, proof.start).chain) {
    const bool is_borne_out = chain->confirmed != 0 || proof.confirmed == 0;
    const Time time = chain->time.value_or(Time{});
    const bool is_earlier = IsDated(time) && IsInOrder(time, *proof.time, reader.profile());
    // Before its clock was set, a capture proves little, but its lengths lead to the records that do.
    const bool leads_to_proof = SpeaksForItself(*chain) && LeadsTo(reader, chain->start, proof.start);
    if (is_borne_out && (is_earlier || leads_to_proof)) {
      Chain earliest = *chain;
      earliest.ending = proof.ending;
      return earliest;
    }
    from = chain->last_start + 1;
  }
  return proof;
}

// Searches a stretch in each of the lanes, and gives the chain that starts first.
SearchResult SearchIn(std::span<Lane> lanes, Workspace workspace, uint64_t from, uint64_t limit,
                      const Framing& likelier) {
  SearchResult first;
  for (Lane& lane : lanes) {
    const SearchResult found = FindProof(workspace, lane, from, limit, likelier);
    if (!found.chain) continue;
    limit = found.resume;
    first = found;
    first.new_framing = found.chain->file_header ? found.chain->file_header->framing : lane.framing;
  }
  return first;
}

// Whether the packet could hold all of `chain`, and carries such records too. `reader` has the chain's framing.
bool CarriesSuchRecords(const Candidate& packet, const CandidateReader& reader, const Chain& chain) {
  if (packet.caplen < chain.last_start - chain.start) return false;
  uint64_t from = packet.data_start;
  const uint64_t limit = std::min(packet.data_end(), from + kMostCarrierBytes);
  const std::optional<Chain> inner = NextChain(reader, from, limit);
  if (!inner || inner->last_start >= limit || inner->Lasts() || IsOutclassed(*inner, chain)) return false;
  const auto is_of_packets_day = [&](const Chain& one) {
    return one.time && packet.time && AreNear(*one.time, *packet.time);
  };
  return !is_of_packets_day(chain) || is_of_packets_day(*inner);
}

// A short chain may be the payload of a packet whose record, in another framing, is cut off. Then a chain in that
// framing follows within the length of a packet, and its packets carry records too. Each framing has its own search,
// since more of the payload's records may come first.
SearchResult PreferCarriers(Workspace workspace, const SearchResult& found, const Framing& likelier) {
  if (!found.chain || !found.new_framing || found.chain->Lasts()) return found;
  const Chain& chain = *found.chain;
  for (const Framing& framing : UsualFramings(workspace.settings)) {
    Lane lane{framing};
    const SearchResult next =
        SearchIn({&lane, 1}, workspace, chain.last_start + 1, chain.start + kMostCarrierBytes, likelier);
    if (!next.chain || !next.new_framing) continue;
    const CandidateReader carriers(workspace, *next.new_framing);
    Walk walk(carriers, next.resume);
    // Acknowledgements come between the packets that carry data.
    for (unsigned records = 0; records < kNeighbourRecords && walk.Next(); ++records) {
      if (CarriesSuchRecords(walk.record(), {workspace, *found.new_framing}, chain)) return next;
    }
  }
  return found;
}

// All framings get each piece in turn, so that a false one does not spend the budget before the true one is tried.
SearchResult FindStartIn(std::span<const Framing> framings, Workspace workspace, uint64_t from, uint64_t limit,
                         const Framing& likelier) {
  constexpr uint64_t kPieceBytes = 256;
  constexpr uint64_t kReachBytes = 4 * OffsetFilter::kReachBytes;
  const Bytes bytes = workspace.window.Peek(from, limit - from + kReachBytes);
  const uint64_t end = std::min(limit, from + bytes.size());
  std::vector<Lane> lanes;
  for (const Framing& framing : framings) lanes.push_back({framing});
  for (uint64_t at = from; at < end && !workspace.window.starved(); at += kPieceBytes) {
    if (workspace.settings.fast_paths) {
      const size_t hopeless = OffsetFilter::SkipHopeless(Slice(bytes, at - from), static_cast<size_t>(end - at));
      at += hopeless / kPieceBytes * kPieceBytes;
    }
    const SearchResult first = SearchIn(lanes, workspace, at, std::min(at + kPieceBytes, end), likelier);
    const SearchResult found = PreferCarriers(workspace, first, likelier);
    if (found.chain) return FromEarliest(workspace, from, found);
  }
  return {.resume = end};
}

}  // namespace

SearchResult FromEarliest(Workspace workspace, uint64_t from, SearchResult found) {
  if (!found.chain || !found.new_framing) return found;
  found.chain = EarliestOfSameCapture({workspace, *found.new_framing}, from, *found.chain);
  found.resume = found.chain->start;
  return found;
}

SearchResult FindCaptureStart(Workspace workspace, uint64_t from, uint64_t limit, const Framing& likelier) {
  return FindStartIn(UsualFramings(workspace.settings), workspace, from, limit, likelier);
}

SearchResult FindDialectStart(Workspace workspace, uint64_t from, uint64_t limit) {
  return FindStartIn(DialectFramings(workspace.settings), workspace, from, limit, {});
}

}  // namespace pcapmend
