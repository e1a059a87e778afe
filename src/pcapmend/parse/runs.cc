#include "pcapmend/parse/runs.h"

#include "pcapmend/format/linktype.h"
#include "pcapmend/format/pcap.h"
#include "pcapmend/format/pcapng.h"

namespace pcapmend {
namespace {

struct Record {
  uint64_t size = 0;  // 0: not one for the fast path
  uint64_t clock = 0;
  uint32_t caplen = 0;
};

bool AreUsual(uint32_t caplen, uint32_t original, const RunBounds& bounds) {
  if (caplen - 1 >= bounds.largest_caplen) return false;
  return caplen == original || (caplen == bounds.snaplen && caplen < original && original <= kUsualMaxCaplen);
}

template <ByteOrder kOrder>
struct PcapRecords {
  static constexpr size_t kHeaderBytes = pcap::kRecordHeaderBytes;

  static Record Read(Bytes rest, const RunBounds& bounds) {
    const ByteReader header(rest.first(kHeaderBytes), kOrder);
    const uint32_t fraction = header.U32(4);
    const uint32_t caplen = header.U32(8);
    if (fraction >= bounds.ticks_per_second || !AreUsual(caplen, header.U32(12), bounds)) return {};
    return {kHeaderBytes + caplen, uint64_t{header.U32(0)} << 32 | fraction, caplen};
  }
};

// Enhanced Packet Blocks without options.
template <ByteOrder kOrder>
struct PcapngRecords {
  static constexpr size_t kHeaderBytes = pcapng::kPacketDataAt;

  static Record Read(Bytes rest, const RunBounds& bounds) {
    const ByteReader header(rest.first(kHeaderBytes), kOrder);
    const uint32_t size = header.U32(pcapng::kLengthAt);
    const uint32_t caplen = header.U32(pcapng::kCaplenAt);
    if (size > rest.size() || size != kHeaderBytes + Padded(caplen) + pcapng::kTrailerBytes) return {};
    if (header.U32(0) != pcapng::kEnhancedPacket || header.U32(pcapng::kBodyAt) >= bounds.interfaces) return {};
    const Bytes tail = rest.subspan(size - 8, 8);
    const uint64_t padding = ByteReader(tail, ByteOrder::kBig).U32(0) & ((1U << (-caplen % 4 * 8)) - 1);
    if (padding != 0 || ByteReader(tail, kOrder).U32(4) != size) return {};
    if (!AreUsual(caplen, header.U32(pcapng::kCaplenAt + 4), bounds)) return {};
    return {size, uint64_t{header.U32(12)} << 32 | header.U32(16), caplen};
  }
};

template <typename Records>
ScannedRun Scan(Bytes bytes, const RunBounds bounds) {
  if (bytes.size() < Records::kHeaderBytes) return {};
  const size_t last_start = bytes.size() - Records::kHeaderBytes;
  // `held` keeps to the bounds, and joins the run once the record behind it does too.
  Record held = Records::Read(bytes, bounds);
  if (held.size == 0 || held.clock < bounds.clock) return {};
  uint64_t size = 0;
  uint64_t packets = 0;
  uint64_t clock = 0;
  uint32_t largest = 0;
  uint32_t smallest = UINT32_MAX;
  while (size + held.size <= last_start && packets != bounds.most_packets) {
    const Record next = Records::Read(bytes.subspan(size + held.size), bounds);
    if (next.size == 0 || next.clock < held.clock || next.clock >= bounds.deadline) break;
    size += held.size;
    clock = held.clock;
    largest = std::max(largest, held.caplen);
    smallest = std::min(smallest, held.caplen);
    ++packets;
    held = next;
  }
  return {{0, bytes.first(size), packets, largest, smallest}, clock};
}

template <template <ByteOrder> typename Records>
ScannedRun ScanInOrder(Bytes bytes, const RunBounds& bounds) {
  return bounds.order == ByteOrder::kBig ? Scan<Records<ByteOrder::kBig>>(bytes, bounds)
                                         : Scan<Records<ByteOrder::kLittle>>(bytes, bounds);
}

}  // namespace

ScannedRun ScanPcapRun(Bytes bytes, const RunBounds& bounds) { return ScanInOrder<PcapRecords>(bytes, bounds); }
ScannedRun ScanPcapngRun(Bytes bytes, const RunBounds& bounds) { return ScanInOrder<PcapngRecords>(bytes, bounds); }

}  // namespace pcapmend
