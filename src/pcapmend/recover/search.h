// Finds the framing again: the first convincing chain of records that is not the payload of a packet.
//
// Records inside a payload can be as convincing as real ones. Two things give them away. They are older than the
// packet that carries them, so they do not fit the capture's clock; and their chain cannot outlast that packet.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/base/work_budget.h"
#include "pcapmend/recover/chain.h"
#include "pcapmend/recover/frames.h"

namespace pcapmend {

// One step of a search covers this much, so that the window never has to hold a long gap.
inline constexpr uint64_t kSearchStepBytes = 64 * kKiB;

struct SearchResult {
  std::optional<Chain> chain;
  uint64_t resume = 0;                      // without a chain: nothing starts before here
  std::optional<uint64_t> payload_records;  // where records were passed over as payload
};

class Search {
 public:
  struct Options {
    bool fast_paths = true;
    bool opening = false;  // no capture has been found yet
    bool hinted = false;   // the caller says what the packets are
  };

  Search(const FrameReader& frames, WorkBudget& budget, Options options)
      : frames_(frames), budget_(budget), options_(options) {}

  // Looks for a chain that starts in [from, limit). `held` is the last record read, whose length is in doubt.
  SearchResult Find(uint64_t from, uint64_t limit, const Frame* held = nullptr);

  // Whether a chain is to be believed at `offset`, to which the length of a record leads.
  bool Confirms(uint64_t offset);

 private:
  std::optional<Chain> Try(const FrameReader& frames, uint64_t& from, uint64_t limit);
  std::optional<Chain> NextChain(const FrameReader& frames, uint64_t& from, uint64_t limit);
  bool Fits(const Chain& chain) const;
  bool IsStray(const Chain& chain) const;
  bool FillsPage(const Chain& chain, uint64_t damage_from) const;
  bool Interrupts(const Chain& chain, const Frame& held) const;
  std::optional<Chain> Rival(const Chain& chain);
  bool Outranks(const Chain& rival, const Chain& chain) const;

  const FrameReader& frames_;
  WorkBudget& budget_;
  Options options_;
  std::optional<Time> clock_ = frames_.habits().previous_time;
};

}  // namespace pcapmend
