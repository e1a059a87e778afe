#include "pcapmend/recover/search.h"

#include "pcapmend/recover/head.h"
#include "pcapmend/recover/payload.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

// Whether `rival`, which starts inside the first record of `chain`, is the better reading of their bytes.
bool ReadsBetter(const Chain& rival, const Chain& chain) {
  if (rival.records < kNeighbourRecords && !rival.Lasts()) return false;
  if (rival.timely != 0 && chain.timely == 0) return true;
  return rival.head_points > chain.head_points && rival.MeanPoints() >= chain.MeanPoints() + kRivalMeanMarginPoints;
}

// The same for a rival that leads on to the chain's second record. It is payload, unless the first record has no link
// header to carry it in and the rival's has one.
bool DisplacesHead(const CandidateReader& reader, const Chain& rival, const Chain& chain) {
  if (rival.last_start < chain.last_start || rival.timely == 0) return false;
  if (rival.head_points < chain.head_points + kRivalMarginPoints) return false;
  const auto grade = [&](const Chain& one) { return reader.EvidenceOf(HeadOf(reader, one)).grade; };
  return grade(chain) == Evidence::Grade::kContradicts && grade(rival) == Evidence::Grade::kConfirmed;
}

// The last records in a payload can lead on to real ones. They show by being packets of another link type.
bool HasForeignHead(const CandidateReader& reader, const Chain& chain) {
  if (chain.file_header || chain.confirmed == 0) return false;
  return ShowsOtherLinktype(reader, HeadOf(reader, chain));
}

// Whether a right checksum covers the bytes that the chain's first record shares with the held packet. Zeros would
// leave the checksum right wherever they came from.
bool StartsInIntactPacket(const CandidateReader& reader, const Candidate& held, const Chain& chain) {
  if (chain.start >= held.data_end()) return false;
  if (AllZero(reader.window().Peek(chain.start, held.data_end() - chain.start))) return false;
  return reader.ChecksumClears(held);
}

// Whether the chain's first record is none of this capture's. The others are then weighed without it.
bool HasFalseStart(const SearchContext& context, const PayloadJudge& payloads, const Chain& chain) {
  const CandidateReader& reader = context.reader;
  if (const HeldRecord* held = context.HeldAround(chain)) {
    if (StartsInIntactPacket(reader, held->record, chain) || payloads.GoesOnWithCarried(chain)) return true;
  }
  return IsStray(reader, chain) || HasForeignHead(reader, chain) || IsMisreading(reader, chain);
}

// Nothing where the chain is payload.
std::optional<Head> Judge(const SearchContext& context, PayloadJudge& payloads, const Chain& chain) {
  if (payloads.IsInHeld(chain)) return std::nullopt;
  if (HasFalseStart(context, payloads, chain)) return Head::kFalse;
  if (payloads.IsShortPayload(chain)) return std::nullopt;
  return JudgeHead(context, chain);
}

// Whether a chain in a payload may be mere bytes, whose false lengths lead past real records to the like bytes of a
// later packet.
bool MayStepOverRecords(const CandidateReader& reader, const Chain& chain) {
  if (chain.file_header || chain.confirmed != 0 || chain.of_this_era != 0) return false;
  const Profile& profile = reader.profile();
  const bool fits_no_packet = profile.packets != 0 && chain.last_start - chain.start > profile.largest_caplen;
  return fits_no_packet && reader.budget().Covers(chain.start);
}

// The record in doubt sets the clock, unless its header may be damaged itself.
SearchContext ContextOf(const CandidateReader& reader, std::optional<HeldRecord> held) {
  const std::optional<Time> clock = reader.profile().clock;
  if (!held || !held->record.time) return {reader, held, clock};
  const Score score = ScoreOf(reader, held->record, reader.profile());
  if (clock && (score.clock < 0 || score.lengths <= 0)) held->record.time = clock;
  return {reader, held, held->record.time};
}

}  // namespace

bool IsMisreading(const CandidateReader& reader, const Chain& chain) {
  if (chain.records < 2 || chain.file_header) return false;
  if (chain.timely != 0 && std::min(chain.head_points, chain.MeanPoints()) >= kUnrivalledMeanPoints) return false;
  const uint64_t head_end = HeadOf(reader, chain).end;
  reader.budget().Spend((head_end - chain.start) / kRecordCostBytes);
  for (uint64_t from = chain.start + 1; reader.budget().Covers(chain.start);) {
    const std::optional<Chain> rival = NextChain(reader, from, head_end, head_end);
    if (!rival) break;
    const bool is_payload = rival->last_start < head_end || LeadsTo(reader, rival->start, head_end);
    if (is_payload ? DisplacesHead(reader, *rival, chain) : ReadsBetter(*rival, chain)) return true;
    from = (rival->last_start < head_end ? rival->last_start : rival->start) + 1;
  }
  return false;
}

SearchResult FindRecords(const CandidateReader& reader, uint64_t from, uint64_t limit, std::optional<HeldRecord> held) {
  const SearchContext context = ContextOf(reader, held);
  // The held packet has its header, and is judged by that.
  const uint64_t after_held_headers =
      held ? std::min(held->record.data_end(), held->record.data_start + kExaminedBytes) : from;
  PayloadJudge payloads(context, after_held_headers);
  std::optional<uint64_t> payload_records;
  while (const std::optional<Chain> chain = NextChain(reader, from, limit, payloads.Reach())) {
    if (const std::optional<uint64_t> end = payloads.EndOfLostCarrier(*chain)) {
      payload_records = payload_records.value_or(chain->start);
      from = *end;
      continue;
    }
    const std::optional<Head> head = Judge(context, payloads, *chain);
    if (head && head != Head::kFalse) return {chain, chain->start, head == Head::kDoubtful, payload_records};
    // One record alone may as well be a real one whose time is damaged.
    const bool ends_in_held = context.held && chain->last_start < context.held->record.end;
    const bool is_reported = !head && chain->records > 1 && (!ends_in_held || chain->ending == Ending::kClean);
    if (is_reported) payload_records = payload_records.value_or(chain->start);
    from = (head || MayStepOverRecords(reader, *chain) ? chain->start : chain->last_start) + 1;
  }
  return {.resume = from, .payload_records = payload_records};
}

}  // namespace pcapmend
