#include "pcapmend/repair/pcapng_writer.h"

#include <algorithm>

#include "pcapmend/format/pcapng.h"
#include "pcapmend/repair/byte_order.h"

namespace pcapmend {
namespace {

// Enough for the keys and names that editcap and dumpcap put at the start of a file.
constexpr size_t kMostHeldBytes = kMiB;

// Whether both libpcap and Wireshark would find the packet's length again in a Simple Packet Block.
bool FitsSimpleBlock(const Packet& packet, const Interface& interface) {
  const size_t caplen = packet.data.size();
  return pcapng::SimplePacketCaplen(packet.original, interface.snaplen, Padded(caplen)) == caplen;
}

}  // namespace

void PcapngWriter::Write(const Section& section) {
  const auto needs_interface_before_it = [](const HeldBlock& held) { return !held.block.interface; };
  if (std::any_of(held_.begin(), held_.end(), needs_interface_before_it)) layout_.StopWaiting();
  WriteHeldBlocks();
  layout_.AddSection(section);
}

void PcapngWriter::Write(const InterfaceRecord& record) {
  if (!held_.empty()) layout_.Align(Kept(record.origin.offset, 0), "this interface moves up to the others");
  layout_.AddInterface(record);
  if (!layout_.awaits_first_packet()) WriteHeldBlocks();
}

void PcapngWriter::Finish(bool is_mended, DraftHeaders& headers) {
  layout_.StopWaiting();
  WriteHeldBlocks();
  layout_.Finish(is_mended, headers);
}

// Wireshark's tools cannot convert a file in which names or secrets precede the first interface. So while the
// interfaces wait for the first packet, such blocks wait too.
void PcapngWriter::Write(const Block& block) {
  if (layout_.awaits_first_packet()) {
    held_bytes_ += sizeof(HeldBlock) + block.content.size() + block.lists.size();
    if (held_bytes_ <= kMostHeldBytes) {
      held_.push_back({block, {block.content.begin(), block.content.end()}, {block.lists.begin(), block.lists.end()}});
      return;
    }
    layout_.StopWaiting();
    WriteHeldBlocks();
  }
  WriteNow(block);
}

void PcapngWriter::WriteHeldBlocks() {
  for (HeldBlock& held : held_) {
    held.block.content = held.content;
    held.block.lists = held.lists;
    WriteNow(held.block);
  }
  held_.clear();
  held_bytes_ = 0;
}

void PcapngWriter::WriteNow(const Block& block) {
  layout_.OpenSection();
  const Region whole = Dropped(block.origin.offset, block.origin.framing_bytes);
  std::optional<uint32_t> number;
  if (block.interface) number = layout_.OwnNumberOf(*block.interface);
  if (block.interface && !number) {
    layout_.Align(whole, "statistics of an interface that is idle or has joined another are left out");
    return;
  }
  std::optional<Bytes> content = block.content;
  Bytes lists = block.lists;
  if (layout_.input_order() != blocks_.order()) {
    content = SwappedContent(block, content_);
    if (!content) {
      layout_.Align(whole, "a block of type {} cannot change its byte order and is left out", {Hex{block.type}});
      return;
    }
    lists = SwappedLists(block.type, {lists, layout_.input_order()}, lists_);
    layout_.Align(Changed(whole.offset, whole.length));
  } else if (number != block.interface) {
    layout_.Align(Changed(whole.offset + pcapng::kBodyAt, 4));
  }
  ByteWriter fields = blocks_.Begin();
  if (number) fields.U32(*number);
  blocks_.End(block.type, *content, lists);
}

// Gives the packet the number, clock and byte order that its interface has in the output.
void PcapngWriter::Move(Packet& packet, const PcapngLayout::Target& target) {
  uint64_t changed_bytes = 0;
  if (packet.interface != target.number) changed_bytes = std::min<uint64_t>(4, packet.origin.framing_bytes);
  packet.interface = target.number;
  if (target.has_plain_clock && packet.time) {
    packet.ticks = static_cast<uint64_t>(packet.time->seconds) * kNanosPerSecond + packet.time->nanos;
    changed_bytes = std::min<uint64_t>(changed_bytes + sizeof packet.ticks, packet.origin.framing_bytes);
  }
  if (target.interface.order != blocks_.order()) {
    changed_bytes = packet.origin.framing_bytes;
    packet.options = SwappedLists(pcapng::kEnhancedPacket, {packet.options, target.interface.order}, lists_);
    const size_t swapped_bytes = SwapPacket(target.interface.linktype, packet.data, content_);
    if (swapped_bytes != 0) layout_.Align(Changed(packet.origin.offset, swapped_bytes));
  }
  // The framing of a classic record is counted as converted.
  if (changed_bytes != 0 && packet.origin.format == Format::kPcapng) {
    layout_.Align(Changed(packet.origin.offset, changed_bytes));
  }
}

// Returns false if the packet needs the fields of an Enhanced Packet Block.
bool PcapngWriter::WriteSimple(const Packet& packet, const Interface& interface) {
  // tcpdump gives a packet without a time that of its clock's start, and tshark none.
  const bool needs_fields = settings_.gate || packet.interface != 0 || !packet.options.empty();
  if (needs_fields || !FitsSimpleBlock(packet, interface)) {
    if (!packet.partial) {
      log_.Add(Code::kFormatConverted, Kept(packet.origin.offset, 0), "from a Simple to an Enhanced Packet Block");
    }
    return false;
  }
  if (packet.data.size() < packet.original) layout_.NoteSlicedSimplePacket();
  blocks_.Begin().U32(packet.original);
  blocks_.End(pcapng::kSimplePacket, packet.data, {});
  return true;
}

void PcapngWriter::Write(Packet packet) {
  const PcapngLayout::Target& target = layout_.TargetOf(packet.interface);
  if (!held_.empty()) WriteHeldBlocks();
  layout_.Hold(target, packet);
  Move(packet, target);
  if (settings_.annotate) packet.options = Annotated(packet, blocks_.order(), annotated_);
  spool_.MarkRecord();
  if (packet.block_type == pcapng::kSimplePacket && WriteSimple(packet, target.interface)) return;
  blocks_.WritePacket(packet);
}

void PcapngWriter::Write(const PacketRun& run) {
  if (run.has_sliced_simple_blocks) layout_.NoteSlicedSimplePacket();
  if (run.short_originals == 0) {
    spool_.Write(run.bytes, run.offset);
    return;
  }
  if (spool_.CountsOnly(run.bytes.size())) return;
  constexpr size_t kOriginalAt = pcapng::kCaplenAt + 4;
  for (ByteReader rest(run.bytes, blocks_.order()); rest.size() != 0;) {
    const ByteReader block = rest.Child(0, rest.U32(pcapng::kLengthAt));
    rest = rest.Child(block.size());
    if (block.U32(0) == pcapng::kSimplePacket) {
      spool_.Write(block.bytes());
      continue;
    }
    spool_.Write(block.Child(0, kOriginalAt).bytes());
    spool_.Write(block.order(), std::array{std::max(block.U32(pcapng::kCaplenAt), block.U32(kOriginalAt))});
    spool_.Write(block.Child(pcapng::kPacketDataAt).bytes());
  }
}

}  // namespace pcapmend
