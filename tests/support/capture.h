// Writes captures from the drafts' layouts, without the product's writers. Buffers are joined with +.
#pragma once

#include <array>
#include <cstdint>
#include <iosfwd>
#include <string>
#include <vector>

#include "support/damage.h"
#include "support/packets.h"

namespace pcapmend::test {

// One way to write a capture, and the pieces that it is made of.
struct Flavor {
  Format format = Format::kPcap;
  ByteOrder order = ByteOrder::kLittle;
  uint8_t resolution = kMicroseconds;

  bool classic() const { return format == Format::kPcap; }
  std::string name() const;  // such as pcap_le_us

  Buffer U16(uint64_t value) const;
  Buffer U32(uint64_t value) const;
  Buffer U64(uint64_t value) const;

  // In this flavor's format: a file header or a section with one interface, and a record or Enhanced Packet Block.
  Buffer Header(uint16_t linktype = kLinkEthernet, uint32_t snaplen = kUsualMaxCaplen) const;
  Buffer Record(const Packet& packet) const;
  Buffer Records(const Packets& packets) const;

  // pcapng. `options` are written as they are given, so a sound list comes from Options(Option(...) + Option(...)).
  Buffer Block(uint32_t type, const Buffer& body) const;
  Buffer Option(uint16_t code, const Buffer& value) const;  // a name record has the same layout
  Buffer Options(const Buffer& options) const;              // adds the end marker
  Buffer Comment(std::string_view text) const;              // a whole list of one comment
  Buffer Section(const Buffer& options = {}, int64_t length = -1) const;
  Buffer Description(uint16_t linktype = kLinkEthernet, uint32_t snaplen = kUsualMaxCaplen,
                     const Buffer& options = {}) const;
  Buffer Enhanced(const Packet& packet, const Buffer& options = {}, uint32_t interface = 0) const;
  Buffer Simple(const Packet& packet) const;
  Buffer Obsolete(const Packet& packet, const Buffer& options = {}) const;
  Buffer Names(const Buffer& records, const Buffer& options = {}) const;
  Buffer Statistics(const Buffer& options = {}, uint32_t interface = 0) const;
  Buffer Secrets(std::string_view key_log, const Buffer& options = {}) const;
  Buffer Custom(const Buffer& data) const;
};

std::ostream& operator<<(std::ostream& stream, const Flavor& flavor);

inline constexpr Flavor kPcap;
inline constexpr Flavor kPcapng = {Format::kPcapng};
inline constexpr std::array<Flavor, 6> kFlavors = {{
    kPcap,
    {Format::kPcap, ByteOrder::kBig},
    {Format::kPcap, ByteOrder::kLittle, kNanoseconds},
    {Format::kPcap, ByteOrder::kBig, kNanoseconds},
    kPcapng,
    {Format::kPcapng, ByteOrder::kBig},
}};

// Enhanced Packet Blocks with this interface id.
Buffer OnInterface(uint32_t id, const Packets& packets, Flavor flavor = kPcapng);

// A file in Nokia's dialect, whose record headers have four more bytes.
Buffer AsNokia(const Packets& packets);

// A sound capture that knows where its packets stand, so that damage can be aimed:
//
//   const Capture capture(kPcap);
//   EXPECT_EQ(Repair(Cut(capture.bytes, capture.Start(3) + 5)).packets(), First(capture.packets, 3));
class Capture {
 public:
  explicit Capture(Flavor written_as, Traffic traffic = {});  // its times are as fine as the flavor's
  Capture(Flavor written_as, Packets content, uint32_t snaplen = kUsualMaxCaplen);

  // Offsets for the packet with this index, from 0. Start(packets.size()) is the end of the file.
  size_t Start(size_t index) const { return starts_.at(index); }
  size_t Data(size_t index) const { return Start(index) + (flavor.classic() ? 16 : 28); }
  size_t CaplenField(size_t index) const { return Data(index) - 8; }
  size_t OriginalField(size_t index) const { return Data(index) - 4; }
  size_t SnaplenField() const { return flavor.classic() ? 16 : 40; }

  // The bytes with one field replaced.
  Buffer With16(size_t at, uint64_t value) const { return Overwrite(bytes, at, flavor.U16(value)); }
  Buffer With32(size_t at, uint64_t value) const { return Overwrite(bytes, at, flavor.U32(value)); }

  // The bytes with `record` in the place of one packet's.
  Buffer WithRecord(size_t index, const Buffer& record) const;

  Flavor flavor;
  Packets packets;
  Buffer bytes;

 private:
  std::vector<size_t> starts_;
};

}  // namespace pcapmend::test
