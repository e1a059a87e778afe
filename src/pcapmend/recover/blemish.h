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

// Whether `after` carries on from `before`, and `time` is clearly not between them.
bool IsOutOfLine(Time before, Time time, Time after, const Profile& profile);

}  // namespace pcapmend
