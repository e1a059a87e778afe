// The wire layout of pcapng.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "pcapmend/base/bytes.h"

namespace pcapmend::pcapng {

inline constexpr uint32_t kSectionHeader = 0x0A0D0D0A;
inline constexpr uint32_t kInterfaceDescription = 1;
inline constexpr uint32_t kObsoletePacket = 2;
inline constexpr uint32_t kSimplePacket = 3;
inline constexpr uint32_t kNameResolution = 4;
inline constexpr uint32_t kInterfaceStatistics = 5;
inline constexpr uint32_t kEnhancedPacket = 6;
inline constexpr uint32_t kJournalExport = 9;
inline constexpr uint32_t kDecryptionSecrets = 10;
inline constexpr uint32_t kCustom = 0xBAD;
inline constexpr uint32_t kCustomNoCopy = 0x40000BAD;

inline constexpr uint32_t kByteOrderMagic = 0x1A2B3C4D;
inline constexpr uint64_t kNoSectionLength = UINT64_MAX;

// Offsets from the start of a block.
inline constexpr size_t kLengthAt = 4;
inline constexpr size_t kBodyAt = 8;
inline constexpr size_t kSectionVersionAt = 12;
inline constexpr size_t kSectionLengthAt = 16;
inline constexpr size_t kSnaplenAt = 12;
inline constexpr size_t kInterfaceOptionsAt = 16;
inline constexpr size_t kCaplenAt = 20;
inline constexpr size_t kPacketDataAt = 28;
inline constexpr size_t kSimplePacketDataAt = 12;

inline constexpr size_t kTrailerBytes = 4;
inline constexpr size_t kFrameBytes = kBodyAt + kTrailerBytes;
inline constexpr size_t kOptionHeaderBytes = 4;

inline constexpr uint16_t kOptComment = 1;
inline constexpr uint16_t kIfTsresol = 9;
inline constexpr uint16_t kIfFcslen = 13;
inline constexpr uint16_t kIfTsoffset = 14;

struct BlockInfo {
  uint32_t type;
  std::string_view name;
  size_t fixed_bytes;  // of the body, without which readers stop
  bool in_draft;
  bool is_frame;  // Wireshark gives it a packet number
};

// Nothing for a type that neither the draft nor Wireshark knows.
const BlockInfo* FindBlock(uint32_t type);

constexpr bool IsPacketBlock(uint32_t type) {
  return type == kEnhancedPacket || type == kSimplePacket || type == kObsoletePacket;
}

constexpr bool IsBlockLength(uint64_t length) { return length >= kFrameBytes && length % 4 == 0; }

// The byte order that the byte-order magic of a Section Header Block states.
std::optional<ByteOrder> StatedOrder(Bytes block);

// Whether `bytes` start with a Section Header Block's type and byte-order magic.
bool StartsSection(Bytes bytes);

// The fixed fields of a packet block. A Simple Packet Block has only an original length, which `caplen` repeats.
struct PacketFields {
  uint32_t interface = 0;
  uint16_t drops = 0;
  uint64_t ticks = 0;
  uint32_t caplen = 0;
  uint32_t original = 0;
  size_t data_at = kPacketDataAt;
};

PacketFields ReadPacketFields(uint32_t type, const ByteReader& block);
inline PacketFields ReadPacketFields(const ByteReader& block) { return ReadPacketFields(block.U32(0), block); }

// Draft, "Simple Packet Block": the data is as long as the original packet or the stated snaplen, whichever is less.
// A block whose `room_bytes` fit only the whole packet was written without regard to the snaplen.
uint32_t SimplePacketCaplen(uint32_t original, uint32_t snaplen, uint64_t room_bytes);

}  // namespace pcapmend::pcapng
