// Decides what to do where a parser has stopped in doubt. It only reads: the reader carries the decision out.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/base/work_budget.h"
#include "pcapmend/parse/common_checks.h"
#include "pcapmend/recover/frames.h"
#include "pcapmend/recover/gap.h"
#include "pcapmend/recover/search.h"

namespace pcapmend {

struct Settlement {
  std::optional<Frame> frame;  // the record in doubt
  std::optional<Mend> take;    // what to pass on of it
  bool reconciled = false;     // by another of its lengths
  std::optional<Code> cut_by;  // it ends early, at `cut_at`
  uint64_t cut_at = 0;

  std::optional<Gap> gap;  // what follows, up to where `search` leads
  SearchResult search;
};

// `sound_length` is that of a pcapng block whose two lengths agree.
Settlement Settle(const FrameReader& frames, WorkBudget& budget, bool fast_paths, std::optional<uint32_t> sound_length);

// Whether the fields of `frame` can be believed although its end cannot.
bool IsCredible(const FrameReader& frames, const Frame& frame);

}  // namespace pcapmend
