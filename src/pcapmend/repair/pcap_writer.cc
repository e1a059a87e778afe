#include "pcapmend/repair/pcap_writer.h"

#include <utility>

#include "pcapmend/parse/legality.h"
#include "pcapmend/repair/byte_order.h"
#include "pcapmend/repair/snaplen.h"

namespace pcapmend {
namespace {

// An empty record can look like a hole, or like the header of a joined file.
bool ReadsAsNoRecord(const pcap::RecordHeader& header, ByteOrder order) {
  Buffer bytes;
  pcap::WriteRecordHeader(header, order, bytes);
  return header.IsZero() || pcap::StartsFileHeader(bytes);
}

}  // namespace

PcapWriter::PcapWriter(Draft& draft, InterfaceRecord record, const Settings& settings, Log& log)
    : draft_(draft),
      spool_(draft.spool),
      log_(log),
      largest_caplen_(LargestKeptCaplen(settings, Format::kPcap, record.interface.linktype)) {
  if (record.interface.snaplen == 0) record.interface.snaplen = MaxCaplen(record.interface.linktype);
  if (spool_.is_stream()) SetStreamSnaplen(record, std::max(record.interface.LibpcapSnaplen(), largest_caplen_), log);
  interface_ = record.interface;
  snaplen_offset_ = record.snaplen_offset;
  WriteFileHeader();
}

// Writes the header, or patches the one that is there.
void PcapWriter::WriteFileHeader() {
  draft_.headers.classic = interface_;
  Buffer header;
  pcap::WriteFileHeader(interface_, header);
  spool_.size() == 0 ? spool_.Write(header) : spool_.Patch(0, header);
}

// Either a packet outgrew its own snaplen, or it shares the header with the packets of another capture or interface.
void PcapWriter::Hold(size_t caplen, bool over_own_snaplen) {
  if (caplen <= interface_.LibpcapSnaplen()) return;
  interface_.snaplen = largest_caplen_;
  WriteFileHeader();
  if (!snaplen_offset_) return;
  const Region field = Changed(*snaplen_offset_, 4);
  if (over_own_snaplen) {
    log_.Account(Code::kCaplenOverSnaplen, field);
  } else {
    shared_snaplen_ = field;
  }
}

// pcapng has room for times and lengths that classic pcap has not.
pcap::RecordHeader PcapWriter::HeaderFor(const Packet& packet) {
  const Region place = Kept(packet.origin.offset, 0);
  const Time stated = packet.time.value_or(Time{});
  const Time time = std::clamp(stated, Time{}, Time{UINT32_MAX, kNanosPerSecond - 1});
  if (time != stated) log_.Add(Code::kPacketUnrepresentable, place, "a time outside 1970 to 2106");
  pcap::RecordHeader header{static_cast<uint32_t>(time.seconds), nanos() ? time.nanos : time.nanos / 1000,
                            static_cast<uint32_t>(packet.data.size()), packet.original};
  if (header.caplen > largest_caplen_) {
    log_.Add(Code::kPacketUnrepresentable, place, "{} captured bytes, of which {} are kept",
             {header.caplen, largest_caplen_});
    log_.AccountBytes(Code::kPacketUnrepresentable, Dropped(place.offset, header.caplen - largest_caplen_));
    header.caplen = largest_caplen_;
  }
  if (IsImplausibleOriginal(header.original, header.caplen)) {
    log_.Add(Code::kPacketUnrepresentable, place, "an original length of {}", {header.original});
    header.original = kLargestOriginal;
  }
  return header;
}

void PcapWriter::LeaveOut(const Origin& origin) {
  log_.Add(Code::kPacketUnrepresentable, Kept(origin.offset, origin.framing_bytes),
           "an empty packet whose record would not read as one");
  log_.AccountBytes(Code::kPacketUnrepresentable, Dropped(origin.offset, origin.framing_bytes));
}

void PcapWriter::WriteHeldRecord() {
  if (!std::exchange(held_zeros_, std::nullopt)) return;
  constexpr std::array<uint8_t, pcap::kRecordHeaderBytes> kZeros{};
  spool_.Write(kZeros);
}

bool PcapWriter::Write(const Packet& packet, ByteOrder source_order) {
  const pcap::RecordHeader header = HeaderFor(packet);
  const bool is_mended = packet.changed || packet.origin.framing_bytes < pcap::kRecordHeaderBytes;
  if (header.IsZero() && packets_ == 0 && !is_mended) {
    held_zeros_ = packet.origin;
    spool_.MarkRecord();
    ++packets_;
    return true;
  }
  if (header.caplen == 0 && ReadsAsNoRecord(header, interface_.order)) {
    LeaveOut(packet.origin);
    return false;
  }
  Bytes data = packet.data.first(header.caplen);
  if (source_order != interface_.order) {
    const size_t swapped_bytes = SwapPacket(interface_.linktype, data, swapped_);
    log_.AccountBytes(Code::kFormatConverted, Changed(packet.origin.offset, swapped_bytes));
  }
  Hold(header.caplen, packet.over_snaplen);
  WriteHeldRecord();
  spool_.MarkRecord();
  spool_.Write(interface_.order, std::array{header.seconds, header.fraction, header.caplen, header.original});
  spool_.Write(data);
  ++packets_;
  return true;
}

void PcapWriter::Write(const PacketRun& run) {
  Hold(run.largest_caplen, false);
  WriteHeldRecord();
  packets_ += run.packets;
  if (run.short_originals == 0 && run.spare_header_bytes == 0) {
    spool_.Write(run.bytes, run.offset);
    return;
  }
  if (run.spare_header_bytes == 0 && spool_.CountsOnly(run.bytes.size())) return;
  const size_t header_bytes = pcap::kRecordHeaderBytes + run.spare_header_bytes;
  for (ByteReader rest(run.bytes, interface_.order); rest.size() != 0;) {
    const uint32_t caplen = rest.U32(8);
    draft_.origins.Add({spool_.size(), run.offset + run.bytes.size() - rest.size()});
    spool_.Write(interface_.order, std::array{rest.U32(0), rest.U32(4), caplen, std::max(caplen, rest.U32(12))});
    spool_.Write(rest.Child(header_bytes, caplen).bytes());
    rest = rest.Child(header_bytes + caplen);
  }
}

bool PcapWriter::Finish() {
  if (shared_snaplen_) log_.Add(Code::kInterfacesAligned, *shared_snaplen_, "snaplen {} for all", {largest_caplen_});
  if (!held_zeros_) return false;
  LeaveOut(*held_zeros_);
  --packets_;
  return true;
}

void PcapWriter::RelabelAsNanoseconds() {
  interface_.resolution = kNanoseconds;
  WriteFileHeader();
}

void PcapWriter::GoOnInNanoseconds() {
  draft_.headers.nanos_from = spool_.size();
  RelabelAsNanoseconds();
}

void PcapWriter::GiveWayToPcapng() {
  WriteHeldRecord();
  draft_.headers.pcapng_from = spool_.size();
}

}  // namespace pcapmend
