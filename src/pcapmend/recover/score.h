// The one score: how well a candidate fits as a record of a capture, in the points of thresholds.h.
#pragma once

#include <cstdint>

#include "pcapmend/recover/candidate.h"

namespace pcapmend {

struct Score {
  int clock = 0;
  int lengths = 0;
  int packet = 0;
  int block = 0;  // pcapng only
  Evidence::Grade grade = Evidence::Grade::kUnknown;
  std::optional<uint32_t> ip_end;

  int total() const { return clock + lengths + packet + block; }
};

// `profile` is the reader's, or one that has gone on to learn from the records before the candidate.
Score ScoreOf(const CandidateReader& reader, const Candidate& record, const Profile& profile);

// Whether the header may be read a byte out of step. Both lengths are then 256 times as large, and still agree.
bool MayBeShifted(const Candidate& record, const Profile& profile);

// Whether the lists of a block, after its fixed fields or its packet, end where the block does.
bool HasFramedLists(const CandidateReader& reader, const Candidate& block);

}  // namespace pcapmend
