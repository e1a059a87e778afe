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

// Empty records prove nothing, however many. Where the capture's packets bear themselves out, nor do those whose
// lengths disagree or whose times are out of order.
bool IsTelling(const Walk& walk, const Profile& capture) {
  const Candidate& record = walk.record();
  if (!capture.AreMostConfirmed()) return record.caplen != 0;
  if (!capture.LengthsNearlyAgree(record)) return false;
  const Time before = walk.profile().clock.value_or(Time{});
  return before != Time{} && IsInOrder(before, record.time.value_or(before), walk.profile());
}

// The strays in a row after a record.
struct Strays {
  unsigned count = 0;
  unsigned telling = 0;
  std::optional<Ending> ending;  // nothing where records go on
};

Strays FollowStrays(const CandidateReader& reader, const Candidate& record) {
  Strays strays;
  Walk walk(reader, record);
  for (; strays.telling < kProvingUndatedRecords && strays.count < kLongTableRecords; ++strays.count) {
    if (!walk.Next()) {
      strays.ending = walk.ending();
      break;
    }
    if (!IsStray(reader, walk.record(), walk.profile())) break;
    if (IsTelling(walk, reader.profile())) {
      ++strays.telling;
    } else {
      reader.budget().Spend(pcap::kRecordHeaderBytes);
      if (!reader.budget().Covers(record.start)) break;
    }
  }
  return strays;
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
  const Strays strays = FollowStrays(reader, record);
  // One row in many has agreeing lengths by chance.
  const bool prove_nothing = strays.telling * 8 <= strays.count;
  if (!strays.ending) return prove_nothing && strays.count == kLongTableRecords;
  if (strays.ending == Ending::kClean) return false;
  if (prove_nothing && strays.count >= kProvingUndatedRecords) return true;
  // The last false length often runs past the end of the input.
  if (strays.ending != Ending::kBroken) return prove_nothing && strays.count > kNeighbourRecords;
  if (strays.count == 0) return IsStray(reader, record, profile);
  return !SpeaksForItself(FollowChain(reader, record.end, record.end).value_or(Chain{}));
}

}  // namespace pcapmend
