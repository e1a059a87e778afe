// Damage can hit a header and leave the length that frames its record. The other fields then give it away: one of them
// is unlike those of the records on both sides. A writer's habit is told from that by coming again.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/recover/candidate.h"

namespace pcapmend {

enum class Blemish : uint8_t {
  kNone,
  kLengths,  // it is empty, or its lengths disagree as those of no other record do
  kTime,     // the records on both sides agree on the time, and it does not
};

// `before` is the time of the last packet that is trusted.
Blemish BlemishOf(const CandidateReader& reader, const Candidate& record, std::optional<Time> before);

// Whether the packet's checksum is wrong, as those of the capture's first packets and of the next few seldom are.
bool HasLoneWrongChecksum(const CandidateReader& reader, const Candidate& record);

// Whether the packet has no link header, although all the capture's first packets bore themselves out.
bool LacksUsualLinkHeader(const CandidateReader& reader, const Candidate& record);

// Whether the packet's headers do not bear it out, as those of all the capture's first packets did.
bool LacksUsualConfirmation(const CandidateReader& reader, const Candidate& record);

// Whether the records after `record` are all unlike the capture's, and soon break off. Its length may then have led
// into a payload, so that nothing vouches for its end.
bool LeadsAstray(const CandidateReader& reader, const Candidate& record);

// Whether `after` carries on from `before`, and `time` is clearly not between them.
bool IsOutOfLine(Time before, Time time, Time after, const Profile& profile);

}  // namespace pcapmend
