// The captured length of a classic record is wrong, and its original length or its IP header gives the true one. A bit
// has flipped, or a home-made writer has put something else in the field.
#include <bit>

#include "pcapmend/recover/explanation.h"
#include "pcapmend/recover/resume.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

std::optional<Candidate> ByOriginalLength(const CandidateReader& reader, const Candidate& stated) {
  if (stated.original == 0 || stated.original == stated.caplen) return std::nullopt;
  if (stated.original > std::min<uint64_t>(reader.framing().max_caplen(), kLookAheadBytes)) return std::nullopt;
  const bool may_be_habit = stated.caplen > stated.original && stated.legality != Legality::kIllegal;
  if (may_be_habit && reader.profile().short_originals.IsUsual()) return std::nullopt;
  Candidate record = stated;
  record.caplen = stated.original;
  record.end = record.data_end();
  // A sliced packet before a cut header would end with the input by its original length, too.
  const bool is_like_cut = record.end > stated.end && record.end - stated.end < reader.framing().header_bytes();
  if (is_like_cut && reader.window().EndsAt(record.end)) return std::nullopt;
  if (ScoreOf(reader, record, reader.profile()).total() < kCrediblePoints) return std::nullopt;
  if (SupportAt(reader, record) < kLedToPoints) return std::nullopt;
  // The lengths are as this writer has them, and it is the packet that has lost or gained as many bytes.
  const std::optional<Candidate> next = reader.At(record.end);
  if (next && DisagreeAlike(stated, *next) && reader.HasWritersLengths(*next)) return std::nullopt;
  return record;
}

bool HasFittingTime(const CandidateReader& reader, const Candidate& record) {
  const std::optional<Time> clock = reader.profile().clock;
  if (!clock || !record.time) return false;
  return AreNear(*clock, *record.time) && !record.odd_fraction;
}

Explanation Mended(const CandidateReader& reader, const Candidate& stated, const Candidate& record, bool partial) {
  const Code code = stated.caplen > reader.framing().max_caplen() ? Code::kCaplenOverMaximum : Code::kCaplenDamaged;
  const Diagnosis diagnosis{code, Kept(record.start, record.size()),
                            Substitute("the next record starts after {} bytes of the packet", {record.caplen})};
  return {SwallowedPoints(reader, record), diagnosis, Mend{record.size(), code, partial}};
}

}  // namespace

std::optional<Explanation> ExplainByOtherLength(Fault& fault) {
  const CandidateReader& reader = fault.reader();
  if (!reader.classic() || !fault.record()) return std::nullopt;
  const Candidate& stated = *fault.record();
  if (reader.profile().LengthsAgree(stated) && stated.caplen <= reader.framing().max_caplen()) return std::nullopt;
  if (reader.HasWritersLengths(stated)) return std::nullopt;
  const bool has_fitting_time = HasFittingTime(reader, stated);

  if (const std::optional<Candidate> record = ByOriginalLength(reader, stated)) {
    // More than a flipped bit may have reached back into the time.
    const bool is_flip = std::has_single_bit(stated.caplen ^ stated.original);
    const bool time_in_doubt = reader.profile().clock && !has_fitting_time && !is_flip;
    return Mended(reader, stated, *record, time_in_doubt || !HasLikelyOriginal(reader, stated));
  }

  // With both lengths gone, only the time says that this is a header, and the damage may go on into the packet.
  if (!has_fitting_time) return std::nullopt;
  const std::optional<Candidate> record = RecordByIpLength(reader, stated.start);
  if (!record || record->end == stated.end) return std::nullopt;
  return Mended(reader, stated, *record, true);
}

}  // namespace pcapmend
