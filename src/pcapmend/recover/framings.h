// The framings that records may have beside the stated one, and what it takes for one to enter the search.
#pragma once

#include <cstdint>
#include <vector>

#include "pcapmend/recover/candidate.h"
#include "pcapmend/recover/scan.h"

namespace pcapmend {

// A framing in the search, whose records start at `from` or later.
struct Lane {
  Framing framing;
  uint64_t from = 0;
  bool is_variant = false;  // of the capture's own framing: its writer got something wrong, and no new capture starts
  bool is_vouched = false;  // a file header speaks for it
  Sieve sieve = Sieve::kAny;
};

// A chain of records proves that it is a capture once their shares add up to this.
inline constexpr int kWholeProof = 48;

// What `record` adds to that, after a step in time from the record `before` it.
int ShareOfProof(const Candidate& before, const Candidate& record);

// The variants of `own` that have records at `offset`, or, before the capture's first packet, somewhere before `limit`.
void AddVariants(const CandidateReader& own, uint64_t offset, uint64_t limit, std::vector<Lane>& lanes);

// The capture's own framing, from where its records prove themselves in [from, limit). Gigabytes of other files hold
// every shape of record, but hardly a packet that bears itself out.
Lane LaneAfterLongGap(const CandidateReader& own, uint64_t from, uint64_t limit);

inline bool HasDate(const Profile& profile) { return IsOfThisEra(profile.clock.value_or(Time{})); }

// Adds the framings of captures without a file header that prove themselves in [from, limit), and returns whether there
// are any. In a long gap the sieve is finer, and dialects are left out.
bool AddHeaderless(const Workspace& workspace, uint64_t from, uint64_t limit, bool is_long_gap,
                   std::vector<Lane>& lanes);

// Whether their record headers have the same fields in the same places.
bool HaveSameLayout(const Framing& a, const Framing& b);

// With a header, the caller or the capture's own records to vouch for them, so many records in a row will do.
inline constexpr unsigned kVouchedRecords = 3;

// Whether `record` is another packet, on the clock of `before`.
bool IsNextInOrder(const Candidate& before, const Candidate& record);

}  // namespace pcapmend
