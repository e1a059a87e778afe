// The finishing pass: where late facts change what was written, it reads the drafts and writes them again.
//
//   survey  reads as far as the rulings need: checksums before the first damage, a corrupt stream, copies
//   review  rules on each record and revises the report, as far as the survey leaves a doubt
//   rewrite only if a ruling or a late header changes a byte
//
// A valid input needs none of the three. docs/architecture.md says which facts come late.
#pragma once

#include <cstdint>
#include <deque>
#include <vector>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/repair/draft.h"
#include "pcapmend/repair/hindsight.h"

namespace pcapmend {

// All that the first pass leaves.
struct FirstPass {
  std::deque<Draft>& drafts;
  std::vector<WrittenFile>& files;  // one for each draft
  Hindsight& hindsight;
  bool is_converted;
  uint64_t end_offset;  // of the capture, for a refusal
};

// Makes the drafts the final outputs. It refuses a stream that would have to take bytes back, and an output over
// Settings::max_bytes.
void FinishDrafts(const FirstPass& pass, const Settings& settings, Log& log);

}  // namespace pcapmend
