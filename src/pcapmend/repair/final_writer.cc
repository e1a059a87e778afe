#include "pcapmend/repair/final_writer.h"

#include <utility>

#include "pcapmend/format/pcap.h"
#include "pcapmend/format/pcapng.h"

namespace pcapmend {

// Not before the first record: the output is emptied only as the draft is read.
void FinalWriter::Begin() {
  if (std::exchange(has_begun_, true) || !headers_.classic) return;
  Interface interface = *headers_.classic;
  if (!headers_.ends_as_pcapng()) {
    pcap::WriteFileHeader(interface, scratch_);
    spool_.Write(scratch_);
    return;
  }
  interface.snaplen = FinalSnaplen(interface);
  blocks_.BeginSection(interface.order, pcapng::kNoSectionLength, {});
  blocks_.WriteInterface(interface, std::nullopt, headers_.early_comment);
  early_blocks_ = 2;
}

uint32_t FinalWriter::FinalSnaplen(const Interface& interface) const {
  if (!headers_.snaplen || interface.LibpcapSnaplen() == headers_.snaplen) return interface.snaplen;
  return *headers_.snaplen;
}

void FinalWriter::Write(const DraftRecord& record, const Ruling& ruling) {
  Begin();
  if (ruling.remnant.fate == PacketFate::kLeftOut) {
    if (ruling.cause != Code::kRepeatedStart) gap_ = ruling.cause;
    return;
  }
  if (!record.packet) {
    WriteOtherBlock(record);
    return;
  }
  Packet packet = *record.packet;
  if (ruling.remnant.fate == PacketFate::kTrimmed) packet.data = packet.data.first(ruling.remnant.bytes);
  if (ruling.finding) packet.partial = ruling.cause;
  packet.follows_gap = std::exchange(gap_, std::nullopt);
  if (headers_.ends_as_pcapng()) {
    WritePacketBlock(record, packet);
  } else {
    WriteClassic(packet, headers_.classic.value_or(Interface{}));
  }
}

void FinalWriter::WriteClassic(const Packet& packet, const Interface& interface) {
  const Time time = packet.time.value_or(Time{});
  const uint32_t fraction = interface.resolution == kNanoseconds ? time.nanos : time.nanos / 1000;
  const auto caplen = static_cast<uint32_t>(packet.data.size());
  spool_.Write(interface.order, std::array{static_cast<uint32_t>(time.seconds), fraction, caplen, packet.original});
  spool_.Write(packet.data);
}

void FinalWriter::WritePacketBlock(const DraftRecord& record, Packet packet) {
  if (annotates_) packet.options = Annotated(packet, blocks_.order(), scratch_);
  // A Simple Packet Block takes its captured length from the snaplen.
  if (record.block_type == pcapng::kSimplePacket && record.packet) {
    const bool is_whole = packet.data.size() == packet.original;
    const bool is_sliced_as_before = packet.data.size() == record.packet->data.size() &&
                                     packet.data.size() == headers_.snaplen.value_or(packet.data.size());
    if (packet.options.empty() && (is_whole || is_sliced_as_before)) {
      spool_.Write(record.bytes.bytes());
      return;
    }
  }
  blocks_.WritePacket(packet);
}

void FinalWriter::WriteOtherBlock(const DraftRecord& record) {
  const ByteReader block = record.bytes.Child(0, record.bytes.size() - pcapng::kTrailerBytes);
  if (early_blocks_ != 0) {
    --early_blocks_;
  } else if (record.block_type == pcapng::kSectionHeader) {
    blocks_.EndSection();
    blocks_.BeginSection(block.order(), block.U64(pcapng::kSectionLengthAt),
                         block.Child(pcapng::kSectionLengthAt + 8).bytes());
  } else if (record.block_type == pcapng::kInterfaceDescription) {
    Interface interface { block.order(), block.U16(pcapng::kBodyAt), block.U32(pcapng::kSnaplenAt) };
    interface.snaplen = FinalSnaplen(interface);
    const bool is_early = record.offset < headers_.early_end;
    blocks_.WriteInterface(interface, block.Child(pcapng::kInterfaceOptionsAt).bytes(),
                           is_early ? headers_.early_comment : "");
  } else {
    spool_.Write(record.bytes.bytes());
  }
}

void FinalWriter::Finish() {
  Begin();
  blocks_.EndSection();
}

}  // namespace pcapmend
