// Packets that look like real traffic: true lengths, true checksums and a running clock.
#pragma once

#include <cstdint>
#include <iosfwd>
#include <vector>

#include "pcapmend/base/bytes.h"
#include "pcapmend/format/capture.h"
#include "pcapmend/format/linktype.h"

namespace pcapmend::test {

struct Packet {
  Time time;
  Buffer data;
  uint32_t original = 0;
  uint16_t linktype = kLinkEthernet;

  uint32_t caplen() const { return static_cast<uint32_t>(data.size()); }

  // Replaces the bytes, as if all of them had been captured.
  void SetData(Buffer bytes);

  friend bool operator==(const Packet&, const Packet&) = default;
};

using Packets = std::vector<Packet>;

std::ostream& operator<<(std::ostream& stream, const Packet& packet);

struct Traffic {
  size_t count = 12;
  // Loopback, Ethernet, raw IP, Linux cooked v1 and v2, 802.11 and radiotap hold IP. Any other holds random bytes.
  uint16_t linktype = kLinkEthernet;
  uint64_t seed = 1;
  int64_t start_seconds = 1'700'000'000;
  size_t max_payload = 80;
  uint8_t resolution = kMicroseconds;
};

// UDP and TCP over IPv4, and now and then IPv6, a few milliseconds apart. No packet ends in a zero byte.
Packets MakePackets(const Traffic& traffic = {});

// Packets of random bytes, all of one size, under a link type that gives no evidence.
Packets OpaqueOfSize(size_t count, size_t size);

// The bytes of one packet. `serial` picks its protocols and direction.
Buffer Frame(const Buffer& payload, uint16_t linktype = kLinkEthernet, size_t serial = 0);

Packets operator+(Packets front, const Packets& back);
Packets First(const Packets& packets, size_t count);
Packets From(const Packets& packets, size_t index);
Packets Without(Packets packets, size_t index, size_t count = 1);
Packets WithoutTimes(Packets packets);

// What is left of packets after a snaplen or a cut: the original length stays.
Packet Sliced(Packet packet, size_t caplen);
Packets Sliced(Packets packets, size_t caplen);

}  // namespace pcapmend::test
