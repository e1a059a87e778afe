// Sums up a walk from an offset that a search tries: the records that follow each other and look alike.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "pcapmend/recover/file_header.h"
#include "pcapmend/recover/walk.h"

namespace pcapmend {

struct Chain {
  uint64_t start = 0;
  uint64_t last_start = 0;  // of its last record
  Ending ending = Ending::kBroken;
  bool ends_at_jump = false;              // it is of another time, and leads to a record of the capture's own
  std::optional<FileHeader> file_header;  // where it starts with one

  int head_points = 0;  // of its first record alone
  int points = 0;
  std::optional<Time> time;         // of its first packet
  std::optional<Time> second_time;  // of the packet after that

  uint32_t largest_caplen = 0;
  unsigned records = 0;
  unsigned packets = 0;
  unsigned recognised = 0;       // packets with the link header that their link type calls for
  unsigned confirmed = 0;        // packets whose own bytes bear them out
  unsigned confirmed_early = 0;  // of those, the ones in the longest start of which they are half or more
  unsigned of_this_era = 0;      // packets dated between 1990 and 2100
  unsigned near = 0;             // packets within a day of the capture's clock
  unsigned timely = 0;           // and no older than its first packet
  unsigned weeks_later = 0;      // packets in the weeks after the capture's clock
  unsigned agreeing = 0;         // packets whose lengths agree
  unsigned conforming = 0;       // packets whose lengths agree, or nearly, as those before the chain do
  unsigned regular = 0;          // packets in order after the one before
  unsigned close = 0;            // of those, the ones within a second of it
  unsigned pauses = 0;           // and the ones that are days later
  unsigned advancing = 0;        // and strictly later than it
  unsigned retreating = 0;       // or earlier
  unsigned size_changes = 0;     // packets of another length than the one before

  int MeanPoints() const { return points / static_cast<int>(std::max(records, 1U)); }

  // The first packet has none before it, and counts as in order.
  bool IsMostlyInOrder() const { return (regular + 1) * 4 >= packets * 3; }

  // Whether it goes on for longer than a packet could carry it, or to the end.
  bool Lasts() const { return ending == Ending::kClean || ending == Ending::kLong; }
};

// The first record of a chain without a file header, with the length that the walk took for it.
Candidate HeadOf(const CandidateReader& reader, const Chain& chain);

// The most bytes that one packet of this capture can be expected to carry.
uint64_t CarrierBytes(const Profile& profile);

// Whether the headers are too orderly for small numbers in a payload, and too varied for the rows of a table.
bool SpeaksForItself(const Chain& chain);

// Whether the chain may be small numbers that read as records. Those say nothing against the `other`, whose packets
// bear themselves out.
bool IsOutclassed(const Chain& chain, const Chain& other);

// Whether nothing ties the chain to this capture, and it is too weak to speak for itself.
bool IsStray(const CandidateReader& reader, const Chain& chain);

// Whether even the largest packet of the chain is under half the size that this capture's records have on average.
bool IsDwarfed(const Chain& chain, const Profile& profile);

// The same for a packet that carries `chain`. Records of an earlier day are a likely enough payload for any packet.
uint64_t CarrierBytes(const Profile& profile, const Chain& chain);

// The chain at `offset`, if it is convincing. It is followed until it breaks, or is sure, has outlasted a packet and
// has passed `reach`.
std::optional<Chain> FollowChain(const CandidateReader& reader, uint64_t offset, uint64_t reach);

// The first convincing chain that starts in [from, limit). Without one, `from` is moved to where the search stopped.
std::optional<Chain> NextChain(const CandidateReader& reader, uint64_t& from, uint64_t limit, uint64_t reach = 0);

}  // namespace pcapmend
