#include "pcapmend/recover/odd_content.h"

#include "pcapmend/recover/thresholds.h"
#include "pcapmend/recover/walk.h"

namespace pcapmend {

bool HasLoneWrongChecksum(const CandidateReader& reader, const Candidate& record) {
  if (reader.profile().HasMostlyWrongChecksums() || reader.ChecksumOf(record) != Checksum::kBad) return false;
  if (reader.profile().TrustsChecksums()) return true;
  unsigned wrong = 0;
  Walk walk(reader, record);
  for (unsigned records = 0; records < kNeighbourRecords && walk.Next(); ++records) {
    if (reader.ChecksumOf(walk.record()) == Checksum::kBad) ++wrong;
  }
  return wrong <= 1;
}

bool LacksUsualLinkHeader(const CandidateReader& reader, const Candidate& record) {
  if (!reader.profile().AreAllConfirmed() || (record.caplen == 0 && !record.is_blank())) return false;
  return reader.EvidenceOf(record).grade == Evidence::Grade::kContradicts;
}

bool LacksUsualConfirmation(const CandidateReader& reader, const Candidate& record) {
  if (!reader.profile().AreAllConfirmed() || record.caplen == 0) return false;
  const Evidence::Grade grade = reader.EvidenceOf(record).grade;
  const bool is_whole = record.caplen == record.original;  // a slice may end before the headers do
  return grade == Evidence::Grade::kContradicts || (grade == Evidence::Grade::kPlausible && is_whole);
}

}  // namespace pcapmend
