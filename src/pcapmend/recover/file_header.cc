#include "pcapmend/recover/file_header.h"

#include "pcapmend/parse/pcapng_parser.h"
#include "pcapmend/recover/candidate.h"

namespace pcapmend {
namespace {

// The order in which the block's two lengths agree. The stated one goes first.
std::optional<ByteOrder> OrderOfLengths(Window& window, uint64_t offset, std::optional<ByteOrder> stated) {
  if (stated && SoundLength(window, offset, *stated, 2 * kLookAheadBytes)) return stated;
  for (const ByteOrder order : kByteOrders) {
    if (SoundLength(window, offset, order, kLookAheadBytes)) return order;
  }
  return std::nullopt;
}

}  // namespace

Framing ClassicFraming(Window& window, uint64_t offset, const pcap::Layout& layout) {
  const ByteReader header(window.Peek(offset, pcap::kFileHeaderBytes), layout.order);
  Framing framing{Format::kPcap, layout, static_cast<uint16_t>(header.U32(pcap::kLinkAt)),
                  header.U32(pcap::kSnaplenAt)};
  framing.layout.either_length_first = pcap::HasLegacyVersion(header);
  framing.layout.snaplen = framing.snaplen;
  return framing;
}

std::optional<FileHeader> SectionAt(Window& window, uint64_t offset) {
  const Bytes head = window.Peek(offset, pcapng::kFrameBytes);
  const bool typed = ByteReader(head, ByteOrder::kLittle).U32(0) == pcapng::kSectionHeader;
  const std::optional<ByteOrder> stated = pcapng::StatedOrder(head);
  if (!typed && !stated) return std::nullopt;
  std::optional<ByteOrder> order = OrderOfLengths(window, offset, stated);
  if (!order && typed) order = stated;
  if (!order) return std::nullopt;

  FileHeader header{{Format::kPcapng, {*order}}, offset + ByteReader(head, *order).U32(pcapng::kLengthAt)};
  // Where the magic contradicts the lengths, the version tells whether only the magic is wrong or the body is too.
  if (stated.value_or(*order) != *order) {
    const ByteReader version(window.Peek(offset + pcapng::kSectionVersionAt, 2), *stated);
    header.framing.swapped_lengths = version.U16(0) == 1;
    if (header.framing.swapped_lengths) header.framing.layout.order = *stated;
  }
  return header;
}

std::optional<FileHeader> HeaderWithoutMagicAt(Window& window, uint64_t offset) {
  const Bytes bytes = window.Peek(offset, pcap::kFileHeaderBytes);
  if (bytes.size() < pcap::kFileHeaderBytes || pcap::LayoutOfMagic(bytes)) return std::nullopt;
  for (const ByteOrder order : kByteOrders) {
    const ByteReader header(bytes, order);
    if (header.U16(pcap::kVersionAt) != 2 || header.U16(pcap::kVersionAt + 2) != 4) continue;
    if (header.U64(pcap::kTimeZoneAt) != 0 || header.U32(pcap::kSnaplenAt) == 0) continue;
    const uint32_t link = header.U32(pcap::kLinkAt);
    if (link > UINT16_MAX || !IsAssignedLinktype(static_cast<uint16_t>(link))) continue;
    return FileHeader{ClassicFraming(window, offset, {.order = order, .nanos = true}), offset + bytes.size(), false};
  }
  return std::nullopt;
}

std::optional<FileHeader> FileHeaderAt(Window& window, uint64_t offset) {
  const Bytes head = window.Peek(offset, pcapng::kBodyAt);
  if (!pcap::StartsFileHeader(head)) return SectionAt(window, offset);
  const pcap::Layout layout = pcap::LayoutOfMagic(head).value_or(pcap::Layout{});
  const uint64_t end = offset + layout.file_header_bytes();
  if (!window.Reaches(end)) return std::nullopt;
  return FileHeader{ClassicFraming(window, offset, layout), end};
}

}  // namespace pcapmend
