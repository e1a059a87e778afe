// Tells the records in a packet's payload from the capture's own.
//
// When a capture file crosses a captured link, the records inside the packets are as convincing as real ones. Three
// things give them away. They are older than the packet that carries them, their chain cannot outlast that packet, and
// the packets around them carry records too.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/recover/enclosing_packets.h"
#include "pcapmend/recover/search_context.h"

namespace pcapmend {

// Judges the chains of one search, in the order of their starts.
class PayloadJudge {
 public:
  PayloadJudge(const SearchContext& context, uint64_t from) : context_(context), enclosing_(context.reader, from) {}

  // Whether the chain is in the payload of the held packet. If so, later chains are compared with it.
  bool IsInHeld(const Chain& chain);

  // How far a chain must be followed. Once the held packet is seen to carry records, the next one may too.
  uint64_t Reach() const;

  // Where the packet ends that carries the chain's first records, and has lost its own header. Carried records can end
  // where their packet does, and so lead on to real ones.
  std::optional<uint64_t> EndOfLostCarrier(const Chain& chain);

  // Whether a chain inside the held packet is nearer in time to the records that it carries than to the packet itself.
  // The last of those can happen to lead to a real record.
  bool GoesOnWithCarried(const Chain& chain) const;

  // Whether a chain that one packet could carry lies in such a packet, whose header is lost.
  bool IsShortPayload(const Chain& chain) const;

 private:
  std::optional<uint64_t> EndInRowOfCarriers(const Chain& chain) const;

  const SearchContext& context_;
  EnclosingPackets enclosing_;
  std::optional<Chain> carried_by_held_;
};

}  // namespace pcapmend
