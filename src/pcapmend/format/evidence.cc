#include "pcapmend/format/evidence.h"

#include "pcapmend/format/ip.h"

namespace pcapmend {
namespace {

constexpr Evidence::Grade kContradicts = Evidence::Grade::kContradicts;
constexpr Evidence::Grade kPlausible = Evidence::Grade::kPlausible;
constexpr Evidence::Grade kConfirmed = Evidence::Grade::kConfirmed;

constexpr uint16_t kEtherArp = 0x0806;
constexpr uint16_t kLongestEthernetPayload = 1500;
constexpr size_t kFcsBytes = 4;

class Examiner {
 public:
  Examiner(Bytes packet, uint32_t original)
      : packet_(Slice(packet, 0, kExaminedBytes), ByteOrder::kBig), original_(original) {}

  Evidence Ip(size_t at, Evidence::Grade otherwise) const {
    const ByteReader ip = packet_.Child(at);
    const unsigned version = ip.U8(0) >> 4U;
    const size_t end = at + (version == 4 ? ip.U16(2) : kIpv6HeaderBytes + ip.U16(4));
    const bool fills =
        end == original_ || end + kFcsBytes == original_ || (end < original_ && original_ == kShortestEthernetFrame);
    bool confirmed = version == 6 && fills && ip.size() >= kIpv6HeaderBytes;
    if (const size_t header = Ipv4HeaderBytes(ip); version == 4 && header >= kIpv4HeaderBytes && ip.Has(0, header)) {
      confirmed = HasRightSum(ip) || (fills && end >= at + header);
    }
    return confirmed ? Evidence{kConfirmed, at, static_cast<uint32_t>(end)} : Evidence{otherwise};
  }

  // What follows an EtherType at `type_at`; the payload starts at `at`.
  Evidence EtherPayload(size_t type_at, size_t at) const {
    uint16_t type = packet_.U16(type_at);
    for (; IsOneOf(type, {0x8100, 0x88A8, 0x9100}); at += 4) type = packet_.U16(at + 2);  // VLAN tags
    if (type == kEtherIpv4 || type == kEtherIpv6) return Ip(at, kPlausible);
    if (type == kEtherArp) return {packet_.U32(at + 2) == 0x08000604 ? kConfirmed : kPlausible};
    if (type == 0x8864) return Ip(at + 8, kPlausible);                    // PPPoE
    if (type == 0x8847 || type == 0x8848) return Ip(at + 4, kPlausible);  // MPLS
    // IEEE's own range, RARP, AppleTalk, IPX, Wake-on-LAN, TRILL, FCoE and its neighbours, loopback tests.
    const bool assigned = type >> 8U == 0x88 || type >> 8U == 0x89 ||
                          IsOneOf(type, {0x8035, 0x809B, 0x80F3, 0x8137, 0x0842, 0x22F0, 0x22F3, 0x9000});
    const bool is_length = type >= 3 && type <= kLongestEthernetPayload && at + type <= original_ &&
                           original_ <= std::max<size_t>(at + type, kShortestEthernetFrame + 4) + kFcsBytes;
    if (!assigned && !is_length) return {kContradicts};
    return {ConfirmsOtherProtocol(type, at) ? kConfirmed : kPlausible};
  }

  // Without an IP header, it takes a type of one of the common protocols, or a length and an LLC header.
  bool ConfirmsOtherProtocol(uint16_t type, size_t at) const {
    if (type <= kLongestEthernetPayload) {
      // The same service at both ends: SNA, spanning tree, SNAP, IPX, NetBIOS, ISO, and IPX without LLC.
      return IsOneOf(packet_.U16(at), {0x0404, 0x4242, 0xAAAA, 0xE0E0, 0xF0F0, 0xFEFE, 0xFFFF});
    }
    // RARP, AppleTalk, IPX, pause, slow protocols, PPPoE discovery, EAPOL, PROFINET, EtherCAT, POWERLINK, GOOSE,
    // sampled values, LLDP, HomePlug, MACsec, PTP, CFM, FCoE and its initialisation, loopback tests.
    return IsOneOf(type, {0x8035, 0x809B, 0x8137, 0x8808, 0x8809, 0x8863, 0x888E, 0x8892, 0x88A4, 0x88AB,
                          0x88B8, 0x88BA, 0x88CC, 0x88E1, 0x88E5, 0x88F7, 0x8902, 0x8906, 0x8914, 0x9000});
  }

