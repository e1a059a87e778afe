// The part of PcapngParser that checks the content of each type of block.
#include "pcapmend/parse/pcapng_parser.h"

namespace pcapmend {
namespace {

using pcapng::kBodyAt;

// libpcap refuses a Section Header Block over 1 MiB.
constexpr uint64_t kLongestSectionOptions = kMiB - 32;

// Mending a list copies it. Wireshark writes at most 1 MiB of names in a block.
constexpr uint64_t kLongestLists = 8 * kMiB;

// The draft counts if_fcslen in bits, while its own example and Wireshark 4.0 count in bytes.
uint8_t FcsBytes(uint8_t stated) { return stated < 8 ? stated : static_cast<uint8_t>(stated / 8); }

// Such a block is an event, or a count of skipped events and nothing else.
bool IsUnreadableCustomBlock(const ByteReader& block) {
  const bool custom = block.U32(0) == pcapng::kCustom || block.U32(0) == pcapng::kCustomNoCopy;
  const uint32_t kind = block.U32(kBodyAt + 4);
  return custom && block.U32(kBodyAt) == pcapng::kBlackBoxLogEnterprise && kind != 1 &&
         !(kind == 2 && block.size() == 20);
}

// An interface gets another id behind one that was supplied, or behind a description that was dropped.
Code RenumberingCause(const Log& log) {
  return log.count(Code::kInterfaceMissing) != 0 ? Code::kInterfaceMissing : Code::kBlockTooShort;
}

}  // namespace

Bytes PcapngParser::CheckRest(Current& current, size_t at) {
  const Bytes padding = current.block.Child(at, Padded(at) - at).bytes();
  if (!AllZero(padding)) {
    checks_.log.Add(Code::kPaddingNonzero, Changed(current.offset + at, padding.size()), "behind the block's data");
  }
  const ByteReader lists = current.block.Child(Padded(at));
  const uint64_t offset = current.offset + Padded(at);
  if (lists.size() > (current.type == pcapng::kSectionHeader ? kLongestSectionOptions : kLongestLists)) {
    checks_.log.Refuse(Code::kLimitBlockSize, current.offset, "{} bytes of options or names", {lists.size()});
    return {};
  }
  if (current.type == pcapng::kSimplePacket && lists.size() != 0) {
    checks_.log.Add(Code::kDataAfterOptions, Dropped(offset, lists.size()), "{} bytes behind the packet",
                    {lists.size()});
    current.cause = Code::kDataAfterOptions;
    return {};
  }
  const Bytes mended = lists_.Check(current.type, lists, offset);
  if (lists_.cause()) current.cause = lists_.cause();
  return mended;
}

void PcapngParser::TakeSection(Current& current) {
  constexpr size_t kOptionsAt = 24;
  Log& log = checks_.log;
  const ByteReader& block = current.block;
  if (block.U32(0) != pcapng::kSectionHeader) {
    log.Add(Code::kBadMagic, Changed(current.offset, 4), "block type {}, expected {}",
            {Hex{block.U32(0)}, Hex{pcapng::kSectionHeader}});
  }
  if (block.U32(kBodyAt) != pcapng::kByteOrderMagic) {
    log.Add(Code::kBadByteOrderMagic, Changed(current.offset + kBodyAt, 4), "{}, expected {}",
            {Hex{block.U32(kBodyAt)}, Hex{pcapng::kByteOrderMagic}});
    log.Infer("byte-order", Name(order_), "the block's two lengths agree in this order");
  }
  const uint16_t major = block.U16(pcapng::kSectionVersionAt);
  const uint16_t minor = block.U16(pcapng::kSectionVersionAt + 2);
  if (major != 1 || minor != 0) {
    log.Add(major == 1 && minor == 2 ? Code::kLegacyVersion : Code::kUnsupportedVersion,
            Changed(current.offset + pcapng::kSectionVersionAt, 4), "version {}.{}, expected 1.0", {major, minor});
  }
  const Bytes options = CheckRest(current, kOptionsAt);
  AccountLengths(current, kOptionsAt + options.size());
  section_body_offset_ = current.offset + current.mend.size;
  BeginSection({OriginOf(current, 0), order_, block.U64(pcapng::kSectionLengthAt), options});
}

void PcapngParser::TakeInterface(Current& current) {
  constexpr size_t kReservedAt = 10;
  constexpr size_t kOptionsAt = 16;
  const ByteReader& block = current.block;
  if (!HasRoomForInterface(current.offset)) return;
  Interface interface {
    order_,
        checks_.ChooseLinktype(block.U16(kBodyAt), Changed(current.offset + kBodyAt, 2)), block.U32(pcapng::kSnaplenAt)
  };
  if (block.U16(kReservedAt) != 0) {
    checks_.log.Add(Code::kReservedBitsNonzero, Changed(current.offset + kReservedAt, 2),
                    "{} in the reserved field of an interface", {Hex{block.U16(kReservedAt)}});
  }
  const ByteReader options(CheckRest(current, kOptionsAt), order_);
  AccountLengths(current, kOptionsAt + options.size());
  if (const auto value = FindOption(options, pcapng::kIfTsresol)) interface.resolution = value->U8(0);
  if (const auto value = FindOption(options, pcapng::kIfFcslen)) interface.fcs_bytes = FcsBytes(value->U8(0));
  if (const auto value = FindOption(options, pcapng::kIfTsoffset)) {
    interface.offset_seconds = static_cast<int64_t>(value->U64(0));
  }
  interfaces_.Describe(
      Declare({OriginOf(current, 4), interface, current.offset + pcapng::kSnaplenAt, 4, options.bytes()}));
}

// Finds the packet's bytes where the captured length and the block disagree. Returns false if there is no packet.
bool PcapngParser::SettleCaplen(Current& current, const pcapng::PacketFields& fields, const Link& link,
                                Packet& packet) {
  const ByteReader room = current.block.Child(fields.data_at);
  const auto fits = [&](uint32_t caplen) { return caplen <= room.size() && IsFramedList(room.Child(Padded(caplen))); };
  const auto mend = [&](Code code, uint64_t caplen) {
    checks_.log.Add(code, Kept(current.offset, current.mend.size),
                    "captured length {}, original length {}, room for {}",
                    {fields.caplen, fields.original, room.size()});
    current.cause = code;
    packet.data = Slice(room.bytes(), 0, caplen);
  };
  uint32_t caplen = fields.caplen;
  if (current.type == pcapng::kSimplePacket && caplen > link.snaplen) {
    const bool outgrown = Padded(caplen) == room.size() && Padded(link.snaplen) < room.size();
    if (!outgrown) caplen = link.snaplen;
  }
  packet.data = Slice(room.bytes(), 0, caplen);
  if (!current.mend.framed || fits(caplen)) return true;

  const std::optional<Time> previous = checks_.habits.previous_time;
  const bool near = !previous || !packet.time || AreNear(*previous, *packet.time);
  const bool agree = checks_.habits.LengthsAgree(caplen, fields.original, link.snaplen);
  if (!near && !agree) return false;
  if (!agree && fields.original != 0 && fits(fields.original)) {
    mend(caplen > room.size() ? Code::kCaplenOverBlock : Code::kCaplenDamaged, fields.original);
  } else if (caplen > room.size()) {
    if (caplen > std::min(fields.original, link.max_caplen) || room.size() == 0) return false;
    mend(Code::kCaplenOverBlock, room.size());
    packet.partial = Code::kCaplenOverBlock;
  }
  return !packet.data.empty();
}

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

void PcapngParser::TakePacket(Current& current) {
  Log& log = checks_.log;
  const pcapng::PacketFields fields = pcapng::ReadPacketFields(current.block);
  const std::optional<uint32_t> number = interfaces_.NumberOf(fields.interface);
  Packet packet{{Format::kPcapng, current.offset}, number.value_or(0), current.type, fields.drops, fields.ticks};
  packet.original = fields.original;
  if (current.mend.partial) packet.partial = current.mend.cause;
  if (number && current.type != pcapng::kSimplePacket)
    packet.time = interfaces_[*number].interface.TimeOf(fields.ticks);
  checks_.BeginPacket();
  if (!number || !SettleCaplen(current, fields, interfaces_[*number], packet)) {
    Discard(current, Code::kBlockContentInvalid,
            "interface {}, captured length {} and original length {} in a block of {} bytes",
            {fields.interface, fields.caplen, fields.original, current.mend.size});
    checks_.EndPacket();
    return;
  }
  size_t data_end = fields.data_at + packet.data.size();
  const Admission admission = checks_.Admit(packet, current.mend.size, interfaces_[*number]);
  if (admission.dropped) return;
  const size_t added_bytes = CheckPacketType(current, interfaces_[*number], packet);
  const size_t kept_end = fields.data_at + packet.data.size();
  if (kept_end < data_end) {
    data_end = std::min<size_t>(Padded(data_end), current.block.size());
    log.Account(Code::kCaplenOverMaximum, Dropped(current.offset + kept_end, data_end - kept_end));
  }
  if (admission.caplen_cause) current.cause = admission.caplen_cause;
  AccountPacketFields(current, fields, admission, packet);
  packet.options = CheckRest(current, data_end);
  AccountLengths(current, added_bytes + Padded(kept_end) + packet.options.size());
  if (current.cause && Describe(*current.cause).kind != CodeKind::kRequested) packet.changed = current.cause;
  checks_.Deliver(packet, current.mend.size, interfaces_[*number]);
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
    book(RenumberingCause(checks_.log), kBodyAt, current.type == pcapng::kObsoletePacket ? 2 : 4);
  }
}

