// Infers from the packets what a lost or misleading description of their interface would have said.
#pragma once

#include <cstdint>
#include <string>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/parse/mend.h"
#include "pcapmend/recover/candidate.h"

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

// Looks at the packets of interface `id` from `offset` on. --linktype and --like go before what they show.
InferredInterface InferInterface(const CandidateReader& reader, uint64_t offset, uint32_t id);

// If `block` is a description in doubt, adds to its `mend` what the packets after it show.
void CorrectDescription(const CandidateReader& reader, const Candidate& block, Mend& mend);

// Whether the packets from `offset` on, as `fresh` reads them, show another link type or time unit than `reader` has
// for them.
// `are_passed_over` says that the capture would not take them for its own anyway.
bool ContradictsInterface(const CandidateReader& reader, const CandidateReader& fresh, uint64_t offset,
                          bool are_passed_over);

// Whether the records from `offset` on hold nanoseconds, although the magic number says microseconds.
bool ShowsNanoseconds(const CandidateReader& reader, uint64_t offset);

}  // namespace pcapmend
