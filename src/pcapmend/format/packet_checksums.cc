#include "pcapmend/format/packet_checksums.h"

#include <bit>
#include <optional>

#include "pcapmend/format/evidence.h"
#include "pcapmend/format/ip.h"

namespace pcapmend {
namespace {

uint64_t Sum(const ByteReader& bytes) { return InternetSum(bytes.bytes()); }

Checksum Ipv4HeaderChecksum(const ByteReader& ip) {
  if (HasRightSum(ip)) return Checksum::kGood;
  return ip.U16(10) == 0 ? Checksum::kUnknown : Checksum::kBad;
}

Checksum TransportChecksum(uint8_t protocol, const ByteReader& addresses, const ByteReader& segment) {
  constexpr uint8_t kIcmp = 1;
  constexpr uint8_t kIcmpv6 = 58;
  if (!IsOneOf(protocol, {kIcmp, kTcp, kUdp, kIcmpv6}) || segment.size() < 8) return Checksum::kUnknown;
  uint64_t without_length = 0;
  uint64_t pseudo_header = 0;
  if (protocol != kIcmp) {
    without_length = Sum(addresses) + protocol;
    pseudo_header = without_length + segment.size();
  }
  // Only zeros add up to zero, as where a hole has taken an ICMP message.
  const uint64_t sum = pseudo_header + Sum(segment);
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

// One IP packet's own checksums, and the packet that it carries.
struct IpPacket {
  Checksums checksums;
  std::optional<Tunnelled> tunnelled;
  size_t end = 0;
};

IpPacket ReadIpPacket(uint16_t linktype, Bytes packet) {
  const Evidence evidence = Examine(linktype, packet, static_cast<uint32_t>(packet.size()));
  if (!evidence.ip_end) return {};
  const ByteReader ip = ByteReader(packet, ByteOrder::kBig).Child(0, *evidence.ip_end).Child(evidence.ip_at);
  const bool v4 = ip.U8(0) >> 4U == 4;
  const uint8_t protocol = ip.U8(v4 ? 9 : 6);
  Checksums checksums{.source = HashOf(v4 ? ip.Child(12, 4) : ip.Child(8, 16), protocol)};
  if (v4) checksums.ip_header = Ipv4HeaderChecksum(ip);
  const bool is_fragment = v4 && (ip.U16(6) & 0x3FFFU) != 0;
  if (*evidence.ip_end > packet.size() || is_fragment) return {checksums};
  const ByteReader segment = ip.Child(v4 ? Ipv4HeaderBytes(ip) : kIpv6HeaderBytes);
  checksums.transport = TransportChecksum(protocol, v4 ? ip.Child(12, 8) : ip.Child(8, 32), segment);
  return {checksums, FindTunnelled(protocol, segment), *evidence.ip_end};
}

}  // namespace

bool HasOnlyPaddingAfter(Bytes packet, size_t ip_end) {
  const Bytes rest = Slice(packet, ip_end);
  return rest.empty() || (AllZero(rest) && packet.size() <= kLongestPaddedBytes);
}

Checksums ReadChecksums(uint16_t linktype, Bytes packet) {
  const IpPacket outer = ReadIpPacket(linktype, packet);
  if (outer.checksums.transport != Checksum::kUnknown || !outer.tunnelled) return outer.checksums;
  // Tunnels mostly go without a checksum, and leave that to the packet inside.
  const IpPacket inner = ReadIpPacket(outer.tunnelled->linktype, outer.tunnelled->packet);
  Checksums checksums = inner.checksums;
  checksums.ip_header = outer.checksums.ip_header;
  const bool covers_all = HasOnlyPaddingAfter(outer.tunnelled->packet, inner.end);
  if (checksums.transport == Checksum::kGood && !covers_all) checksums.transport = Checksum::kUnknown;
  return checksums;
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
