#include "pcapmend/recover/enclosing_packets.h"

#include "pcapmend/format/ip.h"
#include "pcapmend/recover/clock.h"
#include "pcapmend/recover/thresholds.h"
#include "pcapmend/recover/walk.h"

namespace pcapmend {
namespace {

constexpr uint8_t kIpv6WithoutClass = 0x60;

// The size that the bytes state, if they start as most packets of TCP or UDP do. Rarer starts would mostly be noise.
size_t StatedIpBytes(const ByteReader& ip) {
  const auto is_transport = [&](size_t at) { return IsOneOf(ip.U8(at), {kTcp, kUdp}); };
  if (ip.U8(0) == kIpv6WithoutClass && is_transport(6)) return kIpv6HeaderBytes + ip.U16(4);
  if (ip.U8(0) != kIpv4WithoutOptions || !is_transport(9)) return 0;
  return ip.U16(10) == 0 || HasRightSum(ip) ? ip.U16(2) : 0;
}

// Where the capture goes on right after a packet that ends at `end`. The last packet of a cut file may end anywhere.
std::optional<uint64_t> RecordsAfter(const CandidateReader& reader, uint64_t end) {
  const uint64_t most_padding_bytes = reader.classic() ? 0 : 3;
  for (uint64_t padding_bytes = 0; padding_bytes <= most_padding_bytes; ++padding_bytes) {
    Candidate leader;
    leader.is_packet = false;
    leader.end = end + padding_bytes + (reader.classic() ? 0 : pcapng::kTrailerBytes);
    if (reader.window().Reaches(leader.end + 1) && SupportAt(reader, leader) >= kLedToPoints) return leader.end;
  }
  return std::nullopt;
}

// Whether the records from `offset` on lead to the one at `next`, and fit before it in time.
bool MayBeOwnRecords(const CandidateReader& reader, uint64_t offset, uint64_t next) {
  const std::optional<Time> time = reader.At(offset).value_or(Candidate{}).time;
  const std::optional<Time> next_time = reader.At(next).value_or(Candidate{}).time;
  const std::optional<Time> clock = reader.profile().clock;
  if (time && clock && !CarriesOn(*clock, *time, reader.profile())) return false;
  if (time && next_time && !CarriesOn(*time, *next_time, reader.profile())) return false;
  return LeadsTo(reader, offset, next);
}

// Whether the packet at `start` is all there, around the record at `offset`.
bool IsWholePacket(const CandidateReader& reader, uint64_t start, size_t size, uint64_t offset) {
  reader.budget().Spend(size / kRecordCostBytes);
  const Bytes packet = reader.window().Peek(start, size);
  if (packet.size() != size) return false;
  const Checksum checksum = VerifyChecksum(kLinkRaw, packet);
  if (checksum != Checksum::kUnknown) return checksum == Checksum::kGood;
  if (size >= SliceBytes(reader)) return false;
  const std::optional<uint64_t> next = RecordsAfter(reader, start + size);
  // A packet that is sliced, or quoted in an ICMP error, may happen to state a length that ends with a later record.
  return next && !MayBeOwnRecords(reader, offset, *next);
}

}  // namespace

std::optional<uint64_t> EnclosingPackets::EndAround(uint64_t offset) {
  const uint64_t from = std::max(scanned_to_, offset - std::min<uint64_t>(offset, kMostCarrierBytes));
  if (from + kIpv4HeaderBytes > offset) return std::nullopt;
  scanned_to_ = offset - kIpv4HeaderBytes + 1;
  const ByteReader bytes(reader_.window().Peek(from, offset - from), ByteOrder::kBig);
  reader_.budget().Spend(bytes.size() / kRecordCostBytes);
  const uint64_t header_end = offset + reader_.framing().header_bytes();
  for (size_t at = 0; at + kIpv4HeaderBytes <= bytes.size(); ++at) {
    if (bytes.U8(at) != kIpv4WithoutOptions && bytes.U8(at) != kIpv6WithoutClass) continue;  // for speed alone
    const uint64_t start = from + at;
    const size_t size = StatedIpBytes(bytes.Child(at));
    if (start + size < header_end) continue;
    if (!reader_.budget().Covers(offset)) break;
    if (IsWholePacket(reader_, start, size, offset)) return start + size;
  }
  return std::nullopt;
}

}  // namespace pcapmend
