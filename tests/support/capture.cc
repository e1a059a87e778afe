#include "support/capture.h"

#include <ostream>

namespace pcapmend::test {
namespace {

constexpr uint32_t kDocumentationEnterprise = 32473;  // RFC 5612

Buffer Number(uint64_t value, size_t size, ByteOrder order) {
  Buffer bytes(size);
  for (size_t i = 0; i < size; ++i) {
    bytes[order == ByteOrder::kLittle ? i : size - 1 - i] = static_cast<uint8_t>(value >> (8 * i));
  }
  return bytes;
}

Buffer Pad(const Buffer& bytes) { return bytes + Zeros((4 - bytes.size() % 4) % 4); }

uint32_t Fraction(const Flavor& flavor, Time time) {
  return flavor.resolution == kNanoseconds ? time.nanos : time.nanos / 1000;
}

// What Enhanced Packet Blocks and Packet Blocks hold behind the interface id.
Buffer PacketFields(const Flavor& flavor, const Packet& packet) {
  const uint64_t per_second = flavor.resolution == kNanoseconds ? kNanosPerSecond : kMicrosPerSecond;
  const uint64_t ticks = static_cast<uint64_t>(packet.time.seconds) * per_second + Fraction(flavor, packet.time);
  return flavor.U32(ticks >> 32) + flavor.U32(ticks) + flavor.U32(packet.caplen()) + flavor.U32(packet.original) +
         Pad(packet.data);
}

Traffic AsFineAs(const Flavor& flavor, Traffic traffic) {
  traffic.resolution = flavor.resolution;
  return traffic;
}

}  // namespace

std::string Flavor::name() const {
  return std::string(Name(format)) + (order == ByteOrder::kBig ? "_be" : "_le") +
         (resolution == kNanoseconds ? "_ns" : "_us");
}

std::ostream& operator<<(std::ostream& stream, const Flavor& flavor) { return stream << flavor.name(); }

Buffer Flavor::U16(uint64_t value) const { return Number(value, 2, order); }
Buffer Flavor::U32(uint64_t value) const { return Number(value, 4, order); }
Buffer Flavor::U64(uint64_t value) const { return Number(value, 8, order); }

Buffer Flavor::Header(uint16_t linktype, uint32_t snaplen) const {
  const bool nanos = resolution == kNanoseconds;
  if (!classic()) return Section() + Description(linktype, snaplen, nanos ? Options(Option(9, {9})) : Buffer());
  return U32(nanos ? 0xa1b23c4d : 0xa1b2c3d4) + U16(2) + U16(4) + Zeros(8) + U32(snaplen) + U32(linktype);
}

Buffer Flavor::Record(const Packet& packet) const {
  if (!classic()) return Enhanced(packet);
  return U32(static_cast<uint64_t>(packet.time.seconds)) + U32(Fraction(*this, packet.time)) + U32(packet.caplen()) +
         U32(packet.original) + packet.data;
}

Buffer Flavor::Records(const Packets& packets) const {
  Buffer bytes;
  for (const Packet& packet : packets) bytes = std::move(bytes) + Record(packet);
  return bytes;
}

Buffer Flavor::Block(uint32_t type, const Buffer& body) const {
  const Buffer padded = Pad(body);
  return U32(type) + U32(12 + padded.size()) + padded + U32(12 + padded.size());
}

Buffer Flavor::Option(uint16_t code, const Buffer& value) const { return U16(code) + U16(value.size()) + Pad(value); }
Buffer Flavor::Options(const Buffer& options) const { return options + Option(0, {}); }
Buffer Flavor::Comment(std::string_view text) const { return Options(Option(1, Text(text))); }

Buffer Flavor::Section(const Buffer& options, int64_t length) const {
  return Block(0x0a0d0d0a, U32(0x1a2b3c4d) + U16(1) + U16(0) + U64(static_cast<uint64_t>(length)) + options);
}

Buffer Flavor::Description(uint16_t linktype, uint32_t snaplen, const Buffer& options) const {
  return Block(1, U16(linktype) + U16(0) + U32(snaplen) + options);
}

Buffer Flavor::Enhanced(const Packet& packet, const Buffer& options, uint32_t interface) const {
  return Block(6, U32(interface) + PacketFields(*this, packet) + options);
}

Buffer Flavor::Simple(const Packet& packet) const { return Block(3, U32(packet.original) + packet.data); }

Buffer Flavor::Obsolete(const Packet& packet, const Buffer& options) const {
  return Block(2, U16(0) + U16(0xffff) + PacketFields(*this, packet) + options);
}

Buffer Flavor::Names(const Buffer& records, const Buffer& options) const {
  return Block(4, Options(records) + options);
}

Buffer Flavor::Statistics(const Buffer& options, uint32_t interface) const {
  return Block(5, U32(interface) + U32(0x00060a24) + U32(0x18300000) + options);
}

Buffer Flavor::Secrets(std::string_view key_log, const Buffer& options) const {
  return Block(10, U32(0x544c534b) + U32(key_log.size()) + Pad(Text(key_log)) + options);
}

Buffer Flavor::Custom(const Buffer& data) const { return Block(0xbad, U32(kDocumentationEnterprise) + data); }

Buffer OnInterface(uint32_t id, const Packets& packets, Flavor flavor) {
  Buffer blocks;
  for (const Packet& packet : packets) blocks = std::move(blocks) + flavor.Enhanced(packet, {}, id);
  return blocks;
}

Buffer AsNokia(const Packets& packets) {
  Buffer file = kPcap.Header(packets.front().linktype);
  for (const Packet& packet : packets) file = std::move(file) + Insert(kPcap.Record(packet), 16, Zeros(4));
  return file;
}

Capture::Capture(Flavor written_as, Traffic traffic)
    : Capture(written_as, MakePackets(AsFineAs(written_as, traffic))) {}

Capture::Capture(Flavor written_as, Packets content, uint32_t snaplen)
    : flavor(written_as),
      packets(std::move(content)),
      bytes(flavor.Header(packets.empty() ? kLinkEthernet : packets[0].linktype, snaplen)),
      starts_(1, bytes.size()) {
  for (const Packet& packet : packets) {
    bytes = std::move(bytes) + flavor.Record(packet);
    starts_.push_back(bytes.size());
  }
}

Buffer Capture::WithRecord(size_t index, const Buffer& record) const {
  return Cut(bytes, Start(index)) + record + Part(bytes, Start(index + 1));
}

}  // namespace pcapmend::test
