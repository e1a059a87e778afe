#include "pcapmend/recover/candidate.h"

#include "pcapmend/parse/interface_table.h"
#include "pcapmend/recover/clock.h"
#include "pcapmend/recover/file_header.h"
#include "pcapmend/recover/score.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {

std::optional<uint8_t> ResolutionOf(uint64_t ticks) {
  constexpr uint8_t kMilliseconds = 3;
  for (const uint8_t resolution : {kMilliseconds, kMicroseconds, kNanoseconds}) {
    ticks /= 1000;
    if (ticks >= kYear1990 && ticks < uint64_t{kYear2100}) return resolution;
  }
  return std::nullopt;
}

bool HasError(const CandidateReader& reader, const Candidate& record) {
  if (!reader.classic()) return false;
  return record.caplen > reader.framing().max_caplen() || IsImplausibleOriginal(record.original, record.caplen);
}

bool ShowsOtherLinktype(const CandidateReader& reader, Candidate record) {
  if (!record.linktype || reader.profile().HasWrongLinktype()) return false;
  if (reader.EvidenceOf(record).grade == Evidence::Grade::kConfirmed) return false;
  record.linktype.reset();
  return reader.EvidenceOf(record).ip_end.has_value();
}

uint32_t SliceBytes(const CandidateReader& reader) {
  const Profile& profile = reader.profile();
  if (profile.packets == 0) {
    const Link* first = FirstLink(reader.framing());
    const uint32_t snaplen = first != nullptr ? first->snaplen : reader.framing().snaplen;
    return snaplen != 0 ? snaplen : UINT32_MAX;
  }
  const uint32_t largest = profile.largest_caplen;
  return largest == profile.slice_caplen || largest == profile.first.snaplen ? largest : UINT32_MAX;
}

bool IsDamagedFileHeader(const CandidateReader& reader, const Candidate& record) {
  if (reader.IsFileHeaderAt(record.start)) return true;
  // Only in a dialect is an empty record as long as a file header.
  if (!reader.classic() || record.caplen != 0 || record.size() != pcap::kFileHeaderBytes) return false;
  return OrderOfHeaderFields(reader.window().Peek(record.start, pcap::kFileHeaderBytes)).has_value();
}

bool StartsBlocksAt(const CandidateReader& reader, uint64_t offset) {
  if (!reader.classic()) return false;
  return std::any_of(kByteOrders.begin(), kByteOrders.end(), [&](ByteOrder order) {
    const CandidateReader blocks(reader.workspace(), {Format::kPcapng, {order}});
    const auto end_of_sound_block = [&](uint64_t at) -> std::optional<uint64_t> {
      // The type comes first, since a false length would have to be waited for.
      if (pcapng::FindBlock(blocks.BlockLengthAt(at)) == nullptr) return std::nullopt;
      const std::optional<Candidate> block = blocks.At(at);
      return block && block->legal() && HasFramedLists(blocks, *block) ? std::optional(block->end) : std::nullopt;
    };
    const std::optional<uint64_t> end = end_of_sound_block(offset);
    return end && end_of_sound_block(*end);
  });
}

bool IsZeroRecordAt(const CandidateReader& reader, uint64_t offset) {
  if (!reader.classic()) return false;
  const pcap::Layout& layout = reader.framing().layout;
  const Bytes header = reader.window().Peek(offset, layout.header_bytes());
  return header.size() == layout.header_bytes() && layout.Read(header).IsZero();
}

bool IsEmptyFirstRecord(const CandidateReader& reader, const Candidate& record) {
  if (reader.profile().packets != 0 || !IsZeroRecordAt(reader, record.start)) return false;
  const std::optional<Candidate> next = reader.At(record.end);
  return next && next->legal();
}

std::optional<Candidate> CandidateReader::At(uint64_t offset) const {
  return classic() ? RecordAt(offset) : BlockAt(offset);
}

std::optional<Candidate> CandidateReader::RecordAt(uint64_t offset) const {
  const pcap::Layout& layout = framing_.layout;
  const Bytes bytes = window().Peek(offset, layout.header_bytes());
  // Built in place: this is the inner loop of every search, and a copy of fresh stores stalls the processor.
  std::optional<Candidate> result;
  if (bytes.size() < layout.header_bytes()) return result;
  const pcap::RecordHeader header = layout.Read(bytes);
  Candidate& record = result.emplace();
  record.time.emplace(layout.TimeOf(header));
  record.caplen = header.caplen;
  record.original = header.original;
  record.snaplen = framing_.snaplen;
  record.odd_fraction = header.fraction >= layout.ticks_per_second();
  record.start = offset;
  record.data_start = offset + bytes.size();
  record.end = record.data_end();
  record.legality = LegalityOf(header, framing_);
  record.ticks = header.fraction;
  record.linktype = framing_.linktype;
  return result;
}

uint32_t CandidateReader::BlockLengthAt(uint64_t offset) const {
  return ByteReader(window().Peek(offset, sizeof(uint32_t)), framing_.length_order()).U32(0);
}

