#include "pcapmend/format/pcap.h"

#include <array>

namespace pcapmend::pcap {
namespace {

struct DialectInfo {
  std::string_view name;
  size_t header_bytes;
};

constexpr std::array<DialectInfo, 8> kDialects = {{{"standard", 16},
                                                   {"Kuznetzov", 24},
                                                   {"SuSE 6.3", 28},
                                                   {"Red Hat 6.1", 24},
                                                   {"Nokia", 20},
                                                   {"64-bit timeval", 24},
                                                   {"AIX", 16},
                                                   {"Ixia", 16}}};

struct Magic {
  uint32_t value;
  bool nanos;
  Dialect dialect;
};

constexpr std::array<Magic, 5> kMagics = {{{kMicrosMagic, false, Dialect::kStandard},
                                           {kNanosMagic, true, Dialect::kStandard},
                                           {0xA1B2CD34, false, Dialect::kKuznetzov},
                                           {0x1C0001AB, false, Dialect::kIxia},
                                           {0x1C0001AC, true, Dialect::kIxia}}};

}  // namespace

std::string_view Name(Dialect dialect) { return kDialects[static_cast<size_t>(dialect)].name; }

size_t HeaderBytes(Dialect dialect) { return kDialects[static_cast<size_t>(dialect)].header_bytes; }

uint32_t Layout::TrueCaplen(const RecordHeader& stated) const {
  const uint32_t caplen = snaplen != 0 ? std::min(stated.original, snaplen) : stated.original;
  switch (lengths) {
    case Lengths::kSnaplenNotApplied:
      return stated.caplen == caplen ? stated.original : UINT32_MAX;
    case Lengths::kCaplenMisused:
      return stated.caplen != caplen ? caplen : UINT32_MAX;
    case Lengths::kRoundedUp:
      return stated.caplen == Padded(caplen) ? caplen : UINT32_MAX;
    case Lengths::kAsStated:
      break;
  }
  return stated.caplen;
}

std::optional<Layout> LayoutOfMagic(Bytes bytes) {
  for (const ByteOrder order : kByteOrders) {
    const uint32_t value = ByteReader(bytes, order).U32(0);
    for (const Magic& magic : kMagics) {
      if (value == magic.value) return Layout{order, magic.nanos, magic.dialect};
    }
  }
  return std::nullopt;
}

bool StartsFileHeader(Bytes bytes) {
  const std::optional<Layout> layout = LayoutOfMagic(bytes);
  if (!layout) return false;
  const ByteReader header(bytes, layout->order);
  return header.Has(kVersionAt, 4) && header.U16(kVersionAt) == 2 && header.U16(kVersionAt + 2) <= 4;
}

bool HasLegacyVersion(const ByteReader& header) {
  constexpr uint16_t kDgUxMajor = 543;
  const uint16_t major = header.U16(kVersionAt);
  const uint16_t minor = header.U16(kVersionAt + 2);
  if (major == kDgUxMajor) return minor == 0;
  return major == 2 && minor < 4;
}

void WriteFileHeader(const Interface& interface, Buffer& out) {
  uint32_t link = interface.linktype;
  constexpr uint32_t kMostFcsWords = 15;
  if (interface.fcs_bytes && *interface.fcs_bytes % 2 == 0 && *interface.fcs_bytes / 2U <= kMostFcsWords) {
    link |= kFcsPresentBit | *interface.fcs_bytes / 2U << kFcsWordsShift;
  }
  ByteWriter writer(out, interface.order);
  writer.U32(interface.resolution == kNanoseconds ? kNanosMagic : kMicrosMagic).U16(2).U16(4);
  writer.U32(0).U32(0).U32(interface.snaplen).U32(link);
}

void WriteRecordHeader(const RecordHeader& header, ByteOrder order, Buffer& out) {
  ByteWriter(out, order).U32(header.seconds).U32(header.fraction).U32(header.caplen).U32(header.original);
}

}  // namespace pcapmend::pcap
