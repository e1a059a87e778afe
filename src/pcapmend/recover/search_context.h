// What a search knows of the place that it starts from.
#pragma once

#include <optional>

#include "pcapmend/recover/chain.h"

namespace pcapmend {

// The record in doubt, if a search starts inside it.
struct HeldRecord {
  Candidate record;
  bool vouched = false;  // something speaks for its stated end, so only a chain that outlasts it can cut it short
};

struct SearchContext {
  const CandidateReader& reader;
  std::optional<HeldRecord> held;
  std::optional<Time> clock;  // the last time that is believed

  const Profile& profile() const { return reader.profile(); }

  // The held record, if `chain` starts inside it.
  const HeldRecord* HeldAround(const Chain& chain) const {
    return held && chain.start < held->record.end ? &*held : nullptr;
  }
};

}  // namespace pcapmend