  // A short packet may have kept the padding of its Ethernet frame, and an anonymised one has a wrong checksum.
  Evidence RawIp() const {
    const uint16_t stated = packet_.U16(2);
    const bool is_padded = stated >= kIpv4HeaderBytes && stated < original_ && original_ <= kShortestEthernetFrame;
    return Ip(0, packet_.U8(0) == kIpv4WithoutOptions && is_padded ? kPlausible : kContradicts);
  }

  Evidence Loopback() const {
    const uint32_t word = packet_.U32(0);
    const uint32_t family = (word & 0x00FFFFFF) == 0 ? word >> 24 : word;
    return IsOneOf(static_cast<int>(family), {2, 10, 23, 24, 28, 30}) ? Ip(4, kPlausible) : Evidence{kContradicts};
  }

  Evidence CiscoHdlc() const {
    constexpr uint16_t kUnicast = 0x0F00;
    constexpr uint16_t kBroadcast = 0x8F00;
    if (!IsOneOf(packet_.U16(0), {kUnicast, kBroadcast})) return {kContradicts};
    const Evidence payload = EtherPayload(2, 4);
    return payload.grade == kContradicts ? Evidence{kPlausible} : payload;  // Cisco has types of its own
  }

  // RFC 1661 and 1662. The two bytes FF 03 may come first, and a protocol number may lose its leading zero.
  Evidence Ppp() const {
    constexpr uint16_t kPppIpv4 = 0x21;
    constexpr uint16_t kPppIpv6 = 0x57;
    const bool is_framed = packet_.U16(0) == 0xFF03;
    size_t at = is_framed ? 2 : 0;
    if (packet_.U8(at) == 0) ++at;
    if (IsOneOf(packet_.U8(at), {kPppIpv4, kPppIpv6})) return Ip(at + 1, kPlausible);
    // Link control, the two ways to log in, and the control of IPv4 and IPv6.
    const bool is_control = IsOneOf(packet_.U16(at), {0xC021, 0xC023, 0xC223, 0x8021, 0x8057});
    return {is_framed || is_control ? kPlausible : kContradicts};
  }

  Evidence Cooked(unsigned direction, uint16_t hardware, unsigned address_bytes, size_t type_at, size_t at) const {
    const bool known_hardware = (hardware >= 1 && hardware <= 830) || hardware >= 0xFFFE;
    if (direction > 7 || !known_hardware || address_bytes > 32) return {kContradicts};
    const Evidence payload = EtherPayload(type_at, at);
    return payload.grade == kContradicts && address_bytes == 6 ? Evidence{kPlausible} : payload;
  }

  Evidence CookedV1() const { return Cooked(packet_.U16(0), packet_.U16(2), packet_.U16(4), 14, 16); }

  Evidence CookedV2() const {
    return packet_.U16(2) != 0 ? Evidence{kContradicts} : Cooked(packet_.U8(10), packet_.U16(8), packet_.U8(11), 0, 20);
  }

  // Control frames have a few fixed sizes, with or without an FCS.
  static Evidence ControlFrame(unsigned subtype, size_t size) {
    const size_t usual = subtype == 12 || subtype == 13 ? 10 : 16;
    if (subtype >= 10 && (size == usual || size == usual + kFcsBytes)) return {kConfirmed};
    return {subtype >= 4 && subtype < 10 && size <= 160 ? kPlausible : kContradicts};
  }

  // Beacons and probe responses come from the access point itself, and start with its name.
  static Evidence ManagementFrame(unsigned subtype, const ByteReader& frame) {
    const bool from_access_point = frame.U32(10) == frame.U32(16) && frame.U16(14) == frame.U16(20);
    const bool named = (subtype == 8 || subtype == 5) && frame.U8(36) == 0 && frame.U8(37) <= 32;
    if (from_access_point && named) return {kConfirmed};
    return {(frame.U8(1) & 3U) == 0 ? kPlausible : kContradicts};
  }

  Evidence Ieee80211(size_t at) const {
    const ByteReader frame = packet_.Child(at);
    const unsigned type = frame.U8(0) & 0x0FU;  // with the version, which is 0
    const unsigned subtype = frame.U8(0) >> 4U;
    const size_t size = original_ - std::min<size_t>(at, original_);
    if (type == 4) return ControlFrame(subtype, size);
    if (size < 24 || (type != 0 && type != 8) || AllZero(frame.Child(10, 6).bytes())) return {kContradicts};
    if (type == 0) return ManagementFrame(subtype, frame);
    const size_t header = 24 + (subtype >= 8 ? 2U : 0U) + ((frame.U8(1) & 3U) == 3 ? 6U : 0U);
    if (frame.U32(header) == 0xAAAA0300) {  // LLC and SNAP
      const Evidence payload = EtherPayload(at + header + 6, at + header + 8);
      return payload.grade == kConfirmed ? payload : Evidence{kConfirmed};
    }
    const bool encrypted = (frame.U8(1) & 0x40U) != 0;
    return {encrypted || (subtype & 4U) != 0 ? kPlausible : kContradicts};
  }

