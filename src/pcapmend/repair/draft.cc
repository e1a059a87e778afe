#include "pcapmend/repair/draft.h"

#include <algorithm>

#include "pcapmend/format/pcap.h"
#include "pcapmend/format/pcapng.h"
#include "pcapmend/format/pcapng_options.h"

namespace pcapmend {
namespace {

Interface InterfaceOf(const ByteReader& block) {
  const ByteReader options = block.Child(0, block.size() - pcapng::kTrailerBytes).Child(pcapng::kInterfaceOptionsAt);
  return pcapng::ReadInterface(block, options);
}

}  // namespace

DraftReader::DraftReader(const Draft& draft, Taker take)
    : draft_(draft), take_(std::move(take)), next_offset_(draft.headers.classic ? pcap::kFileHeaderBytes : 0) {}

bool DraftReader::Feed(Bytes piece) {
  // An output in memory comes in one piece, and must not be copied whole.
  constexpr size_t kStepBytes = 256 * kKiB;
  for (; !piece.empty(); piece = Slice(piece, kStepBytes)) {
    window_.Append(Slice(piece, 0, kStepBytes));
    if (!ReadRecords()) return false;
  }
  return true;
}

bool DraftReader::ReadRecords() {
  while (window_.Ready()) {
    DraftRecord record{next_offset_};
    const bool is_whole = next_offset_ < draft_.headers.pcapng_from ? ReadClassic(record) : ReadBlock(record);
    if (!is_whole) break;
    Number(record);
    if (!take_(record)) return false;
    next_offset_ += record.bytes.size();
    window_.AdvanceTo(next_offset_);
  }
  return true;
}

bool DraftReader::ReadClassic(DraftRecord& record) {
  const Interface interface = draft_.headers.classic.value_or(Interface{});
  const bool ends_in_nanos = interface.resolution == kNanoseconds;
  const pcap::Layout layout{interface.order, ends_in_nanos && record.offset >= draft_.headers.nanos_from};
  const pcap::RecordHeader header = layout.Read(window_.Peek(record.offset, pcap::kRecordHeaderBytes));
  record.bytes = {window_.Peek(record.offset, pcap::kRecordHeaderBytes + uint64_t{header.caplen}), interface.order};
  if (window_.starved()) return false;
  const Time time = layout.TimeOf(header);
  Packet& packet = record.packet.emplace();
  packet.time = time;
  packet.ticks = ends_in_nanos ? uint64_t{header.seconds} * kNanosPerSecond + time.nanos
                               : uint64_t{header.seconds} * kMicrosPerSecond + header.fraction;
  packet.original = header.original;
  packet.data = record.bytes.Child(pcap::kRecordHeaderBytes).bytes();
  record.linktype = interface.linktype;
  return true;
}

bool DraftReader::ReadBlock(DraftRecord& record) {
  const Bytes head = window_.Peek(record.offset, pcapng::kFrameBytes);
  if (window_.starved()) return false;
  if (pcapng::StartsSection(head)) order_ = pcapng::StatedOrder(head).value_or(order_);
  // A check that reads its input again may find it changed, and must still come to an end.
  const uint64_t length = std::max<uint64_t>(ByteReader(head, order_).U32(pcapng::kLengthAt), pcapng::kFrameBytes);
  record.bytes = {window_.Peek(record.offset, length), order_};
  if (window_.starved()) return false;
  record.block_type = record.bytes.U32(0);
  if (record.block_type == pcapng::kSectionHeader) interfaces_.clear();
  if (record.block_type == pcapng::kInterfaceDescription) interfaces_.push_back(InterfaceOf(record.bytes));
  if (pcapng::IsPacketBlock(record.block_type)) ReadPacketBlock(record);
  return true;
}

void DraftReader::ReadPacketBlock(DraftRecord& record) const {
  const pcapng::PacketFields fields = pcapng::ReadPacketFields(record.bytes);
  if (fields.interface >= interfaces_.size()) return;
  const Interface& interface = interfaces_[fields.interface];
  const ByteReader room = record.bytes.Child(0, record.bytes.size() - pcapng::kTrailerBytes).Child(fields.data_at);
  Packet& packet =
      record.packet.emplace(Packet{{Format::kPcapng}, fields.interface, record.block_type, fields.drops, fields.ticks});
  uint32_t caplen = fields.caplen;
  if (record.block_type == pcapng::kSimplePacket) {
    caplen = pcapng::SimplePacketCaplen(fields.original, interface.snaplen, room.size());
  } else if (fields.ticks != 0) {  // which is what a Simple Packet Block was given
    packet.time = interface.TimeOf(fields.ticks);
  }
  packet.original = fields.original;
  packet.data = room.Child(0, caplen).bytes();
  packet.options = room.Child(Padded(caplen)).bytes();
  record.linktype = interface.linktype;
}

void DraftReader::Number(DraftRecord& record) {
  record.packet_index = packets_;
  if (!record.packet) {
    const pcapng::BlockInfo* info = pcapng::FindBlock(record.block_type);
    if (info != nullptr && info->is_frame) record.frame = ++frames_;
    return;
  }
  ++packets_;
  record.frame = ++frames_;
  const RecordOrigin origin = draft_.origins.Of(record.offset);
  record.packet->origin.offset = origin.input_offset;
  record.was_partial = origin.is_partial;
  record.follows_gap = origin.follows_gap;
}

void ReadDraft(Draft& draft, const DraftReader::Taker& take) {
  DraftReader reader(draft, take);
  draft.spool.ReadBack([&](Bytes piece) { return reader.Feed(piece); });
}

}  // namespace pcapmend
