// The part of PcapParser that reads the file header.
#include <array>
#include <utility>

#include "pcapmend/parse/pcap_parser.h"

namespace pcapmend {
namespace {

// AIX writes version 2.2, nanoseconds, and an SNMP interface type where the link type belongs.
std::optional<uint16_t> AixLinktype(uint32_t link) {
  constexpr std::array<std::pair<uint32_t, uint16_t>, 4> kTypes = {
      {{6, kLinkEthernet}, {9, 6}, {15, kLinkFddi}, {24, kLinkNull}}};
  for (const auto& [interface_type, linktype] : kTypes) {
    if (link == interface_type) return linktype;
  }
  return std::nullopt;
}

}  // namespace

Region PcapParser::HeaderField(size_t at, size_t size) const {
  return header_accounted_ ? Kept(header_offset_ + at, size) : Changed(header_offset_ + at, size);
}

// AIX puts three bytes before each FDDI frame, and counts them in both lengths. Returns how many were skipped.
size_t PcapParser::SkipAixPadding(Packet& packet) const {
  constexpr uint32_t kPaddingBytes = 3;
  if (layout_.dialect != pcap::Dialect::kAix || link_.interface.linktype != kLinkFddi) return 0;
  const size_t padding = std::min<size_t>(kPaddingBytes, packet.data.size());
  packet.data = Slice(packet.data, padding);
  packet.original -= std::min(kPaddingBytes, packet.original);
  return padding;
}

// Draft, "File Header".
void PcapParser::ReadFileHeader(ByteOrder records_order) {
  Log& log = checks_.log;
  header_offset_ = checks_.window.position();
  const size_t size = layout_.file_header_bytes();
  const ByteReader header(checks_.window.Peek(header_offset_, size), layout_.order);
  const uint64_t accounted_before = log.ledger().accounted_bytes();
  if (role_ == Role::kJoined) {
    log.Account(Code::kConcatenatedCapture, Dropped(header_offset_, size));
    header_accounted_ = true;
  } else if (checks_.has_interface() || log.report().format != Format::kPcap) {  // it starts a further input or member
    log.Add(Code::kFileHeaderMerged, Dropped(header_offset_, size), "{} bytes", {size});
    header_accounted_ = true;
  }
  if (records_order != layout_.order) {
    log.Add(Code::kMixedByteOrder, HeaderField(0, size), "a {} file header before {} records",
            {Name(layout_.order), Name(records_order)});
    header_accounted_ = true;
  }
  CheckVersion(header);
  CheckMagic(header);
  CheckReservedFields(header);

  InterfaceRecord record{{Format::kPcap, header_offset_}, {records_order}};
  ReadLinkField(header, record.interface);
  record.interface.resolution = layout_.nanos ? kNanoseconds : kMicroseconds;
  record.interface.snaplen = header.U32(pcap::kSnaplenAt);
  if (record.interface.snaplen == 0) {
    record.interface.snaplen = MaxCaplen(record.interface.linktype);
    log.Add(Code::kSnaplenZero, HeaderField(pcap::kSnaplenAt, 4), "snaplen 0, written as {}",
            {record.interface.snaplen});
  } else if (!header_accounted_) {
    record.snaplen_offset = header_offset_ + pcap::kSnaplenAt;
  }
  if (!magic_accounted_) record.pending_bytes += 4;
  if (record.snaplen_offset) record.pending_bytes += 4;
  record.origin.framing_bytes =
      log.ledger().Unaccounted(Kept(header_offset_, size), accounted_before, record.pending_bytes);
  layout_.order = records_order;
  layout_.snaplen = record.interface.snaplen;
  link_ = checks_.Declare(record);
  checks_.window.AdvanceTo(header_offset_ + size);
}

void PcapParser::CheckMagic(const ByteReader& header) {
  using enum pcap::Dialect;
  Log& log = checks_.log;
  Region field = HeaderField(0, 4);
  // A dialect's magic is as wrong as any other before the header and the records of the standard.
  std::optional<pcap::Layout> stated = pcap::LayoutOfMagic(header.bytes());
  if (stated && stated->order != layout_.order) stated.reset();
  const bool known = stated && (stated->dialect == kStandard || stated->dialect == layout_.dialect);
  const bool stays = known && layout_.dialect == kStandard;
  magic_accounted_ = header_accounted_ || !stays;
  if (!known) {
    log.Add(Code::kBadMagic, field, "expected {}", {Hex{layout_.nanos ? pcap::kNanosMagic : pcap::kMicrosMagic}});
    field.fate = Region::Fate::kKept;
  }
  if (layout_.dialect == kKuznetzov) {
    log.Add(Code::kKuznetzovDialect, field, "magic {}", {Hex{header.U32(0)}});
  } else if (layout_.dialect != kStandard) {
    log.Add(Code::kLegacyDialect, field, "{}", {Name(layout_.dialect)});
    if (!header_accounted_) {
      log.Account(Code::kLegacyDialect,
                  Dropped(header_offset_ + pcap::kFileHeaderBytes, header.size() - pcap::kFileHeaderBytes));
    }
  }
}

void PcapParser::CheckVersion(const ByteReader& header) {
  const uint16_t major = header.U16(pcap::kVersionAt);
  const uint16_t minor = header.U16(pcap::kVersionAt + 2);
  if (major == 2 && minor == 4) return;
  const bool legacy = pcap::HasLegacyVersion(header);
  checks_.log.Add(legacy ? Code::kLegacyVersion : Code::kUnsupportedVersion, HeaderField(pcap::kVersionAt, 4),
                  "version {}.{}, expected 2.4", {major, minor});
  if (!legacy) return;
  layout_.either_length_first = true;
  readers_swap_lengths_ = minor != 3;
  if (minor == 2 && header.U32(0) == pcap::kMicrosMagic && AixLinktype(header.U32(pcap::kLinkAt))) {
    layout_.dialect = pcap::Dialect::kAix;
    layout_.nanos = true;
  }
}

void PcapParser::CheckReservedFields(const ByteReader& header) {
  if (const int64_t zone = static_cast<int32_t>(header.U32(pcap::kTimeZoneAt)); zone != 0) {
    checks_.log.Add(Code::kReservedFieldNonzero, HeaderField(pcap::kTimeZoneAt, 4), "time zone {}, expected 0",
                    {std::to_string(zone)});
  }
  if (const uint32_t accuracy = header.U32(pcap::kAccuracyAt); accuracy != 0) {
    checks_.log.Add(Code::kReservedFieldNonzero, HeaderField(pcap::kAccuracyAt, 4), "accuracy {}, expected 0",
                    {accuracy});
  }
}

// Draft, "File Header": the link type shares 32 bits with the FCS length, its P bit and reserved bits.
void PcapParser::ReadLinkField(const ByteReader& header, Interface& interface) {
  Log& log = checks_.log;
  const uint32_t link = header.U32(pcap::kLinkAt);
  Region type_half = HeaderField(pcap::kLinkAt, 2);
  Region flag_half = HeaderField(pcap::kLinkAt + 2, 2);
  if (layout_.order == ByteOrder::kBig) std::swap(type_half, flag_half);
  if (const uint32_t reserved = link & pcap::kReservedLinkBits; reserved != 0) {
    log.Add(Code::kReservedBitsNonzero, flag_half, "bits {} of the link type field", {Hex{reserved}});
    flag_half.fate = Region::Fate::kKept;
  }
  const uint32_t fcs_bytes = (link >> pcap::kFcsWordsShift) * 2;
  if ((link & pcap::kFcsPresentBit) != 0) {
    interface.fcs_bytes = static_cast<uint8_t>(fcs_bytes);
  } else if (fcs_bytes != 0) {
    log.Add(Code::kFcsLengthWithoutFlag, flag_half, "an FCS of {} bytes, but the P bit is clear", {fcs_bytes});
  }
  interface.linktype = static_cast<uint16_t>(link);
  if (layout_.dialect == pcap::Dialect::kAix) {
    interface.linktype = AixLinktype(link).value_or(interface.linktype);
    log.Account(Code::kLegacyDialect, type_half);
    type_half.fate = Region::Fate::kKept;
  }
  interface.linktype = checks_.ChooseLinktype(interface.linktype, proven_linktype_, type_half);
}

}  // namespace pcapmend
