#include "pcapmend/recover/resume.h"

#include "pcapmend/base/check.h"
#include "pcapmend/recover/capture_start.h"
#include "pcapmend/recover/clock.h"
#include "pcapmend/recover/head.h"
#include "pcapmend/recover/inference.h"
#include "pcapmend/recover/input_start.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

// Another capture may turn out to start early in a step, and then the rest was searched in vain. So steps are short
// once the budget is spent.
uint64_t StepBytes(const CandidateReader& reader, uint64_t from) {
  return reader.budget().Covers(from) ? SearchStepBytes(reader.settings()) : kShortSearchStepBytes;
}

// Whether the fraction is too large for the capture's unit, or as small as one in a thousand of its nanoseconds.
bool MayHaveOtherUnit(const CandidateReader& reader, const Candidate& record) {
  if (record.odd_fraction) return true;
  if (!reader.classic() || !reader.framing().layout.nanos) return false;
  return record.ticks < kMicrosPerSecond && reader.profile().clock.value_or(Time{}).nanos >= kMicrosPerSecond;
}

// Whether the chain's first packet has this capture's clock, time unit and link type.
bool GoesOnWithCapture(const CandidateReader& reader, const Chain& chain) {
  // Simple Packet Blocks have no time, and those of the other byte order read as sound three bytes off.
  if (!chain.time) return chain.packets == 0 || chain.confirmed != 0;
  const std::optional<Candidate> head = reader.At(chain.start);
  if (head && (MayHaveOtherUnit(reader, *head) || ShowsOtherLinktype(reader, *head))) return false;
  return AreNear(reader.profile().clock.value_or(*chain.time), *chain.time);
}

// Whether the chain is so plainly this capture's that no other need be looked for before it.
bool IsPlainlyOwn(const CandidateReader& reader, const Chain& chain, uint64_t gap_start) {
  if (chain.file_header) return chain.start <= gap_start + kLostHeaderBytes;
  if (chain.confirmed == 0 && chain.packets != 0 && reader.profile().confirmed != 0) return false;
  return chain.start <= gap_start + CarrierBytes(reader.profile()) && GoesOnWithCapture(reader, chain);
}

// Whether the capture goes on where a packet that carries `chain` could end.
bool GoesOnAfter(const CandidateReader& reader, const Chain& chain) {
  if (chain.Lasts()) return false;
  const uint64_t limit = chain.last_start + kMostCarrierBytes;
  const std::optional<Chain> next = FindRecords(reader, chain.last_start + 1, limit).chain;
  return next && !next->file_header && next->records > 1 && GoesOnWithCapture(reader, *next);
}

bool IsAnotherCapture(const CandidateReader& reader, const Chain& chain, const Framing& framing, bool is_passed_over) {
  if (framing.format != reader.framing().format) return true;
  if (framing.header_bytes() != reader.framing().header_bytes()) return true;
  if (framing.layout.order != reader.framing().length_order()) return true;
  return ContradictsInterface(reader, {reader.workspace(), framing}, chain.start, is_passed_over);
}

// Whether records in `framing` go on for longer than one packet of this capture could carry them, now or later.
bool OutlastsPacket(const CandidateReader& reader, const Chain& chain, const Framing& framing, uint64_t limit) {
  uint64_t beyond = chain.start + CarrierBytes(reader.profile());
  if (chain.Lasts() || chain.last_start > beyond) return true;
  uint64_t from = chain.last_start + 1;
  const std::optional<Chain> next = NextChain({reader.workspace(), framing}, from, beyond);
  if (next && next->ending == Ending::kClean && next->packets >= kTellingPackets) return true;
  const std::optional<Chain> later = NextChain({reader.workspace(), framing}, beyond, limit);
  return later && later->last_start > later->start + CarrierBytes(reader.profile());
}

// Whether records in `framing`, in a gap that starts at `gap_start`, may be the payload of a packet without its header.
bool MayBePayload(const CandidateReader& reader, const Chain& chain, const Framing& framing, uint64_t gap_start,
                  uint64_t limit) {
  if (GoesOnAfter(reader, chain)) return true;
  // A packet carries no records of a later time than its own.
  const std::optional<Time> clock = reader.profile().clock;
  const bool is_later = clock && chain.time && chain.second_time && IsPause(*clock, *chain.second_time);
  if (is_later && NanosBetween(*clock, *chain.time) > kWritersApartNanos) return false;
  const bool follows_lost_header = chain.start <= gap_start + kLostHeaderBytes;
  return !follows_lost_header && !OutlastsPacket(reader, chain, framing, limit);
}

