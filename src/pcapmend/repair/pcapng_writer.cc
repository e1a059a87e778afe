#include "pcapmend/repair/pcapng_writer.h"

#include <string>

#include "pcapmend/format/pcapng.h"

namespace pcapmend {
namespace {

void AppendOption(ByteWriter& options, uint16_t type, Bytes value) {
  options.U16(type).U16(static_cast<uint16_t>(value.size())).AppendPadded(value);
}

// The options of an interface that no block described.
Buffer OptionsOf(const Interface& interface) {
  Buffer options;
  ByteWriter writer(options, interface.order);
  if (interface.resolution != kMicroseconds) AppendOption(writer, pcapng::kIfTsresol, {&interface.resolution, 1});
  if (const std::optional<uint8_t> bytes = interface.fcs_bytes) {
    // Readers take a value under 8 for bytes, and a larger one for bits.
    const auto stated = static_cast<uint8_t>(*bytes < 8 ? *bytes : *bytes * 8);
    AppendOption(writer, pcapng::kIfFcslen, {&stated, 1});
  }
  if (interface.offset_seconds != 0) {
    writer.U16(pcapng::kIfTsoffset).U16(8).U64(static_cast<uint64_t>(interface.offset_seconds));
  }
  if (!options.empty()) writer.U32(0);
  return options;
}

// libpcap 1.10 compares a second interface's link type with its own number for the first, so these never match.
bool IsRenumberedByLibpcap(uint16_t linktype) { return (linktype >= 100 && linktype <= 103) || linktype == 106; }

}  // namespace

ByteWriter PcapngWriter::Begin() {
  fields_.clear();
  return {fields_, section_.order};
}

void PcapngWriter::End(uint32_t type, Bytes content, Bytes lists) {
  const auto length =
      static_cast<uint32_t>(pcapng::kFrameBytes + fields_.size() + Padded(content.size()) + lists.size());
  frame_.clear();
  ByteWriter frame(frame_, section_.order);
  frame.U32(type).U32(length).Append(fields_);
  const size_t head_bytes = frame_.size();
  frame.Zeros(Padded(content.size()) - content.size()).U32(length);
  const size_t trailer_at = frame_.size() - pcapng::kTrailerBytes;
  for (const Bytes piece : {Slice(frame_, 0, head_bytes), content, Slice(frame_, head_bytes, trailer_at - head_bytes),
                            lists, Slice(frame_, trailer_at)}) {
    spool_.Write(piece);
  }
}

void PcapngWriter::Write(const Section& section) {
  EndSection();
  section_ = section;
  if (first_order_.value_or(section.order) != section.order && log_.count(Code::kMixedInterfaces) == 0) {
    log_.Add(Code::kMixedInterfaces, Kept(section.origin.offset, 0), "a {} section follows one that is not",
             {Name(section.order)});
  }
  first_order_ = first_order_.value_or(section.order);
  if (spool_.is_stream() && section.stated_length != pcapng::kNoSectionLength) {
    log_.Add(Code::kStreamHeader, Changed(section.origin.offset + pcapng::kSectionLengthAt, 8), "no section length");
    section_.stated_length = pcapng::kNoSectionLength;
  }
  section_start_ = spool_.size();
  Begin().U32(pcapng::kByteOrderMagic).U16(1).U16(0).U64(section_.stated_length);
  End(pcapng::kSectionHeader, {}, section.options);
  section_body_start_ = spool_.size();
}

void PcapngWriter::EndSection() {
  CheckInterfacesAgree();
  described_.clear();
  numbers_.clear();
  const uint64_t length = spool_.size() - section_body_start_;
  if (section_.stated_length == pcapng::kNoSectionLength || section_.stated_length == length) return;
  log_.Add(Code::kSectionLengthUpdated, Changed(section_.origin.offset + pcapng::kSectionLengthAt, 8), "now {} bytes",
           {length});
  Begin().U64(length);
  spool_.Patch(section_start_ + pcapng::kSectionLengthAt, fields_);
}

void PcapngWriter::CheckInterfacesAgree() {
  for (const Described& described : described_) {
    const Kind kind{described.interface.linktype, described.snaplen.as_libpcap_reads()};
    const Kind first = first_interface_.value_or(kind);
    const bool refused = first_interface_ && (kind != first || IsRenumberedByLibpcap(kind.linktype));
    first_interface_ = first;
    if (!refused || log_.count(Code::kMixedInterfaces) != 0) continue;
    log_.Add(Code::kMixedInterfaces, Kept(described.input_offset, 0),
             kind == first ? "a second interface of link type {}, which libpcap 1.10 mistakes for another"
                           : "{} with snaplen {} follows {} with snaplen {}",
             {LinktypeName(kind.linktype), kind.snaplen, LinktypeName(first.linktype), first.snaplen});
  }
}

uint32_t PcapngWriter::Describe(const InterfaceRecord& record) {
  const Snaplen snaplen(record, spool_.size() + pcapng::kSnaplenAt, spool_.is_stream(), settings_, log_);
  described_.push_back({record.interface, snaplen, record.origin.offset});
  Begin().U16(record.interface.linktype).U16(0).U32(snaplen.stated());
  End(pcapng::kInterfaceDescription, {},
      record.options ? *record.options : Bytes(options_ = OptionsOf(record.interface)));
  RaiseIfOutgrown(described_.back());
  return static_cast<uint32_t>(described_.size() - 1);
}

void PcapngWriter::RaiseIfOutgrown(Described& described) {
  const uint32_t snaplen = described.snaplen.value();
  if (snaplen == outgrown_snaplen_ && snaplen < described.snaplen.largest() && !described.sliced_simple_packets) {
    described.snaplen.Raise(spool_, section_.order, log_);
  }
}

void PcapngWriter::Write(const InterfaceRecord& record) { numbers_.push_back(Describe(record)); }

void PcapngWriter::Write(const Block& block) {
  ByteWriter fields = Begin();
  if (block.interface) fields.U32(numbers_[*block.interface]);
  End(block.type, block.content, block.lists);
}

// The packet's interface in the output, with a snaplen that holds it.
uint32_t PcapngWriter::NumberHolding(const Packet& packet) {
  uint32_t& number = numbers_[packet.interface];
  Described& described = described_[number];
  if (packet.data.size() <= described.snaplen.value()) return number;
  if (!described.sliced_simple_packets) {
    // libpcap wants the same snaplen in all interfaces, so those that shared the first outgrown one rise with it.
    if (!outgrown_snaplen_) {
      outgrown_snaplen_ = described.snaplen.value();
      for (Described& other : described_) RaiseIfOutgrown(other);
    }
    if (packet.data.size() > described.snaplen.value()) described.snaplen.Raise(spool_, section_.order, log_);
    return number;
  }
  log_.Add(Code::kFormatConverted, Kept(packet.origin.offset, 0),
           "to a second interface, as sliced Simple Packet Blocks need the snaplen of the first");
  InterfaceRecord twin{packet.origin, described.interface};
  twin.interface.snaplen = described.snaplen.largest();
  number = Describe(twin);
  return number;
}

Bytes PcapngWriter::Annotated(const Packet& packet) {
  if (!settings_.annotate || !(packet.partial || packet.changed || packet.follows_gap)) return packet.options;
  std::string comment;
  const auto mention = [&](std::string_view what, Code code) {
    comment += Substitute(
        "{}{} ({})", {std::string_view(comment.empty() ? "pcapmend: " : "; "), what, pcapmend::Describe(code).name});
  };
  if (packet.follows_gap) mention("follows a gap", *packet.follows_gap);
  if (packet.partial) mention("partial", *packet.partial);
  if (packet.changed && packet.changed != packet.partial) mention("changed", *packet.changed);
  options_.clear();
  ByteWriter options(options_, section_.order);
  AppendOption(options, pcapng::kOptComment, AsBytes(comment));
  options.Append(packet.options).Zeros(packet.options.empty() ? pcapng::kOptionHeaderBytes : 0);
  return options_;
}

void PcapngWriter::Write(const Packet& packet) {
  const uint32_t number = NumberHolding(packet);
  Described& described = described_[number];
  const auto caplen = static_cast<uint32_t>(packet.data.size());
  const Bytes options = Annotated(packet);
  ByteWriter fields = Begin();
  if (packet.block_type == pcapng::kSimplePacket && number == 0 && options.empty() &&
      caplen == std::min(packet.original, described.snaplen.value())) {
    described.sliced_simple_packets |= caplen < packet.original;
    fields.U32(packet.original);
    End(pcapng::kSimplePacket, packet.data, {});
    return;
  }
  if (packet.block_type == pcapng::kSimplePacket && !packet.partial) {
    log_.Add(Code::kFormatConverted, Kept(packet.origin.offset, 0), "from a Simple to an Enhanced Packet Block");
  }
  const bool obsolete = packet.block_type == pcapng::kObsoletePacket;
  if (obsolete) {
    fields.U16(static_cast<uint16_t>(number)).U16(packet.drops);
  } else {
    fields.U32(number);
  }
  fields.U32(static_cast<uint32_t>(packet.ticks >> 32))
      .U32(static_cast<uint32_t>(packet.ticks))
      .U32(caplen)
      .U32(packet.original);
  End(obsolete ? pcapng::kObsoletePacket : pcapng::kEnhancedPacket, packet.data, options);
}

void PcapngWriter::Write(const PacketRun& run) { spool_.Write(run.bytes, run.offset); }

void PcapngWriter::Finish() {
  if (!first_interface_ && described_.empty()) {
    // libpcap refuses a file without an interface. A valid one must stay as it is.
    if (log_.HasError(CodeKind::kCut) || log_.HasError(CodeKind::kPlain)) {
      InterfaceRecord stand_in{{}, StandInInterface(settings_)};
      stand_in.interface.order = section_.order;
      Describe(stand_in);
    } else if (log_.count(Code::kMixedInterfaces) == 0) {
      log_.Add(Code::kMixedInterfaces, Kept(0, 0), "the file has no interface");
    }
  }
  EndSection();
}

}  // namespace pcapmend
