#include "support/packets.h"

#include <ostream>

#include "support/damage.h"

namespace pcapmend::test {
namespace {

constexpr uint8_t kTcp = 6;
constexpr uint8_t kUdp = 17;

Buffer Be16(size_t value) { return {static_cast<uint8_t>(value >> 8), static_cast<uint8_t>(value)}; }

// The Internet checksum of RFC 1071.
Buffer Checksum(const Buffer& bytes) {
  uint32_t sum = 0;
  for (size_t i = 0; i < bytes.size(); ++i) {
    sum += i % 2 == 0 ? bytes[i] * 256U : bytes[i];
    sum = (sum & 0xffff) + (sum >> 16);
  }
  return Be16(~sum);
}

// Two hosts with addresses from the ranges for documentation. They take turns.
Buffer Mac(size_t host) { return {0x02, 0x00, 0x5e, 0x10, 0x20, static_cast<uint8_t>(1 + host % 2)}; }
Buffer Ipv4Address(size_t host) { return {192, 0, 2, static_cast<uint8_t>(1 + host % 2)}; }
Buffer Ipv6Address(size_t host) { return Buffer{0x20, 0x01, 0x0d, 0xb8} + Zeros(10) + Be16(1 + host % 2); }
Buffer Port(size_t host) { return Be16(host % 2 == 0 ? 49200 : 9); }

bool IsIpv6(size_t serial) { return serial % 7 == 6; }
uint8_t Protocol(size_t serial) { return serial % 3 == 0 ? kUdp : kTcp; }

Buffer Segment(const Buffer& addresses, const Buffer& payload, size_t serial) {
  const bool udp = Protocol(serial) == kUdp;
  Buffer segment = Port(serial) + Port(serial + 1);
  if (udp) {
    segment = segment + Be16(8 + payload.size()) + Zeros(2) + payload;
  } else {
    const Buffer sequence = Be16(0x3141) + Be16(serial * 100);
    segment = segment + sequence + sequence + Buffer{0x50, 0x18} + Be16(64240) + Zeros(4) + payload;
  }
  const Buffer pseudo_header = addresses + Be16(Protocol(serial)) + Be16(segment.size());
  return Overwrite(segment, udp ? 6 : 16, Checksum(pseudo_header + segment));
}

Buffer Datagram(const Buffer& payload, size_t serial) {
  const auto address = IsIpv6(serial) ? Ipv6Address : Ipv4Address;
  const Buffer addresses = address(serial) + address(serial + 1);
  const Buffer segment = Segment(addresses, payload, serial);
  if (IsIpv6(serial)) {
    return Buffer{0x60, 0, 0, 0} + Be16(segment.size()) + Buffer{Protocol(serial), 64} + addresses + segment;
  }
  const Buffer header = Buffer{0x45, 0} + Be16(20 + segment.size()) + Be16(0x1000 + serial) +
                        Buffer{0x40, 0, 64, Protocol(serial), 0, 0} + addresses;
  return Overwrite(header, 10, Checksum(header)) + segment;
}

}  // namespace

void Packet::SetData(Buffer bytes) {
  data = std::move(bytes);
  original = caplen();
}

std::ostream& operator<<(std::ostream& stream, const Packet& packet) {
  uint32_t hash = 0;
  for (const uint8_t byte : packet.data) hash = hash * 31 + byte;
  return stream << "\n  " << packet.time.seconds << " s " << packet.time.nanos << " ns, link type " << packet.linktype
                << ", " << packet.caplen() << " of " << packet.original << " bytes, hash " << hash;
}

Buffer Frame(const Buffer& payload, uint16_t linktype, size_t serial) {
  Buffer datagram = Datagram(payload, serial);
  const Buffer ethertype = Be16(IsIpv6(serial) ? 0x86dd : 0x0800);
  const Buffer wifi = Buffer{0x08, 0x01, 0x2c, 0} + Mac(serial + 1) + Mac(serial) + Mac(serial + 1) +
                      Buffer{static_cast<uint8_t>(serial << 4), 0, 0xaa, 0xaa, 0x03, 0, 0, 0} + ethertype;
  switch (linktype) {
    case kLinkNull:
      return Buffer{static_cast<uint8_t>(IsIpv6(serial) ? 30 : 2), 0, 0, 0} + datagram;
    case kLinkEthernet:
      return Mac(serial + 1) + Mac(serial) + ethertype + datagram;
    case kLinkRaw:
      return datagram;
    case kLinkLinuxSll:
      return Be16(serial % 2 * 4) + Be16(1) + Be16(6) + Mac(serial) + Zeros(2) + ethertype + datagram;
    case kLinkLinuxSll2:
      return ethertype + Zeros(4) + Be16(2) + Be16(1) + Buffer{0, 6} + Mac(serial) + Zeros(2) + datagram;
    case kLinkIeee80211:
      return wifi + datagram;
    case kLinkRadiotap:
      return Buffer{0, 0, 10, 0, 0x06, 0, 0, 0, 0, 108} + wifi + datagram;
    default:
      return payload;
  }
}

Packets MakePackets(const Traffic& traffic) {
  Random random(traffic.seed);
  Packets packets(traffic.count);
  uint64_t nanos = 123'456'000;
  for (size_t i = 0; i < packets.size(); ++i) {
    nanos += 1000 * (1 + random.Below(9000));
    const uint64_t finer = random.Below(1000);
    packets[i].time = {
        traffic.start_seconds + static_cast<int64_t>(nanos / kNanosPerSecond),
        static_cast<uint32_t>(nanos % kNanosPerSecond + (traffic.resolution == kNanoseconds ? finer : 0))};
    packets[i].linktype = traffic.linktype;
    const Buffer payload = random.Draw(random.Below(traffic.max_payload)) + Text(".");
    packets[i].SetData(Frame(payload, traffic.linktype, i));
  }
  return packets;
}

Packets OpaqueOfSize(size_t count, size_t size) {
  Packets packets = MakePackets({.count = count, .linktype = kLinkUser0});
  for (size_t i = 0; i < count; ++i) packets[i].SetData(Noise(size, i + 1));
  return packets;
}

Packets operator+(Packets front, const Packets& back) {
  front.insert(front.end(), back.begin(), back.end());
  return front;
}

Packets First(const Packets& packets, size_t count) { return Without(packets, count, packets.size() - count); }

Packets From(const Packets& packets, size_t index) { return Without(packets, 0, index); }

Packets Without(Packets packets, size_t index, size_t count) {
  const auto begin = packets.begin() + static_cast<ptrdiff_t>(index);
  packets.erase(begin, begin + static_cast<ptrdiff_t>(count));
  return packets;
}

Packet Sliced(Packet packet, size_t caplen) {
  packet.data = Cut(packet.data, caplen);
  return packet;
}

Packets WithoutTimes(Packets packets) {
  for (Packet& packet : packets) packet.time = {};
  return packets;
}

Packets Sliced(Packets packets, size_t caplen) {
  for (Packet& packet : packets) packet = Sliced(packet, caplen);
  return packets;
}

}  // namespace pcapmend::test
