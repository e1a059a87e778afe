// Decides what becomes of each record of a draft, now that all of the input has been read.
//
// It sees the draft and not the input. So a field that was mended in a packet that it leaves out stays counted as
// changed.
#pragma once

#include <cstdint>
#include <optional>
#include <set>

#include "pcapmend/format/settings.h"
#include "pcapmend/parse/partial_packets.h"
#include "pcapmend/repair/checksum_watch.h"
#include "pcapmend/repair/draft.h"
#include "pcapmend/repair/hindsight.h"

namespace pcapmend {

struct Ruling {
  Remnant remnant;
  std::optional<Code> cause;    // of the doubt, or of leaving it out
  std::optional<Code> finding;  // that marks the packet, unless the first pass has done so

  UnverifiedStretch* corrupt = nullptr;  // that the packet came out of
  bool follows_trouble = false;          // in that
  bool is_cleared = false;               // by its checksum, in that
};

class Review {
 public:
  Review(const Settings& settings, Hindsight& hindsight) : settings_(settings), hindsight_(hindsight) {}

  // Reads as much of the draft as the rulings need. Call it for each draft before any ruling.
  void Survey(Draft& draft);

  // No ruling has a cause from this offset in the input on.
  uint64_t DoubtsEnd() const;

  // The same record always gets the same ruling.
  Ruling Rule(const Draft& draft, const DraftRecord& record) const;

 private:
  UnverifiedStretch* CorruptStretchOf(const DraftRecord& record, const Packet& packet) const;
  void CountChecksums(const DraftRecord& record, const Packet& packet);
  void LookForTrouble(const DraftRecord& record, const Packet& packet);
  Ruling RuleInCorrupt(const DraftRecord& record, const Packet& packet, UnverifiedStretch& stretch) const;

  const Settings& settings_;
  Hindsight& hindsight_;
  uint64_t corrupt_end_ = 0;
  bool has_copies_ = false;

  // What the packets before any trouble were like.
  ChecksumWatch before_trouble_;
  std::optional<Time> last_time_;
  std::optional<uint64_t> last_uncleared_;  // the offset of the packet before, unless its checksum is right
  std::set<size_t> link_headers_;           // their hashes
};

}  // namespace pcapmend