void PcapngParser::TakeOther(Current& current) {
  Log& log = checks_.log;
  const ByteReader& block = current.block;
  const pcapng::BlockInfo* info = pcapng::FindBlock(current.type);
  const Region place = Kept(current.offset, current.mend.size);
  if (info == nullptr || !info->in_draft) log.Add(Code::kUnknownBlock, place, "block type {}", {Hex{current.type}});
  if (const std::optional<Code> removal = MetadataRemoval(checks_.settings)) {
    Discard(current, *removal, "{}", {info != nullptr ? info->name : "unknown block"});
    return;
  }
  Block out{current.type};
  size_t lists_at = kBodyAt;
  if (current.type == pcapng::kInterfaceStatistics) {
    out.interface = interfaces_.NumberOf(block.U32(kBodyAt));
    if (!out.interface) {
      Discard(current, Code::kInterfaceMissing, "statistics of interface {}", {block.U32(kBodyAt)});
      return;
    }
    if (out.interface != block.U32(kBodyAt)) log.Account(RenumberingCause(log), Changed(current.offset + kBodyAt, 4));
    out.content = block.Child(kBodyAt + 4, 8).bytes();
    lists_at += 4;
  } else if (current.type == pcapng::kDecryptionSecrets) {
    const uint64_t size = uint64_t{8} + block.U32(kBodyAt + 4);
    if (!block.Has(kBodyAt, size)) {
      Discard(current, Code::kBlockContentInvalid, "{} bytes of secrets in a block of {}",
              {size - 8, current.mend.size});
      return;
    }
    log.Add(Code::kSecretsPresent, place, "{} bytes of type {}", {size - 8, Hex{block.U32(kBodyAt)}});
    out.content = block.Child(kBodyAt, size).bytes();
  } else if (IsUnreadableCustomBlock(block)) {
    Discard(current, Code::kBlockContentInvalid, "custom data of enterprise {} that Wireshark stops at",
            {block.U32(kBodyAt)});
    return;
  } else if (current.type != pcapng::kNameResolution) {
    out.content = block.Child(kBodyAt).bytes();
  }
  lists_at += out.content.size();
  out.lists = CheckRest(current, lists_at);
  AccountLengths(current, Padded(lists_at) + out.lists.size());
  if (info != nullptr && info->is_frame) checks_.CountFrame();
  if (!log.refused()) checks_.sink.OnBlock(out);
}

}  // namespace pcapmend