  Evidence Radiotap() const {
    const size_t size = ByteReader(packet_.bytes(), ByteOrder::kLittle).U16(2);
    if (packet_.U16(0) != 0 || size < 8 || size > std::min<size_t>(original_, kExaminedBytes)) return {kContradicts};
    Evidence frame = Ieee80211(size);
    // Drivers give at least one of time, flags, rate and channel.
    const bool described = (packet_.U8(4) & 0x0FU) != 0 && size > 8;
    if (frame.grade != kConfirmed) frame.grade = described && frame.grade == kPlausible ? kConfirmed : kPlausible;
    return frame;
  }

 private:
  ByteReader packet_;
  uint32_t original_;
};

// A header that gives its own size and the link type of what follows.
Evidence ExaminePpi(Bytes packet, uint32_t original) {
  constexpr size_t kFixedBytes = 8;
  const ByteReader header(packet, ByteOrder::kLittle);
  const uint16_t size = header.U16(2);
  const uint32_t inner_linktype = header.U32(4);
  if (header.U8(0) != 0 || size < kFixedBytes || size > original) return {kContradicts};
  if (inner_linktype == kLinkPpi || inner_linktype > UINT16_MAX) return {kContradicts};
  const Bytes inner_packet = Slice(Slice(packet, 0, kExaminedBytes), size);
  Evidence inner = Examine(static_cast<uint16_t>(inner_linktype), inner_packet, original - size);
  if (inner.grade != kConfirmed) return {kPlausible};
  inner.ip_at += size;
  if (inner.ip_end) *inner.ip_end += size;
  return inner;
}

// Linux's header for an event on the bus, as in libpcap's pcap/usb.h. Its numbers have the writer's byte order.
Evidence ExamineUsbmon(Bytes packet, uint32_t original, uint32_t header_bytes) {
  constexpr uint8_t kLastTransferType = 3;
  constexpr size_t kAskedBytesAt = 32;
  constexpr size_t kPresentBytesAt = 36;
  const ByteReader event(packet, ByteOrder::kLittle);
  if (!IsOneOf(event.U8(8), {'S', 'C', 'E'}) || event.U8(9) > kLastTransferType) return {kContradicts};
  for (const ByteOrder order : kByteOrders) {
    const ByteReader header(packet, order);
    const auto gives_length = [&](size_t at) { return uint64_t{header_bytes} + header.U32(at) == original; };
    if (header.Has(0, header_bytes) && (gives_length(kAskedBytesAt) || gives_length(kPresentBytesAt))) {
      return {kConfirmed};
    }
  }
  return {kPlausible};
}

}  // namespace

Evidence Examine(uint16_t linktype, Bytes packet, uint32_t original) {
  const Examiner examiner(packet, original);
  switch (linktype) {
    case kLinkEthernet:
      return examiner.EtherPayload(12, 14);
    case kLinkRaw:
    case 12:   // DLT_RAW on most systems
    case 14:   // and on OpenBSD
    case 228:  // IPV4
    case 229:  // IPV6
      return examiner.RawIp();
    case kLinkNull:
    case 108:  // LOOP
      return examiner.Loopback();
    case kLinkLinuxSll:
      return examiner.CookedV1();
    case kLinkLinuxSll2:
      return examiner.CookedV2();
    case kLinkRadiotap:
      return examiner.Radiotap();
    case kLinkIeee80211:
      return examiner.Ieee80211(0);
    case kLinkPpp:
      return examiner.Ppp();
    case kLinkCiscoHdlc:
      return examiner.CiscoHdlc();
    case 50:  // PPP_HDLC, which has either
      return ByteReader(packet, ByteOrder::kBig).U8(0) == 0xFF ? examiner.Ppp() : examiner.CiscoHdlc();
    case kLinkPpi:
      return ExaminePpi(packet, original);
    case kLinkUsbmon:
      return ExamineUsbmon(packet, original, 48);
    case kLinkUsbmonMapped:
      return ExamineUsbmon(packet, original, 64);
    default:
      return {};
  }
}

}  // namespace pcapmend
