#include "pcapmend/format/packet_checksums.h"

#include <bit>
#include <optional>

#include "pcapmend/format/evidence.h"
#include "pcapmend/format/ip.h"

namespace pcapmend {
namespace {

// "More fragments", and the fragment's offset.
constexpr uint16_t kFragmentBits = 0x3FFF;

using Sum = uint16_t (*)(Bytes);

Checksum Ipv4HeaderChecksum(const ByteReader& ip) {
  if (HasRightSum(ip)) return Checksum::kGood;
  return ip.U16(10) == 0 ? Checksum::kUnknown : Checksum::kBad;
}

Checksum TransportChecksum(uint8_t protocol, const ByteReader& addresses, const ByteReader& segment, Sum sum_of) {
  constexpr uint8_t kIcmp = 1;
  constexpr uint8_t kIcmpv6 = 58;
  if (!IsOneOf(protocol, {kIcmp, kTcp, kUdp, kIcmpv6}) || segment.size() < 8) return Checksum::kUnknown;
  uint64_t without_length = 0;
  uint64_t pseudo_header = 0;
  if (protocol != kIcmp) {
    without_length = uint64_t{sum_of(addresses.bytes())} + protocol;
    pseudo_header = without_length + segment.size();
  }
  // Only zeros add up to zero, as where a hole has taken an ICMP message.
  const uint64_t sum = pseudo_header + sum_of(segment.bytes());
  if (sum != 0 && sum % kOnes == 0) return Checksum::kGood;
  size_t field_at = 2;
  if (protocol == kUdp) field_at = 6;
  if (protocol == kTcp) field_at = 16;
  // A driver that leaves the work to the card writes zero, or the sum of the pseudo-header with or without the length.
  const uint16_t stated = segment.U16(field_at);
  const bool is_offloaded = stated == 0 || stated == pseudo_header % kOnes || stated == without_length % kOnes;
  return is_offloaded ? Checksum::kUnknown : Checksum::kBad;
}

uint64_t HashOf(const ByteReader& address, uint8_t protocol) {
  constexpr uint64_t kOddMixer = 0x9E37'79B9'7F4A'7C15;
  uint64_t hash = protocol;
  for (size_t at = 0; at < address.size(); at += 4) hash = (std::rotl(hash, 32) ^ address.U32(at)) * kOddMixer;
  return hash ^ hash >> 32U;
}

struct Tunnelled {
  uint16_t linktype = kLinkRaw;
  Bytes packet;
};

std::optional<Tunnelled> TunnelledAs(uint16_t ethertype, const ByteReader& packet) {
  constexpr uint16_t kEtherBridged = 0x6558;
  if (ethertype == kEtherBridged) return Tunnelled{kLinkEthernet, packet.bytes()};
  if (ethertype == kEtherIpv4 || ethertype == kEtherIpv6) return Tunnelled{kLinkRaw, packet.bytes()};
  return std::nullopt;
}

// The packet inside IP, GRE, VXLAN or Geneve. A wrong guess does no harm, since it shows no IP header.
std::optional<Tunnelled> FindTunnelled(uint8_t protocol, const ByteReader& segment) {
  constexpr uint8_t kIpv4InIp = 4;
  constexpr uint8_t kIpv6InIp = 41;
  constexpr uint8_t kGre = 47;
  constexpr uint16_t kVxlanPort = 4789;
  constexpr uint16_t kGenevePort = 6081;
  if (protocol == kIpv4InIp || protocol == kIpv6InIp) return Tunnelled{kLinkRaw, segment.bytes()};
  if (protocol == kGre) {
    // Three flags each add a word: checksum, key and sequence number.
    const auto further_words = static_cast<size_t>(std::popcount(segment.U8(0) & 0xB0U));
    return TunnelledAs(segment.U16(2), segment.Child(4 + 4 * further_words));
  }
  if (protocol != kUdp) return std::nullopt;
  const ByteReader header = segment.Child(8);
  if (segment.U16(2) == kVxlanPort) return Tunnelled{kLinkEthernet, header.Child(8).bytes()};
  if (segment.U16(2) != kGenevePort) return std::nullopt;
  const size_t option_words = header.U8(0) & 0x3FU;
  return TunnelledAs(header.U16(2), header.Child(8 + 4 * option_words));
}

// No checksum covers what follows the IP packet. Zeros pad a short frame, and anything else may be damage.
bool HasOnlyPaddingAfter(Bytes packet, size_t ip_end) {
  const Bytes rest = Slice(packet, ip_end);
  return rest.empty() || (AllZero(rest) && packet.size() <= kLongestPaddedBytes);
}

// One IP packet's own checksums, and the packet that it carries.
struct IpPacket {
  Checksums checksums;
  std::optional<Tunnelled> tunnelled;
  size_t end = 0;
};

IpPacket ReadIpPacket(uint16_t linktype, Bytes packet, Sum sum_of) {
  const Evidence evidence = Examine(linktype, packet, static_cast<uint32_t>(packet.size()));
  if (!evidence.ip_end) return {};
  const ByteReader ip = ByteReader(packet, ByteOrder::kBig).Child(0, *evidence.ip_end).Child(evidence.ip_at);
  const bool v4 = ip.U8(0) >> 4U == 4;
  const uint8_t protocol = ip.U8(v4 ? 9 : 6);
  Checksums checksums{.source = HashOf(v4 ? ip.Child(12, 4) : ip.Child(8, 16), protocol)};
  if (v4) checksums.ip_header = Ipv4HeaderChecksum(ip);
  const bool is_fragment = v4 && (ip.U16(6) & kFragmentBits) != 0;
  if (*evidence.ip_end > packet.size() || is_fragment) return {checksums};
  const ByteReader segment = ip.Child(v4 ? Ipv4HeaderBytes(ip) : kIpv6HeaderBytes);
  checksums.transport = TransportChecksum(protocol, v4 ? ip.Child(12, 8) : ip.Child(8, 32), segment, sum_of);
  return {checksums, FindTunnelled(protocol, segment), *evidence.ip_end};
}

[[gnu::noinline]] Checksums ReadAnyChecksums(uint16_t linktype, Bytes packet, Sum sum_of) {
  const IpPacket outer = ReadIpPacket(linktype, packet, sum_of);
  if (outer.checksums.transport != Checksum::kUnknown || !outer.tunnelled) return outer.checksums;
  // Tunnels mostly go without a checksum, and leave that to the packet inside.
  const IpPacket inner = ReadIpPacket(outer.tunnelled->linktype, outer.tunnelled->packet, sum_of);
  Checksums checksums = inner.checksums;
  checksums.ip_header = outer.checksums.ip_header;
  const bool covers_all = HasOnlyPaddingAfter(outer.tunnelled->packet, inner.end);
  if (checksums.transport == Checksum::kGood && !covers_all) checksums.transport = Checksum::kUnknown;
  return checksums;
}

// The commonest packets: whole TCP or UDP right after a plain IP header, with right checksums. The addresses of the
// pseudo-header end that header, so one sum covers them and the segment.
bool HasRightSegment(Bytes ip, size_t header_bytes, size_t addresses_at, size_t total_bytes, uint8_t protocol) {
  if ((protocol != kTcp && protocol != kUdp) || total_bytes < header_bytes + 8 || total_bytes > ip.size()) return false;
  const uint64_t sum = InternetSum(ip.subspan(addresses_at, total_bytes - addresses_at));
  return (sum + protocol + (total_bytes - header_bytes)) % kOnes == 0;
}

std::optional<Checksums> ReadRightChecksums(Bytes frame) {
  constexpr size_t kEthernetBytes = 14;
  if (frame.size() < kEthernetBytes + kIpv6HeaderBytes) return std::nullopt;
  const ByteReader head(frame.first(kEthernetBytes + kIpv6HeaderBytes), ByteOrder::kBig);
  const ByteReader header = head.Child(kEthernetBytes);
  const Bytes ip = frame.subspan(kEthernetBytes);
  if (head.U16(12) == kEtherIpv4 && header.U8(0) == kIpv4WithoutOptions && (header.U16(6) & kFragmentBits) == 0) {
    uint64_t header_sum = 0;
    for (size_t at = 0; at < kIpv4HeaderBytes; at += 4) header_sum += header.U32(at);
    if (header_sum % kOnes != 0) return std::nullopt;
    if (!HasRightSegment(ip, kIpv4HeaderBytes, 12, header.U16(2), header.U8(9))) return std::nullopt;
    return Checksums{Checksum::kGood, Checksum::kGood, HashOf(header.Child(12, 4), header.U8(9))};
  }
  const bool is_ipv6 = head.U16(12) == kEtherIpv6 && header.U8(0) >> 4U == 6;
  if (!is_ipv6 || kIpv6HeaderBytes + header.U16(4) != ip.size()) return std::nullopt;
  if (!HasRightSegment(ip, kIpv6HeaderBytes, 8, ip.size(), header.U8(6))) return std::nullopt;
  return Checksums{Checksum::kUnknown, Checksum::kGood, HashOf(header.Child(8, 16), header.U8(6))};
}

}  // namespace

[[gnu::flatten]] Checksums ReadChecksums(uint16_t linktype, Bytes packet) {
  if (linktype == kLinkEthernet) {
    if (const std::optional<Checksums> right = ReadRightChecksums(packet)) return *right;
  }
  return ReadAnyChecksums(linktype, packet, InternetSum);
}

Checksums PlainReadChecksums(uint16_t linktype, Bytes packet) {
  return ReadAnyChecksums(linktype, packet, PlainInternetSum);
}

bool ChecksumsClear(uint16_t linktype, Bytes packet) {
  const Checksums checksums = ReadChecksums(linktype, packet);
  if (checksums.transport != Checksum::kGood || checksums.HasWrong()) return false;
  return HasOnlyPaddingAfter(packet,
                             Examine(linktype, packet, static_cast<uint32_t>(packet.size())).ip_end.value_or(0));
}

size_t VouchedHeaderBytes(uint16_t linktype, Bytes packet) {
  const Evidence evidence = Examine(linktype, packet, static_cast<uint32_t>(packet.size()));
  const ByteReader ip = ByteReader(packet, ByteOrder::kBig).Child(evidence.ip_at);
  if (!evidence.ip_end || ip.U8(0) >> 4U != 4 || !HasRightSum(ip)) return 0;
  return evidence.ip_at + Ipv4HeaderBytes(ip);
}

}  // namespace pcapmend
