// Infers from the packets what a lost or misleading description of their interface would have said.
#pragma once

#include <cstdint>
#include <string>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/parse/mend.h"
#include "pcapmend/recover/ahead.h"

namespace pcapmend {

struct InferredInterface {
  Interface interface;
  std::string linktype_evidence;  // empty where the caller named the link type
  std::string unit_evidence;
  bool settled = true;                      // false: the link type is USER0, for want of evidence
  std::optional<uint16_t> proven_linktype;  // most of the packets confirm it

  void ReportUnit(Log& log) const;
  void ReportTo(Log& log, uint64_t offset) const;
};

// Looks at the packets of interface `id`. --linktype and --like go before what they show.
InferredInterface InferInterface(const Ahead& ahead, uint32_t id);

// If `block` is a description in doubt, adds to its `mend` what the packets after it show.
void CorrectDescription(const Ahead& ahead, const Candidate& block, Mend& mend);

// Whether the packets after a gap, from `offset` on, show another link type or time unit than the capture's.
bool ContradictsInterface(const Ahead& ahead, uint64_t offset);

// Whether the records from `offset` on hold nanoseconds, although the magic number says microseconds.
bool ShowsNanoseconds(const CandidateReader& reader, uint64_t offset);

// Once fractions under a million were seen in so many different seconds, they are microseconds.
inline constexpr unsigned kMicrosecondProofSeconds = 3;

}  // namespace pcapmend
