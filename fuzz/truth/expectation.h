// What a repair owes for each packet. It is decided from the recipe and the bytes, before the engine has run.
#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "fuzz/truth/damage.h"

namespace pcapmend::fuzz::truth {

// What the bytes cannot settle. docs/recovery.md lists the same.
enum class Exception : uint8_t {
  kSoundFraming,    // a damaged record's length still leads to a record: it passes, with any records that it covers
  kRightChecksum,   // a damaged packet's TCP or UDP checksum is still right: it passes
  kUncheckedBytes,  // bytes that no checksum covers are overwritten, apart from a fault in a header: they may pass
  kDamagedFields,   // a packet's bytes are whole, and its time or original length is not: it may pass with those wrong
  kShortRun,        // a few records between two faults prove too little: they may be lost
  kNoEvidence,      // their header is lost, and the packets and clock do not show their link type, time unit or dialect
  kUnmarkedJoin,    // a second capture's header is lost without a gap: it may get the first one's link type and unit
  kCarriedAtEdge,   // records in a payload may pass at an end of the file, or between two faults if they are as recent
  kRepeatedWhole,   // a stretch is written twice, and neither the framing nor the clock shows it: both copies pass
  kEqualSwapped,    // two interleaved records have one length: each packet may get the other's time
  kSharedBytes,     // the last bytes of a packet equal those that the next record has lost: either may count as cut
  kValidFile,       // the damage leaves a valid file: it stays as it is
};

inline constexpr auto kExceptionNames = std::to_array<std::string_view>(
    {"sound-framing", "right-checksum", "unchecked-bytes", "damaged-fields", "short-run", "no-evidence",
     "unmarked-join", "carried-at-edge", "repeated-whole", "equal-swapped", "shared-bytes", "valid-file"});

enum class Duty : uint8_t {
  kNone,     // it may be lost
  kKeep,     // it comes back, and may be called partial since it is next to damage
  kCertify,  // it comes back under --partial drop too
};

struct Expected {
  const Packet* packet = nullptr;
  bool survives = false;
  Duty duty = Duty::kNone;
  bool knows_time = true;
  bool knows_linktype = true;
};

struct Expectation {
  std::vector<Expected> packets;
  std::vector<Bytes> passable;  // each may come out once more, as the bytes of a packet with any time and link type
  std::vector<Bytes> carriers;  // any part of these may come out as a packet
  size_t repeats = 0;           // each may leave one more partial packet
  bool any_linktype = false;    // a header is damaged and still looks like one
  std::array<size_t, kExceptionNames.size()> exceptions{};  // how many packets each applies to
};

// The result refers to both arguments.
Expectation Expect(const Recipe& recipe, const Capture& capture, const Damaged& damaged);

}  // namespace pcapmend::fuzz::truth
