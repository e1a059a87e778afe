// Two threads wrote to one classic file without a lock, each its header and then its packet. Every byte is there:
//
//   header A, header B, packet A, packet B      or      header A, header B, packet B, packet A
#include "pcapmend/recover/explanation.h"
#include "pcapmend/recover/odd_content.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

// How well the bytes at `data_start` fit the header of `record`. An IP header that gives its length settles it.
int BodyPoints(const CandidateReader& reader, Candidate record, uint64_t data_start) {
  record.data_start = data_start;
  const Evidence evidence = reader.EvidenceOf(record);
  int points = 0;
  if (evidence.grade >= Evidence::Grade::kPlausible) points += kPlausiblePacketPoints;
  if (evidence.grade == Evidence::Grade::kConfirmed) points += kConfirmedPacketPoints;
  if (evidence.ip_end == record.wire_bytes()) points += kAgreeingLengthsPoints;
  return points;
}

bool HasWrongContent(const CandidateReader& reader, Candidate record, uint64_t data_start) {
  record.data_start = data_start;
  if (LacksUsualLinkHeader(reader, record)) return true;
  return reader.ChecksumOf(record) == Checksum::kBad && !reader.profile().HasMostlyWrongChecksums();
}

// Whether the records on both sides agree on the time, and one of the two between them does not.
bool HasStrayTime(const CandidateReader& reader, const Candidate& first, const Candidate& second, uint64_t end) {
  const std::optional<Time> after = reader.At(end).value_or(Candidate{}).time;
  if (!first.time || !second.time || !after) return false;
  const Profile& profile = reader.profile();
  const Time before = profile.clock.value_or(*second.time);
  return IsOutOfLine(before, *first.time, *after, profile) || IsOutOfLine(before, *second.time, *after, profile);
}

}  // namespace

std::optional<Explanation> ExplainBySwappedWrites(Fault& fault) {
  const CandidateReader& reader = fault.reader();
  const pcap::Layout& layout = reader.framing().layout;
  if (!reader.classic() || !fault.record()) return std::nullopt;
  if (layout.dialect != pcap::Dialect::kStandard || layout.either_length_first) return std::nullopt;
  const Candidate& first = *fault.record();
  const std::optional<Candidate> second = reader.At(first.data_start);
  if (!second || !first.legal() || !second->legal()) return std::nullopt;
  if (first.caplen == 0 || second->caplen == 0) return std::nullopt;
  if (first.size() + second->size() > kLookAheadBytes) return std::nullopt;

  Profile profile = reader.profile();
  profile.Learn(first, first.size());
  const Score score = ScoreOf(reader, *second, profile);
  const uint64_t bodies = second->data_start;
  const int in_order = BodyPoints(reader, first, bodies) + BodyPoints(reader, *second, bodies + first.caplen);
  const int crossed = BodyPoints(reader, *second, bodies) + BodyPoints(reader, first, bodies + second->caplen);
  if (score.lengths <= 0 || score.clock + score.lengths + std::max(in_order, crossed) < kLeastHeadPoints)
    return std::nullopt;
  Candidate both = *second;
  both.end = second->end + first.caplen;
  if (SupportAt(reader, both) < kLedToPoints) return std::nullopt;

  Swap swap{.second_body_first = crossed > in_order, .partial = crossed == in_order};
  // Were the first record only cut after its header, and its length the size of the next few, those would be lost.
  const int penalty = SwallowedPoints(reader, both);
  const std::string_view detail = swap.partial ? "two headers, then two packets; nothing shows which is whose"
                                               : "two headers, then two packets, paired by their content";
  const uint64_t first_body = bodies + (swap.second_body_first ? second->caplen : 0);
  const uint64_t second_body = bodies + (swap.second_body_first ? 0 : first.caplen);
  if (HasWrongContent(reader, first, first_body) || HasWrongContent(reader, *second, second_body)) swap.partial = true;
  if (HasStrayTime(reader, first, *second, both.end)) swap.partial = true;
  const Diagnosis diagnosis{Code::kSwappedWrites, Kept(first.start, both.end - first.start), std::string(detail)};
  return Explanation{.penalty = penalty, .diagnosis = diagnosis, .swap = swap};
}

}  // namespace pcapmend
