// What a packet's IP, TCP, UDP and ICMP checksums say about it.
#pragma once

#include <cstdint>

#include "pcapmend/base/bytes.h"

namespace pcapmend {

enum class Checksum : uint8_t { kUnknown, kGood, kBad };

// A checksum that was left to the network card is unknown, not bad.
struct Checksums {
  Checksum ip_header = Checksum::kUnknown;  // IPv4's own
  Checksum transport = Checksum::kUnknown;  // TCP, UDP or ICMP
  uint64_t source = 0;                      // a hash of the source address and the protocol

  friend bool operator==(const Checksums&, const Checksums&) = default;
  bool HasWrong() const { return ip_header == Checksum::kBad || transport == Checksum::kBad; }
};

Checksums ReadChecksums(uint16_t linktype, Bytes packet);

// The same without the shortcut for common packets, and without vector instructions.
Checksums PlainReadChecksums(uint16_t linktype, Bytes packet);

// Whether right checksums cover all of the packet after its link header.
bool ChecksumsClear(uint16_t linktype, Bytes packet);

// The size of the link header and the IPv4 header, if that has the right checksum. Otherwise 0.
size_t VouchedHeaderBytes(uint16_t linktype, Bytes packet);

inline Checksum VerifyChecksum(uint16_t linktype, Bytes packet) { return ReadChecksums(linktype, packet).transport; }

}  // namespace pcapmend
