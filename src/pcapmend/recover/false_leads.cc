#include "pcapmend/recover/false_leads.h"

#include "pcapmend/recover/chain.h"
#include "pcapmend/recover/clock.h"
#include "pcapmend/recover/odd_content.h"
#include "pcapmend/recover/thresholds.h"
#include "pcapmend/recover/walk.h"

namespace pcapmend {
namespace {

// Whether the walk's record could be the capture's next, after a packet at time `before`.
bool IsLikeTheCapture(const CandidateReader& reader, const Walk& walk, Time before) {
  const Candidate& record = walk.record();
  const Time time = record.time.value_or(before);
  // A date that fits leaves no doubt that a header is there, whatever has hit its other fields.
  if (IsDated(before) && IsNearOrPause(before, time)) return true;
  const bool is_set_forward = before < time && IsDated(time) && !record.odd_fraction;
  if (!is_set_forward && !CarriesOn(before, time, reader.profile())) return false;
  if (LacksUsualLinkHeader(reader, record)) return false;
  if (walk.profile().HasUsualLengths(record) || DisagreeAlike(record, walk.profile().first)) return true;
  return reader.EvidenceOf(record).grade == Evidence::Grade::kConfirmed;
}

// Whether neither the record's time nor its content ties it to the capture.
bool IsStray(const CandidateReader& reader, const Candidate& record, const Profile& lengths) {
  const Time time = record.time.value_or(Time{});
  const Profile& capture = reader.profile();
  // Most small numbers lie within a day of a clock since boot, so there the lengths must fit too.
  const bool may_be_chance = !IsDated(time) && capture.AreMostConfirmed() && !capture.HasUsualLengths(record);
  if (capture.IsNearClock(time) && !may_be_chance) return false;
  if (IsOfThisEra(time) && !record.odd_fraction && lengths.HasUsualLengths(record)) return false;
  return reader.EvidenceOf(record).grade < Evidence::Grade::kPlausible;
}

}  // namespace

bool LeadsAstray(const CandidateReader& reader, const Candidate& record) {
  if (!reader.classic() || !record.time || record.size() > kLongestGuessBytes) return false;
  const Time before = std::min(*record.time, reader.profile().clock.value_or(*record.time));
  uint64_t end = record.end;
  Walk walk(reader, record);
  for (unsigned records = 0; walk.Next(); ++records) {
    if (IsLikeTheCapture(reader, walk, before) || IsLikeTheCapture(reader, walk, *record.time)) return false;
    // A parser may yet take that one as stated, and find nothing wrong.
    if (walk.is_mended()) return BreaksAfter(reader, record);
    if (records + 1 == kNeighbourRecords) return false;
    end = walk.record().end;
  }
  if (end == record.end || walk.ending() == Ending::kClean || walk.ending() == Ending::kLong) return false;
  if (walk.ending() == Ending::kBroken && !IsZeroRecordAt(reader, end)) return true;
  // A cut or zeros say nothing against the records before them, unless the packet is wrong too.
  return reader.ChecksumAccuses(record) || LacksUsualLinkHeader(reader, record);
}

// Small numbers in a payload read as records of another time, which support each other. A clock that was really set is
// borne out by a packet, or by records that go on.
bool LeadsToStrays(const CandidateReader& reader, const Candidate& record) {
  const Profile& profile = reader.profile();
  if (!reader.classic() || !profile.clock) return false;
  if (profile.jumps.IsUsual() && !profile.AreMostConfirmed()) return false;
  Walk walk(reader, record);
  // Empty records prove nothing, however many, and nor do those without the link header that the others have.
  unsigned telling = 0;
  for (unsigned strays = 0; telling < kProvingUndatedRecords; ++strays) {
    if (telling == 0 && strays == kLongTableRecords) return true;
    if (!walk.Next()) {
      if (strays == 0) return walk.ending() == Ending::kBroken && IsStray(reader, record, profile);
      if (telling == 0 && strays >= kProvingUndatedRecords) return walk.ending() != Ending::kClean;
      if (walk.ending() != Ending::kBroken) return false;
      return !SpeaksForItself(FollowChain(reader, record.end, record.end).value_or(Chain{}));
    }
    if (!IsStray(reader, walk.record(), walk.profile())) break;
    if (walk.record().caplen != 0 && !profile.AreMostConfirmed()) {
      ++telling;
    } else {
      reader.budget().Spend(pcap::kRecordHeaderBytes);
      if (!reader.budget().Covers(record.start)) break;
    }
  }
  return false;
}

}  // namespace pcapmend