std::optional<Candidate> CandidateReader::BlockAt(uint64_t offset) const {
  const ByteReader head(window().Peek(offset, pcapng::kBodyAt), framing_.length_order());
  if (head.size() < pcapng::kBodyAt) return std::nullopt;
  const uint32_t length = head.U32(pcapng::kLengthAt);
  Candidate block;
  block.start = offset;
  block.end = offset + length;
  block.data_start = offset + pcapng::kBodyAt;
  block.block_type = head.U32(0);
  block.is_packet = pcapng::IsPacketBlock(block.block_type);
  if (pcapng::FindBlock(block.block_type) != nullptr) block.legality = Legality::kTolerated;
  if (pcapng::IsBlockLength(length) && length <= kLongestGuessBytes) {
    if (BlockLengthAt(block.end - pcapng::kTrailerBytes) == length) block.legality = Legality::kLegal;
  }
  if (block.is_packet) ReadPacketBlock(block);
  return block;
}

void CandidateReader::ReadPacketBlock(Candidate& block) const {
  const bool simple = block.block_type == pcapng::kSimplePacket;
  const Bytes head = window().Peek(block.start, simple ? pcapng::kSimplePacketDataAt : pcapng::kPacketDataAt);
  const pcapng::PacketFields fields = pcapng::ReadPacketFields(block.block_type, {head, framing_.layout.order});
  block.data_start = block.start + fields.data_at;
  block.caplen = fields.caplen;
  block.original = fields.original;
  block.interface = fields.interface;
  block.ticks = fields.ticks;

  Interface clock{.resolution = ResolutionOf(fields.ticks).value_or(kMicroseconds)};
  if (const Link* link = FindLink(framing_, fields.interface)) {
    clock = link->interface;
    block.linktype = link->interface.linktype;
    block.snaplen = link->snaplen;
    if (simple) block.caplen = std::min(fields.caplen, link->snaplen);
  }
  if (!simple) block.time = clock.TimeOf(fields.ticks);
}

ByteReader CandidateReader::BlockRest(const Candidate& block, uint64_t at) const {
  const uint64_t trailer_at = block.size() - std::min<uint64_t>(block.size(), pcapng::kTrailerBytes);
  return ByteReader(window().Peek(block.start, trailer_at), framing_.layout.order).Child(at);
}

bool CandidateReader::IsFileHeaderAt(uint64_t offset) const {
  if (classic()) return IsFileHeaderAmongRecords(window().Peek(offset, framing_.header_bytes()), framing_);
  const Bytes head = window().Peek(offset, pcapng::kFrameBytes);
  return pcapng::StartsSection(head) || pcap::StartsFileHeader(head);
}

Evidence CandidateReader::EvidenceOf(const Candidate& record) const {
  const Bytes data = window().Peek(record.data_start, std::min<size_t>(record.caplen, kExaminedBytes));
  if (record.linktype) return Examine(*record.linktype, data, record.wire_bytes());
  for (const uint16_t linktype : kRecognisableLinktypes) {
    const Evidence evidence = Examine(linktype, data, record.wire_bytes());
    if (evidence.grade == Evidence::Grade::kConfirmed) return evidence;
  }
  return {};
}

bool CandidateReader::HasWritersLengths(const Candidate& record) const {
  if (!FollowsWritersRule(record) || record.legality == Legality::kIllegal) return false;
  if (DisagreeAlike(record, profile_.first)) return true;
  if (record.size() > kLongestGuessBytes) return false;
  const std::optional<Candidate> next = At(record.end);
  if (!next || next->legality == Legality::kIllegal || next->odd_fraction) return false;
  return DisagreeAlike(record, *next) && IsNearOrPause(record.time.value_or(Time{}), next->time.value_or(Time{}));
}

// Nothing where the packet is not all there, or the budget is spent.
Bytes CandidateReader::PacketForChecksum(const Candidate& record) const {
  if (!record.linktype || record.caplen > kUsualMaxCaplen) return {};
  if (!budget().Covers(record.start)) return {};
  const Bytes data = window().Peek(record.data_start, record.caplen);
  budget().Spend(data.size() / kRecordCostBytes);
  return data.size() == record.caplen ? data : Bytes();
}

bool CandidateReader::ChecksumClears(const Candidate& record) const {
  if (ChecksumOf(record) != Checksum::kGood) return false;
  return HasOnlyPaddingAfter(window().Peek(record.data_start, record.caplen), EvidenceOf(record).ip_end.value_or(0));
}

bool CandidateReader::IpHeaderGivesCaplen(const Candidate& record) const {
  const std::optional<uint32_t> ip_end = EvidenceOf(record).ip_end;
  return ip_end && *ip_end <= record.caplen && record.caplen - *ip_end <= kMostLengthsApartBytes;
}

Checksum CandidateReader::ChecksumOf(const Candidate& record) const {
  const Checksums checksums = ReadChecksums(record.linktype.value_or(kLinkUser0), PacketForChecksum(record));
  return checksums.ip_header == Checksum::kBad ? Checksum::kBad : checksums.transport;
}

bool CandidateReader::ChecksumAccuses(const Candidate& record) const {
  return profile_.TrustsChecksums() && ChecksumOf(record) == Checksum::kBad;
}

}  // namespace pcapmend
