#include "pcapmend/recover/intact_packets.h"

#include "pcapmend/format/ip.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

// The size that the bytes state, if they start as most IP headers do. Rarer ones would mostly be noise.
size_t StatedIpBytes(const ByteReader& ip) {
  constexpr uint8_t kIpv4WithoutOptions = 0x45;
  constexpr uint8_t kIpv6WithoutClass = 0x60;
  if (ip.U8(0) == kIpv6WithoutClass) return kIpv6HeaderBytes + ip.U16(4);
  return ip.U8(0) == kIpv4WithoutOptions && HasRightSum(ip) ? ip.U16(2) : 0;
}

}  // namespace

std::optional<uint64_t> IntactPackets::EndOfOneAround(uint64_t begin, uint64_t end) {
  const uint64_t from = std::max(scanned_to_, begin - std::min<uint64_t>(begin, kMostCarrierBytes));
  if (from >= begin) return std::nullopt;
  scanned_to_ = begin;
  const ByteReader bytes(workspace_.window.Peek(from, begin - from), ByteOrder::kBig);
  workspace_.budget.Spend(bytes.size() / kRecordCostBytes);
  for (size_t at = 0; at + kIpv4HeaderBytes <= bytes.size(); ++at) {
    const size_t size = StatedIpBytes(bytes.Child(at));
    if (from + at + size < end || !workspace_.budget.Covers(begin)) continue;
    workspace_.budget.Spend(size / kRecordCostBytes);
    const Bytes packet = workspace_.window.Peek(from + at, size);
    if (packet.size() == size && VerifyChecksum(kLinkRaw, packet) == Checksum::kGood) return from + at + size;
  }
  return std::nullopt;
}

}  // namespace pcapmend
