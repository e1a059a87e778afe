#include "pcapmend/format/pcapng.h"

#include <array>

namespace pcapmend::pcapng {
namespace {

constexpr auto kBlocks = std::to_array<BlockInfo>({
    {kEnhancedPacket, "Enhanced Packet Block", 20, true, true},
    {kSectionHeader, "Section Header Block", 16, true, false},
    {kInterfaceDescription, "Interface Description Block", 8, true, false},
    {kObsoletePacket, "Packet Block", 20, true, true},
    {kSimplePacket, "Simple Packet Block", 4, true, true},
    {kNameResolution, "Name Resolution Block", 0, true, false},
    {kInterfaceStatistics, "Interface Statistics Block", 12, true, false},
    {kDecryptionSecrets, "Decryption Secrets Block", 8, true, false},
    {kCustom, "Custom Block", 4, true, true},
    {kCustomNoCopy, "Custom Block", 4, true, true},
    {kJournalExport, "systemd Journal Export Block", 23, false, true},
    {0x204, "Sysdig Event Block", 24, false, true},
    {0x216, "Sysdig Event Block", 28, false, true},
    {0x221, "Sysdig Event Block", 28, false, true},
});

}  // namespace

const BlockInfo* FindBlock(uint32_t type) {
  for (const BlockInfo& info : kBlocks) {
    if (info.type == type) return &info;
  }
  return nullptr;
}

std::optional<ByteOrder> StatedOrder(Bytes block) {
  for (const ByteOrder order : kByteOrders) {
    if (ByteReader(block, order).U32(kBodyAt) == kByteOrderMagic) return order;
  }
  return std::nullopt;
}

bool StartsSection(Bytes bytes) {
  return ByteReader(bytes, ByteOrder::kLittle).U32(0) == kSectionHeader && StatedOrder(bytes).has_value();
}

PacketFields ReadPacketFields(uint32_t type, const ByteReader& block) {
  if (type == kSimplePacket) return {0, 0, 0, block.U32(kBodyAt), block.U32(kBodyAt), kSimplePacketDataAt};
  PacketFields fields{block.U32(kBodyAt), 0, uint64_t{block.U32(12)} << 32 | block.U32(16), block.U32(kCaplenAt),
                      block.U32(kCaplenAt + 4)};
  if (type == kObsoletePacket) {
    fields.interface = block.U16(kBodyAt);
    fields.drops = block.U16(kBodyAt + 2);
  }
  return fields;
}

uint32_t SimplePacketCaplen(uint32_t original, uint32_t snaplen, uint64_t room_bytes) {
  if (snaplen == 0 || original <= snaplen) return original;
  const bool outgrown = Padded(original) == room_bytes && Padded(snaplen) < room_bytes;
  return outgrown ? original : snaplen;
}

}  // namespace pcapmend::pcapng
