#include "pcapmend/repair/pcap_writer.h"

#include <utility>

#include "pcapmend/base/window.h"
#include "pcapmend/format/pcap.h"

namespace pcapmend {

PcapWriter::PcapWriter(Spool& spool, const InterfaceRecord& record, const Settings& settings, Log& log)
    : spool_(spool),
      log_(log),
      snaplen_(record, pcap::kSnaplenAt, spool_.is_stream(), settings, log),
      interface_(record.interface) {
  interface_.snaplen = snaplen_.value();
  WriteFileHeader();
}

void PcapWriter::WriteFileHeader() {
  header_.clear();
  pcap::WriteFileHeader(interface_, header_);
  spool_.Write(header_);
}

void PcapWriter::Hold(size_t caplen) {
  if (caplen <= snaplen_.value()) return;
  snaplen_.Raise(spool_, interface_.order, log_);
  interface_.snaplen = snaplen_.value();
}

bool PcapWriter::Write(const Packet& packet) {
  const Time stated = packet.time.value_or(Time{});
  const Time time = std::clamp(stated, Time{}, Time{UINT32_MAX, kNanosPerSecond - 1});
  const pcap::RecordHeader header{static_cast<uint32_t>(time.seconds), nanos() ? time.nanos : time.nanos / 1000,
                                  static_cast<uint32_t>(packet.data.size()), packet.original};
  header_.clear();
  pcap::WriteRecordHeader(header, interface_.order, header_);
  if (header.caplen == 0 && (header.IsZero() || pcap::StartsFileHeader(header_))) {
    const Region record = Dropped(packet.origin.offset, packet.origin.framing_bytes);
    log_.Add(Code::kPacketUnrepresentable, Kept(record.offset, record.length),
             "an empty packet whose record would not read as one");
    log_.AccountBytes(Code::kPacketUnrepresentable, record);
    return false;
  }
  if (time != stated)
    log_.Add(Code::kPacketUnrepresentable, Kept(packet.origin.offset, 0), "a time outside 1970 to 2106");
  Hold(header.caplen);
  spool_.Write(header_);
  spool_.Write(packet.data);
  ++packets_;
  return true;
}

void PcapWriter::Write(const PacketRun& run) {
  Hold(run.largest_caplen);
  spool_.Write(run.bytes, run.offset);
  packets_ += run.packets;
}

void PcapWriter::RelabelAsNanoseconds() {
  interface_.resolution = kNanoseconds;
  header_.clear();
  pcap::WriteFileHeader(interface_, header_);
  spool_.Patch(0, header_);
}

void PcapWriter::RewriteInNanoseconds() {
  const uint64_t packets = packets_;
  Replay([&](const Packet& packet) { Write(packet); },
         [&] {
           interface_.resolution = kNanoseconds;
           WriteFileHeader();
         });
  packets_ = packets;
}

void PcapWriter::Replay(const std::function<void(const Packet&)>& take, const std::function<void()>& begin) {
  const pcap::Layout layout{interface_.order, nanos()};
  Window written;
  uint64_t at = pcap::kFileHeaderBytes;
  bool begun = false;
  spool_.Rewrite([&](Bytes piece) {
    if (!std::exchange(begun, true)) begin();
    written.Append(piece);
    while (written.Ready()) {
      const pcap::RecordHeader header = layout.Read(written.Peek(at, pcap::kRecordHeaderBytes));
      Packet packet;
      packet.data = written.Peek(at + pcap::kRecordHeaderBytes, header.caplen);
      if (written.starved()) break;
      packet.time = layout.TimeOf(header);
      packet.ticks = uint64_t{header.seconds} * layout.ticks_per_second() + header.fraction;
      packet.original = header.original;
      take(packet);
      at += pcap::kRecordHeaderBytes + header.caplen;
      written.AdvanceTo(at);
    }
  });
  if (!begun) begin();
}

}  // namespace pcapmend
