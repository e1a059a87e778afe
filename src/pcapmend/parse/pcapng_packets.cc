// The part of PcapngParser that checks Enhanced, Simple and obsolete Packet Blocks.
#include "pcapmend/parse/hidden_metadata.h"
#include "pcapmend/parse/pcapng_parser.h"

namespace pcapmend {
namespace {

using pcapng::kBodyAt;

// Whether the block's two lengths confirm where it ends. If not, bytes may be lost from it or belong to another.
bool HasConfirmedEnd(const Mend& mend) {
  if (!mend.framed) return false;
  return !mend.cause || mend.cause == Code::kBlockLengthUnaligned || mend.cause == Code::kPartialPacket;
}

// Whether a damaged captured length may have taken in the options that follow the packet in `room`.
bool MayReachIntoOptions(const ByteReader& room, const pcapng::PacketFields& fields, const Link& link,
                         const Packet& packet) {
  const size_t caplen = packet.data.size();
  const bool lengths_agree = caplen == fields.original && caplen == fields.caplen;
  if (lengths_agree && caplen <= link.snaplen) return false;
  const ByteReader rest = room.Child(Padded(caplen));
  if (packet.block_type == pcapng::kSimplePacket) return rest.size() != 0;
  if (!pcapng::IsFramedList(rest)) return true;
  const bool is_valid_slice = caplen < fields.original && caplen <= link.snaplen;
  if (is_valid_slice && AllZero(room.Child(caplen, Padded(caplen) - caplen).bytes())) return false;
  return HasOptionsInData(room, caplen);
}

}  // namespace

// Returns how many bytes the block gains where it needs another type.
size_t PcapngParser::CheckPacketType(Current& current, const Link& link, Packet& packet) {
  Log& log = checks_.log;
  const Region place = Kept(current.offset, current.mend.size);
  if (current.type == pcapng::kObsoletePacket) log.Add(Code::kObsoletePacketBlock, place, "block type 2");
  if (current.type != pcapng::kSimplePacket) return 0;
  if (interfaces_.size() > 1) log.Add(Code::kSimplePacketAmbiguous, place, "{} interfaces", {interfaces_.size()});
  if (!link.has_pseudo_header) return 0;
  log.Add(Code::kSimplePacketUnreadable, place, "link type {}", {LinktypeName(link.interface.linktype)});
  log.Account(Code::kSimplePacketUnreadable, Changed(current.offset, 4));
  current.cause = Code::kSimplePacketUnreadable;
  packet.block_type = pcapng::kEnhancedPacket;
  return pcapng::kPacketDataAt - pcapng::kSimplePacketDataAt;
}

// Nothing if the block's fields describe no packet.
std::optional<Packet> PcapngParser::ReadPacket(Current& current, const pcapng::PacketFields& fields) {
  const std::optional<uint32_t> number = interfaces_.NumberOf(fields.interface);
  if (!number) return std::nullopt;
  const Link& link = interfaces_[*number];
  Packet packet{{Format::kPcapng, current.offset}, *number, current.type, fields.drops, fields.ticks};
  packet.original = fields.original;
  packet.TakeDoubtOf(current.mend);
  if (current.type != pcapng::kSimplePacket) packet.time = link.interface.TimeOf(fields.ticks);
  const ByteReader room = current.block.Child(fields.data_at);
  uint32_t caplen = fields.caplen;
  if (current.type == pcapng::kSimplePacket)
    caplen = pcapng::SimplePacketCaplen(fields.original, link.interface.snaplen, room.size());
  // The search may have read a simple block before it knew the snaplen.
  if (current.mend.framed && current.mend.caplen && caplen > room.size() && !current.mend.cause) {
    checks_.log.Add(Code::kCaplenOverBlock, Kept(current.offset, current.mend.size), "the block has room for {} bytes",
                    {room.size()});
  }
  caplen = current.mend.caplen.value_or(caplen);
  const bool is_blank = caplen == 0 && !pcapng::IsFramedList(room);
  if (current.mend.framed && (caplen > room.size() || is_blank)) return std::nullopt;
  packet.data = Slice(room.bytes(), 0, caplen);
  if (checks_.settings.scrub) {
    packet.length_in_doubt = !HasConfirmedEnd(current.mend) || MayReachIntoOptions(room, fields, link, packet);
  }
  return packet;
}

// Draft, "Enhanced Packet Block", "Simple Packet Block" and the appendix "Packet Block (obsolete!)".
void PcapngParser::TakePacket(Current& current) {
  const pcapng::PacketFields fields = pcapng::ReadPacketFields(current.block);
  checks_.BeginPacket();
  std::optional<Packet> read = ReadPacket(current, fields);
  if (!read) {
    // Its fields may be payload, which no report shows.
    Discard(current, Code::kBlockContentInvalid, "a block of {} bytes whose fields describe no packet",
            {current.mend.size});
    checks_.EndPacket();
    return;
  }
  Packet& packet = *read;
  const Link& link = interfaces_[packet.interface];
  size_t data_end = fields.data_at + packet.data.size();
  const Admission admission = checks_.Admit(packet, current.mend.size, link);
  if (admission.dropped == Code::kPacketWithheld) {
    // The verdict describes the input, so the faults in the rest of the block still count.
    current.dropped = true;
    CheckRest(current, data_end);
  }
  if (admission.dropped) return;
  const size_t added_bytes = CheckPacketType(current, link, packet);
  const size_t kept_end = fields.data_at + packet.data.size();
  if (admission.caplen_cause && kept_end < data_end) {
    data_end = std::min<size_t>(Padded(data_end), current.block.size());
    checks_.log.Account(*admission.caplen_cause, Dropped(current.offset + kept_end, data_end - kept_end));
  }
  if (admission.caplen_cause) current.cause = admission.caplen_cause;
  AccountPacketFields(current, fields, admission, packet);
  packet.options = CheckRest(current, data_end);
  const uint64_t size = added_bytes + Padded(kept_end) + packet.options.size();
  AccountLengths(current, size);
  if (!checks_.settings.keep_oversize) CheckBlockSize(current, size + pcapng::kTrailerBytes);
  if (current.cause && current.cause != Code::kPartialPacket) {
    if (Describe(*current.cause).kind != CodeKind::kRequested) packet.changed = current.cause;
    if (!packet.changed) fast_path_.NoteRemovedOptions();
  }
  checks_.Deliver(packet, current.mend.size);
}

void PcapngParser::AccountPacketFields(const Current& current, const pcapng::PacketFields& fields,
                                       const Admission& admission, Packet& packet) {
  const auto book = [&](Code code, size_t at, size_t size) {
    checks_.log.Account(code, Changed(current.offset + at, size));
    packet.changed = code;
  };
  if (admission.original_cause) book(*admission.original_cause, fields.data_at - 4, 4);
  if (current.type == pcapng::kSimplePacket) return;
  if (current.cause && packet.data.size() != fields.caplen) book(*current.cause, pcapng::kCaplenAt, 4);
  if (packet.interface != fields.interface) {
    book(renumbering_cause_, kBodyAt, current.type == pcapng::kObsoletePacket ? 2 : 4);
  }
}

}  // namespace pcapmend
