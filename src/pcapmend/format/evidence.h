// What a packet's own bytes say about it: link header, IP length and checksums.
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

enum class Checksum : uint8_t { kUnknown, kGood, kBad };

// A checksum that was left to the network card is unknown, not bad.
struct Checksums {
  Checksum ip_header = Checksum::kUnknown;  // IPv4's own
  Checksum transport = Checksum::kUnknown;  // TCP, UDP or ICMP
  uint64_t source = 0;                      // a hash of the source address and the protocol
};

Checksums ReadChecksums(uint16_t linktype, Bytes packet);

inline Checksum VerifyChecksum(uint16_t linktype, Bytes packet) { return ReadChecksums(linktype, packet).transport; }

}  // namespace pcapmend
