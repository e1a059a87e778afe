#include "pcapmend/recover/resume.h"

#include "pcapmend/base/check.h"
#include "pcapmend/parse/interface_table.h"
#include "pcapmend/recover/capture_start.h"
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

// Whether the chain's first packet has this capture's clock, time unit and link type.
bool GoesOnWithCapture(const CandidateReader& reader, const Chain& chain) {
  // Simple Packet Blocks have no time, and those of the other byte order read as sound three bytes off.
  if (!chain.time) return chain.packets == 0 || chain.confirmed != 0;
  const std::optional<Candidate> head = reader.At(chain.start);
  if (head && (head->odd_fraction || ShowsOtherLinktype(reader, *head))) return false;
  return AreNear(reader.profile().clock.value_or(*chain.time), *chain.time);
}

// Whether the chain is so plainly this capture's that no other need be looked for before it.
bool IsPlainlyOwn(const CandidateReader& reader, const Chain& chain, uint64_t gap_start) {
  if (chain.file_header) return chain.start <= gap_start + kLostHeaderBytes;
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
  if (next && next->ending == Ending::kClean && next->packets >= kNeighbourRecords) return true;
  const std::optional<Chain> later = NextChain({reader.workspace(), framing}, beyond, limit);
  return later && later->last_start > later->start + CarrierBytes(reader.profile());
}

// Whether records in `framing`, in a gap that starts at `gap_start`, may be the payload of a packet without its header.
bool MayBePayload(const CandidateReader& reader, const Chain& chain, const Framing& framing, uint64_t gap_start,
                  uint64_t limit) {
  if (GoesOnAfter(reader, chain)) return true;
  const bool follows_lost_header = chain.start <= gap_start + kLostHeaderBytes;
  return !follows_lost_header && !OutlastsPacket(reader, chain, framing, limit);
}

// When captures were joined and the second one's header is lost too, its records are in a framing of their own.
SearchResult PreferAnotherCapture(const CandidateReader& reader, uint64_t from, const SearchResult& own) {
  if (own.chain && IsPlainlyOwn(reader, *own.chain, from)) return own;
  // Its records can be misread in this framing a few bytes off, so the search goes a little past the own chain.
  const uint64_t limit = own.resume + (own.chain ? pcap::kRecordHeaderBytes : 0);
  if (limit <= from) return own;
  const SearchResult other = FindCaptureStart(reader.workspace(), from, limit, reader.framing());
  if (!other.chain) return own;
  if (other.chain->file_header || other.resume >= limit) return own;
  // Records that the capture would take for its own are no payload.
  const bool is_own_chain = own.chain && own.resume == other.resume;
  if (!is_own_chain && MayBePayload(reader, *other.chain, *other.new_framing, from, limit)) return own;
  const bool is_passed_over = own.resume > other.chain->last_start;
  return IsAnotherCapture(reader, *other.chain, *other.new_framing, is_passed_over) ? other : own;
}

// The first records of another capture may start inside the held one, which they then cut short. One that shares only
// its time with it has lost that.
SearchResult StartInsideHeld(const CandidateReader& reader, const Candidate& held, SearchResult found) {
  if (!found.new_framing) return found;
  const CandidateReader other(reader.workspace(), *found.new_framing);
  uint64_t from = held.data_start;
  const std::optional<Chain> chain = NextChain(other, from, held.end - kTimeBytes, found.resume);
  if (!chain || chain->file_header || !LeadsTo(other, chain->start, found.resume)) return found;
  found.chain = chain;
  found.resume = chain->start;
  return found;
}

// The most that the writer takes of a packet, as the packets so far show it, or else the header.
uint32_t SliceBytes(const CandidateReader& reader) {
  const Profile& profile = reader.profile();
  if (profile.packets == 0) {
    const Link* first = FirstLink(reader.framing());
    const uint32_t snaplen = first != nullptr ? first->snaplen : reader.framing().snaplen;
    return snaplen != 0 ? snaplen : UINT32_MAX;
  }
  const uint32_t largest = profile.largest_caplen;
  return largest == profile.slice_caplen || largest == profile.first.snaplen ? largest : UINT32_MAX;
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
  if (own.resume < expected) return own;

  // A surviving IP header says where its packet ends, and so that any records before there are its payload.
  if (own.chain && own.resume > expected + reader.framing().header_bytes()) {
    const std::optional<Candidate> carrier = RecordByIpLength(reader, expected);
    if (carrier && own.resume < carrier->data_end()) {
      SearchResult after = FindRecords(reader, carrier->end, carrier->end + 1);
      after.payload_records = own.resume;
      return after;
    }
  }
  const SearchResult found = PreferAnotherCapture(reader, expected, own);
  return held && !held->vouched ? StartInsideHeld(reader, held->record, found) : found;
}

SearchResult SearchOn(const CandidateReader& reader, uint64_t from) {
  return PreferAnotherCapture(reader, from, FindRecords(reader, from, from + StepBytes(reader, from)));
}

}  // namespace pcapmend
