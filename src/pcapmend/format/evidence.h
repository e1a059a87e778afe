// What a packet's own bytes say about it: its link header and its IP header.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "pcapmend/base/bytes.h"
#include "pcapmend/format/linktype.h"

namespace pcapmend {

// The link types that can be told from packet bytes alone.
inline constexpr std::array<uint16_t, 7> kRecognisableLinktypes = {
    kLinkEthernet, kLinkRaw, kLinkNull, kLinkLinuxSll, kLinkLinuxSll2, kLinkRadiotap, kLinkIeee80211};

// Examine reads no further than this into a packet.
inline constexpr size_t kExaminedBytes = 256;

// Without its frame check sequence. Shorter packets are padded to this.
inline constexpr uint32_t kShortestEthernetFrame = 60;

// A padded frame may have VLAN tags or a cooked header, too.
inline constexpr size_t kLongestPaddedBytes = 68;

struct Evidence {
  enum class Grade : uint8_t {
    kUnknown,      // nothing is known of this link type
    kContradicts,  // the bytes do not look like it
    kPlausible,    // a link header that random bytes would seldom form
    kConfirmed,    // an IP header with the right checksum or length, or a structure as unlikely to be chance
  };

  Grade grade = Grade::kUnknown;
  size_t ip_at = 0;
  std::optional<uint32_t> ip_end;  // where a confirmed IP packet says that it ends
};

// `original` is the packet's length on the wire.
Evidence Examine(uint16_t linktype, Bytes packet, uint32_t original);

}  // namespace pcapmend
