#include "pcapmend/recover/frames.h"

#include "pcapmend/format/pcapng.h"
#include "pcapmend/parse/pcapng_parser.h"

namespace pcapmend {

std::optional<uint8_t> ResolutionOf(uint64_t ticks) {
  constexpr uint64_t kYear2100 = 4'102'444'800;
  for (uint8_t resolution = 0; resolution <= kNanoseconds; ++resolution, ticks /= 10) {
    if (ticks >= kYear1990 && ticks < kYear2100) return resolution;
  }
  return std::nullopt;
}

std::optional<Frame> FrameReader::At(uint64_t offset) const {
  return framing_.format == Format::kPcap ? RecordAt(offset) : BlockAt(offset);
}

std::optional<Frame> FrameReader::RecordAt(uint64_t offset) const {
  const pcap::Layout& layout = framing_.layout;
  const Bytes bytes = window_.Peek(offset, layout.header_bytes());
  const pcap::RecordHeader header = layout.Read(bytes);
  if (bytes.size() < layout.header_bytes() || header.IsZero()) return std::nullopt;
  Frame frame{offset, offset + bytes.size() + header.caplen};
  frame.data_start = offset + bytes.size();
  frame.caplen = header.caplen;
  frame.original = header.original;
  frame.lengths_agree = habits_.LengthsAgree(header.caplen, header.original, framing_.snaplen);
  frame.legal = header.caplen <= std::min<uint64_t>(framing_.max_caplen(), kLongestGuessBytes) &&
                header.original <= kLargestOriginal && (header.caplen <= header.original || habits_.short_originals) &&
                (header.fraction < (habits_.previous_time ? layout.ticks_per_second() : kNanosPerSecond) ||
                 habits_.odd_fractions);
  frame.ticks = header.fraction;
  frame.time = layout.TimeOf(header);
  frame.linktype = framing_.linktype;
  return frame;
}

std::optional<Frame> FrameReader::BlockAt(uint64_t offset) const {
  const ByteReader head(window_.Peek(offset, pcapng::kBodyAt), framing_.layout.order);
  if (head.size() < pcapng::kBodyAt || head.U64(0) == 0) return std::nullopt;
  Frame frame{offset, offset + head.U32(pcapng::kLengthAt), pcapng::IsPacketBlock(head.U32(0)),
              pcapng::FindBlock(head.U32(0)) != nullptr};
  frame.legal = SoundLength(window_, offset, head.order(), kLongestGuessBytes).has_value();
  if (!frame.is_packet) return frame;
  const bool simple = head.U32(0) == pcapng::kSimplePacket;
  const pcapng::PacketFields fields = pcapng::ReadPacketFields(
      {window_.Peek(offset, simple ? pcapng::kSimplePacketDataAt : pcapng::kPacketDataAt), head.order()});
  const Link* link = framing_.interfaces != nullptr ? framing_.interfaces->Find(fields.interface) : nullptr;
  frame.data_start = offset + fields.data_at;
  frame.caplen = simple && link != nullptr ? std::min(fields.caplen, link->snaplen) : fields.caplen;
  frame.original = fields.original;
  frame.lengths_agree = habits_.LengthsAgree(frame.caplen, frame.original, link != nullptr ? link->snaplen : 0);
  frame.interface = fields.interface;
  frame.ticks = fields.ticks;
  if (link != nullptr) frame.linktype = link->interface.linktype;
  if (simple) return frame;
  const Interface guessed{.resolution =
                              link != nullptr ? kMicroseconds : ResolutionOf(fields.ticks).value_or(kMicroseconds)};
  frame.time = (link != nullptr ? link->interface : guessed).TimeOf(fields.ticks);
  return frame;
}

std::optional<FileStart> FrameReader::FileStartAt(uint64_t offset) const {
  const Bytes magic = window_.Peek(offset, pcapng::kFrameBytes);
  if (pcapng::StartsSection(magic)) {
    const ByteOrder order = pcapng::StatedOrder(magic).value_or(ByteOrder::kLittle);
    const std::optional<uint32_t> length = SoundLength(window_, offset, order, kLongestGuessBytes);
    return length ? std::optional(FileStart{{Format::kPcapng, {order}}, offset + *length}) : std::nullopt;
  }
  if (!pcap::StartsFileHeader(magic)) return std::nullopt;
  const pcap::Layout layout = pcap::LayoutOfMagic(magic).value_or(pcap::Layout{});
  const ByteReader header(window_.Peek(offset, layout.file_header_bytes()), layout.order);
  if (header.size() < layout.file_header_bytes()) return std::nullopt;
  return FileStart{
      {Format::kPcap, layout, static_cast<uint16_t>(header.U32(pcap::kLinkAt)), header.U32(pcap::kSnaplenAt)},
      offset + header.size()};
}

Evidence FrameReader::EvidenceOf(const Frame& frame) const {
  const Bytes data = window_.Peek(frame.data_start, std::min<size_t>(frame.caplen, kExaminedBytes));
  if (frame.linktype) return Examine(*frame.linktype, data, frame.original);
  for (const uint16_t linktype : kRecognisableLinktypes) {
    const Evidence evidence = Examine(linktype, data, frame.original);
    if (evidence.ip_end || (evidence.grade == Evidence::Grade::kConfirmed && frame.lengths_agree)) return evidence;
  }
  return {};
}

bool FrameReader::IsSuspect(const Frame& frame) const {
  const Evidence::Grade grade = EvidenceOf(frame).grade;
  if (framing_.format != Format::kPcap || grade == Evidence::Grade::kConfirmed) return false;
  return !frame.legal || !frame.lengths_agree || (frame.caplen % 256 == 0 && frame.caplen > habits_.largest_caplen);
}

bool FrameReader::Lands(uint64_t offset, std::optional<Time> time) const {
  if (window_.EndsAt(offset) || FileStartAt(offset)) return true;
  const std::optional<Frame> frame = At(offset);
  if (!frame || !frame->legal) return false;
  if (framing_.format == Format::kPcapng) {
    const std::optional<Frame> next = frame->is_known ? frame : At(frame->end);
    return (next && next->legal && next->is_known) || window_.EndsAt(frame->end);
  }
  return frame->lengths_agree && (!time || !frame->time || AreNear(*time, *frame->time));
}

}  // namespace pcapmend