// Another capture's records can be misread in this framing a few bytes off, so the search goes a little past the own
// chain. Not so if the packets bear that chain out: a few bytes on, a short link header is skipped and raw IP follows.
uint64_t LimitForAnotherCapture(const SearchResult& own) {
  if (!own.chain) return own.resume;
  const bool is_borne_out = own.chain->confirmed * 2 > own.chain->packets;
  return own.resume + (is_borne_out ? 1 : pcap::kRecordHeaderBytes);
}

// When captures were joined and the second one's header is lost too, its records are in a framing of their own.
SearchResult PreferAnotherCapture(const CandidateReader& reader, uint64_t from, const SearchResult& own) {
  if (own.chain && IsPlainlyOwn(reader, *own.chain, from)) return own;
  const uint64_t limit = LimitForAnotherCapture(own);
  uint64_t start = from;
  for (unsigned chains = 0; chains < kNeighbourRecords && start < limit; ++chains) {
    SearchResult other = FindCaptureStart(reader.workspace(), start, limit, reader.framing());
    if (!other.chain || other.chain->file_header || other.resume >= limit) break;
    // Records that the capture would take for its own are no payload.
    const bool is_own_chain = own.chain && own.resume == other.resume;
    // They may be another writer's on the same clock, which then shows a damaged first time.
    if (is_own_chain && own.doubtful_head) other.doubtful_head = true;
    const bool is_payload = !is_own_chain && MayBePayload(reader, *other.chain, *other.new_framing, from, limit);
    const bool is_passed_over = own.resume > other.chain->last_start;
    if (!is_payload && IsAnotherCapture(reader, *other.chain, *other.new_framing, is_passed_over)) {
      // Short chains before this one were taken for payload, while nothing showed that such a capture follows.
      return start == from ? other : FromEarliest(reader.workspace(), from, other);
    }
    // Where the capture does not go on, another may still start further on in the step.
    if (own.chain || !reader.budget().Covers(from)) break;
    start = other.chain->last_start + 1;
  }
  return own;
}

// The first records of another capture may start inside the held one, which they then cut short. One that shares only
// its time with it has lost that.
SearchResult StartInsideHeld(const CandidateReader& reader, const Candidate& held, SearchResult found) {
  if (!found.new_framing) return found;
  const CandidateReader other(reader.workspace(), *found.new_framing);
  uint64_t from = held.data_start;
  const std::optional<Chain> chain = NextChain(other, from, held.end - kTimeBytes, found.resume);
  if (!chain || chain->file_header || !LeadsTo(other, chain->start, found.resume)) return found;
  found.doubtful_head = JudgeHead({other, std::nullopt, reader.profile().clock}, *chain) != Head::kSound;
  found.chain = chain;
  found.resume = chain->start;
  return found;
}

}  // namespace

std::optional<Candidate> RecordByIpLength(const CandidateReader& reader, uint64_t offset) {
  const Framing& framing = reader.framing();
  Candidate record;
  record.start = offset;
  record.data_start = offset + framing.header_bytes();
  record.caplen = kExaminedBytes;
  record.linktype = framing.linktype;
  const std::optional<uint32_t> ip_end = reader.EvidenceOf(record).ip_end;
  if (!ip_end) return std::nullopt;
  const uint32_t slice = SliceBytes(reader);
  for (const uint32_t original : {*ip_end, std::max(*ip_end, kShortestEthernetFrame)}) {
    const uint32_t caplen = std::min(original, slice);
    record.caplen = caplen;
    record.original = original;
    record.end = record.data_start + (reader.classic() ? caplen : Padded(caplen) + pcapng::kTrailerBytes);
    if (reader.window().EndsAt(record.end)) continue;  // as the last packet of a cut file may
    if (SupportAt(reader, record) >= kLedToPoints) return record;
  }
  return std::nullopt;
}

SearchResult FindResumption(const CandidateReader& reader, uint64_t expected, std::optional<HeldRecord> held) {
  if (const std::optional<HeaderReading> header = ReadHeaderWithoutMagic(reader.workspace(), expected)) {
    return {.chain = Chain{.start = expected, .last_start = expected, .file_header = header->stated},
            .resume = expected};
  }
  const uint64_t from = (held ? held->record.start : expected) + 1;
  const SearchResult own = FindRecords(reader, from, expected + StepBytes(reader, from), held);
  PCAPMEND_DCHECK(own.resume >= from, "a search only goes forward");
  reader.budget().Spend((own.resume - from) / kRecordCostBytes);
  if (own.resume < expected) {
    return PreferAnotherCapture(reader, std::max(from, own.resume - std::min(own.resume, kOutOfStepBytes)), own);
  }

  const SearchResult found = PreferAnotherCapture(reader, expected, own);
  return held && !held->vouched ? StartInsideHeld(reader, held->record, found) : found;
}

SearchResult SearchOn(const CandidateReader& reader, uint64_t from) {
  return PreferAnotherCapture(reader, from, FindRecords(reader, from, from + StepBytes(reader, from)));
}

}  // namespace pcapmend
