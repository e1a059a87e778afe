// The few facts about IP that both the evidence of a packet and its checksums need.
#pragma once

#include <algorithm>
#include <cstdint>
#include <initializer_list>

#include "pcapmend/base/bytes.h"
#include "pcapmend/format/checksum.h"

namespace pcapmend {

inline constexpr uint16_t kEtherIpv4 = 0x0800;
inline constexpr uint16_t kEtherIpv6 = 0x86DD;
inline constexpr uint8_t kIpv4WithoutOptions = 0x45;  // its first byte
inline constexpr uint8_t kTcp = 6;
inline constexpr uint8_t kUdp = 17;
inline constexpr size_t kIpv4HeaderBytes = 20;  // without options
inline constexpr size_t kIpv6HeaderBytes = 40;

// In ones' complement, a sum and its right checksum add up to a multiple of this.
inline constexpr uint64_t kOnes = 0xFFFF;

template <typename Int>
bool IsOneOf(Int value, std::initializer_list<int> values) {
  return std::find(values.begin(), values.end(), value) != values.end();
}

inline size_t Ipv4HeaderBytes(const ByteReader& ip) { return size_t{ip.U8(0) & 0x0FU} * 4; }

// Whether an IPv4 header has the right checksum.
inline bool HasRightSum(const ByteReader& ip) {
  return InternetSum(ip.Child(0, Ipv4HeaderBytes(ip)).bytes()) % kOnes == 0;
}

}  // namespace pcapmend
