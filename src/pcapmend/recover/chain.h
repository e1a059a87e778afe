// Weighs a candidate record by its own fields, its packet and the records that follow it.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/recover/frames.h"

namespace pcapmend {

// Consecutive plausible records, followed until they break off or prove too long to lie inside one packet.
struct Chain {
  enum class Ending : uint8_t {
    kBroken,  // no record follows
    kCut,     // the input ends inside a record
    kClean,   // at the end of the input, or at a file header
    kLong,    // not followed further
  };

  uint64_t start = 0;
  uint64_t last_start = 0;  // of its last record
  uint64_t end = 0;         // as that record, or a broken one behind it, states it
  Ending ending = Ending::kBroken;
  std::optional<FileStart> file_start;  // where it starts with a file header

  int first_points = 0;  // how far the first record vouches for itself
  int points = 0;
  std::optional<Time> time;  // of the first packet

  unsigned records = 0;
  unsigned packets = 0;
  unsigned confirmed = 0;     // packets with strong evidence
  unsigned contradicted = 0;  // packets unlike their link type, in a capture whose others are like it
  unsigned ticking = 0;       // packets with agreeing lengths, shortly after the one before
  unsigned advancing = 0;     // and strictly after it
  unsigned resized = 0;       // packets of another length than the one before

  // Whether chance would hardly give it.
  bool IsConvincing() const;

  // The same, where nothing says that the input is a capture at all.
  bool ProvesCapture(bool hinted) const;

  bool LacksEvidence() const { return contradicted * 2 > packets; }
  bool Lasts() const { return ending == Ending::kClean || ending == Ending::kLong; }
};

// The most bytes that one packet of this capture can be expected to carry.
uint64_t CarrierBytes(const Habits& habits);

// Enough records to be convincing, though not to tell a chain from a payload.
inline constexpr unsigned kShortChainRecords = 4;

// Nothing where the record at `offset` is not plausible by itself.
std::optional<Chain> FollowChain(const FrameReader& frames, uint64_t offset,
                                 unsigned most_records = kShortChainRecords);

}  // namespace pcapmend
