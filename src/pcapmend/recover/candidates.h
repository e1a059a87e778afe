// All candidates of a stretch of the input, in all framings of a search. Their number bounds the search's work.
#pragma once

#include <cstdint>
#include <vector>

#include "pcapmend/recover/framings.h"

namespace pcapmend {

inline constexpr uint32_t kNoIndex = UINT32_MAX;

inline constexpr uint64_t kUsualCarrierBytes = 1600;
inline constexpr uint64_t kLargestCarrierBytes = 64 * kKiB;

// Why a candidate that looks like a record is still unlikely to be this capture's. No sign can tell that, since it is a
// real record of another capture, or a row of a table with the same shape.
enum class Stranger : uint8_t {
  kNo,
  kUnproven,  // it is off the capture's clock, and its chain proves no capture
  kOffClock,  // it is off the clock, and the capture goes on within a packet's length
  kCarried,   // it lies inside a packet
};

// A candidate among the others.
struct Node : Candidate {
  void Trust(const Node& before) {
    is_trusted = true;
    trusted_step = StepSign(before.time, time);
  }

  uint32_t lane = 0;
  uint32_t next = kNoIndex;      // the first node that starts at its end or later
  uint32_t follower = kNoIndex;  // the one of its lane that its stated length leads to
  Stranger stranger = Stranger::kNo;
  bool is_trusted = false;  // the model learns from it
  Value trusted_step = Value::kNone;
};

struct Candidates {
  // A chain that outlasts so many bytes lies in no packet: an Ethernet frame, or any IP packet if there are larger
  // ones.
  uint64_t LargestCarrier() const {
    return largest_packet <= kUsualCarrierBytes ? kUsualCarrierBytes : kLargestCarrierBytes;
  }

  std::vector<Lane> lanes;  // each file header adds one
  std::vector<Node> nodes;  // in the order of their starts
  std::optional<uint64_t> expected;
  uint64_t limit = 0;           // all start before it
  uint32_t largest_packet = 0;  // of the capture so far, or borne out by its IP header
  bool is_last = false;         // the input ends there
  bool was_hurried = false;     // some offsets were not tried
};

// Takes the offsets from `from` up to `limit` that look like a header, and those that `expected` or a candidate leads
// to. It stops early after many candidates or a few file headers.
Candidates Collect(const Workspace& workspace, std::vector<Lane> lanes, uint64_t from, std::optional<uint64_t> expected,
                   uint64_t limit);

}  // namespace pcapmend
