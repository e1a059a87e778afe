// Bytes were lost, overwritten or put in, or the input ends early. This explains anything, and keeps what it can of
// the record in doubt.
#include "pcapmend/recover/explanation.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

// Whether bytes that damage is known to have touched are still the start of a packet.
bool IsWorthKeeping(Bytes data) { return !data.empty() && (data.size() < kTellingBytes || !AllZero(data)); }

// Whether the records on both sides of the gap agree on the time, and this one does not.
bool HasFalseTime(const Profile& profile, const Candidate& record, const SearchResult& next) {
  if (!profile.clock || !record.time || !next.chain || !next.chain->time) return false;
  return IsOutOfLine(*profile.clock, *record.time, *next.chain->time, profile);
}

// Whether the packet's checksum is wrong as no other is, or it ends in zeros that may never have been written.
bool MayEndInFalseBytes(const CandidateReader& reader, const Candidate& record) {
  if (reader.ChecksumAccuses(record)) return true;
  return TrailingZeros(reader.window().Peek(record.data_start, record.caplen)) >= kHoleZeros;
}

// Whether the packet after a header without one may be that header's, as when two threads write at once.
bool MayFollowWrongHeader(const CandidateReader& reader, const Candidate& bare, const Chain& next) {
  if (!reader.classic() || next.file_header || next.start != bare.data_start) return false;
  const Candidate head = HeadOf(reader, next);
  return reader.EvidenceOf(head).ip_end != head.wire_bytes() || head.wire_bytes() == bare.wire_bytes();
}

// The next record, or the end of the input, comes before the end that the record states.
Explanation CutShort(const CandidateReader& reader, const Candidate& record, const SearchResult& next) {
  const uint64_t at = next.chain ? next.resume : reader.window().end();
  const Code cause = next.chain ? Code::kRecordCutShort : Code::kTruncatedTail;
  Explanation explanation{.next = next};
  explanation.diagnosis = {cause, Kept(record.start, at - record.start),
                           Substitute("{} of its {} bytes are there", {at - record.start, record.size()})};
  explanation.diagnosis->loss = Loss{record.time, next.chain ? next.chain->time : std::nullopt};
  if (next.chain && MayFollowWrongHeader(reader, record, *next.chain)) explanation.next.doubtful_head = true;

  const uint64_t end = std::clamp(at, record.data_start, record.data_end());
  if (!IsWorthKeeping(reader.window().Peek(record.data_start, end - record.data_start))) {
    explanation.gap = Gap::RestOf(cause, record.start);
    return explanation;
  }
  // A block may have lost only its trailer. If the input ends with a trailer, it has lost other bytes.
  const uint32_t last_word = reader.BlockLengthAt(at - pcapng::kTrailerBytes);
  const bool ends_in_trailer = pcapng::IsBlockLength(last_word) && last_word <= kLongestGuessBytes;
  const bool is_cut_off = !next.chain && !ends_in_trailer && !MayEndInFalseBytes(reader, record);
  const bool is_whole =
      end == record.data_end() && (is_cut_off || reader.ChecksumClears(record)) && !HasHugeOriginal(record);
  explanation.take = Mend{end - record.start, cause, !is_whole, false};
  explanation.take->only_cut =
      next.chain ? next.chain->file_header.has_value() : last_word != record.size() && !reader.ChecksumAccuses(record);
  explanation.take->runs_into_zeros = !next.chain && MayEndInFalseBytes(reader, record);
  explanation.gap = Gap::RestOf(cause, end);
  return explanation;
}

// Whether no gap follows the packet, but the end of what was written: the start of a header, zeros, or both.
bool IsLastWritten(const CandidateReader& reader, const Candidate& record, const Gap& gap, const SearchResult& next) {
  if (next.chain) return false;
  const size_t header_bytes = reader.framing().header_bytes();
  const Bytes rest = reader.window().Peek(record.data_end(), next.resume - std::min(next.resume, record.data_end()));
  // A cut end says nothing against the packet before it.
  const bool is_cut_header = reader.classic() && gap.starts_like_header() && rest.size() < header_bytes;
  if (!is_cut_header && reader.ChecksumAccuses(record)) return false;
  const size_t written = rest.size() - TrailingZeros(rest);
  if (!reader.classic()) {
    if (written == 0 && rest.size() >= kHoleZeros) return !AllZero(reader.window().Peek(record.data_end() - 1, 1));
    return written != 0 && written <= record.end - record.data_end() && rest.size() >= kHoleZeros;
  }
  if (written > header_bytes) return false;
  // Zeros may have started inside the packet.
  if (written == 0 && rest.size() >= sizeof(uint32_t)) return !AllZero(reader.window().Peek(record.end - 1, 1));
  if (gap.starts_like_header()) return true;
  return written < sizeof(uint32_t);  // too few bytes to tell
}

// The record is all there, but what follows is no record. The damage may have begun anywhere inside it.
Explanation BeforeGap(const CandidateReader& reader, const Candidate& record, const SearchResult& next) {
  const Bytes data = reader.window().Peek(record.data_start, record.caplen);
  const size_t zeros = TrailingZeros(data);
  Explanation explanation{.gap = Gap(reader, record.data_end(), zeros), .next = next};
  Mend mend{.size = record.data_end() - record.start, .framed = false};
  const bool may_hide_zeros = explanation.gap->is_hole() && zeros >= kInnerPacketBytes;
  const bool is_cleared = !may_hide_zeros && reader.ChecksumClears(record);
  if (!is_cleared && !IsLastWritten(reader, record, *explanation.gap, next)) {
    mend.MarkPartial();
    const bool runs_into_zeros = explanation.gap->is_hole() && zeros != 0;
    if (runs_into_zeros && zeros == data.size()) return {.gap = Gap(reader, record.start, 0), .next = next};
    mend.only_cut = runs_into_zeros || (explanation.gap->is_hole() && !reader.ChecksumAccuses(record));
    mend.runs_into_zeros = runs_into_zeros;
    // Zeros are cut off only where the checksum proves them false.
    if (runs_into_zeros && reader.ChecksumAccuses(record)) {
      mend.size -= zeros;
      explanation.gap = Gap(reader, record.start + mend.size, 0);
    }
  }
  explanation.take = mend;
  if (!reader.classic()) explanation.gap->StartsInsideBlock(record.end);
  return explanation;
}

}  // namespace

std::optional<Explanation> ExplainByLostBytes(Fault& fault) {
  const CandidateReader& reader = fault.reader();
  const SearchResult& next = fault.Resumption();
  const auto all_gap = [&] { return Explanation{.gap = Gap(reader, fault.start(), 0), .next = next}; };
  if (!fault.held()) return all_gap();
  const Candidate& record = *fault.held();
  // With neither its time nor its end intact, it would stand for no packet.
  const bool has_false_time = HasFalseTime(reader.profile(), record, next);
  if (has_false_time && !reader.ChecksumClears(record)) return all_gap();
  const bool is_interrupted = next.chain && next.resume < record.end;
  const bool is_cut = is_interrupted || !reader.window().Reaches(record.end);
  Explanation explanation = is_cut ? CutShort(reader, record, next) : BeforeGap(reader, record, next);
  if (has_false_time && explanation.take) explanation.take->MarkPartial();
  return explanation;
}

}  // namespace pcapmend
