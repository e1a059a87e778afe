#include "pcapmend/recover/candidate.h"

#include "pcapmend/format/evidence.h"
#include "pcapmend/format/pcapng_options.h"
#include "pcapmend/parse/interface_table.h"
#include "pcapmend/parse/legality.h"

namespace pcapmend {
namespace {

using pcapng::kTrailerBytes;

// Writers that miscount a block's length are off by a field or three.
constexpr uint64_t kMiscountBytes = 16;

// The options of a packet are seldom longer, so a lost trailer is looked for no further.
constexpr uint64_t kUsualOptionsBytes = kKiB;

// The size of a block without options.
uint64_t BareSize(const Candidate& block) { return Padded(block.data_end() - block.start) + kTrailerBytes; }

}  // namespace

std::optional<uint8_t> ResolutionOf(uint64_t ticks) {
  constexpr uint8_t kMilliseconds = 3;
  for (const uint8_t resolution : {kMilliseconds, kMicroseconds, kNanoseconds}) {
    ticks /= 1000;
    if (ticks >= kYear1990 && ticks < uint64_t{kYear2100}) return resolution;
  }
  return std::nullopt;
}

std::optional<Candidate> CandidateReader::ByOtherLength(uint64_t offset) const {
  return classic() ? RecordAt(offset, true) : BlockByTrailer(offset);
}

std::optional<Candidate> CandidateReader::After(const Candidate& record) const {
  if (!record.is_sound() || record.end > window().position() + kLookAheadBytes) return std::nullopt;
  return At(record.end);
}

// --- Classic records ---

std::optional<Candidate> CandidateReader::RecordAt(uint64_t offset, bool by_original) const {
  const pcap::Layout& layout = framing_.layout;
  const Bytes bytes = window().Recall(offset, layout.header_bytes());
  // Built in place: this is the inner loop of the search, and a copy of fresh stores stalls the processor.
  std::optional<Candidate> result;
  if (bytes.size() < layout.header_bytes()) return result;
  pcap::RecordHeader header = layout.Read(bytes);
  if (by_original) {
    const PacketHeader lengths{std::nullopt, header.caplen, header.original, framing_.snaplen};
    const std::optional<Time> clock = profile().clock;
    if (header.original > kUsualMaxCaplen && clock && AreNear(*clock, Time{header.seconds})) {
      // Both lengths are lost, and only the packet's IP header has one.
      const Bytes data = window().Recall(offset + bytes.size(), kExaminedBytes);
      const Evidence evidence = pcapmend::Examine(framing_.linktype.value_or(kLinkUser0), data, kUsualMaxCaplen);
      header.original = evidence.ip_end.value_or(0);
    } else if (profile().LengthsAgree(lengths)) {
      return result;
    }
    if (header.original == 0 || header.original == header.caplen) return result;
    header.caplen = header.original;
  }
  const bool is_oversize = !by_original && (header.caplen == header.original || header.caplen == framing_.snaplen);
  const uint32_t largest = is_oversize ? MaxOversizeCaplen(framing_.linktype.value_or(0)) : kUsualMaxCaplen;
  if (header.IsZero() || header.caplen > largest) return result;
  if (header.caplen == 0 && IsFileHeaderAmongRecords(window().Recall(offset, bytes.size()), framing_)) return result;

  Candidate& record = result.emplace();
  record.odd_fraction = header.fraction >= layout.ticks_per_second();
  // A large fraction is taken for nanoseconds, so that the records of such a capture stay in order.
  const bool is_micros = !layout.nanos && !record.odd_fraction;
  record.time = {header.seconds, is_micros ? header.fraction * 1000 : header.fraction % kNanosPerSecond};
  record.caplen = header.caplen;
  record.original = header.original;
  record.snaplen = framing_.snaplen;
  record.start = offset;
  record.data_start = offset + bytes.size();
  record.end = record.data_end() + layout.PaddingAfter(header);
  record.ticks = header.fraction;
  record.linktype = framing_.linktype;
  record.is_packet = true;
  if (by_original) record.signs[Sign::kEnding] = Value::kByOriginal;
  if (record.odd_fraction) {
    record.signs[Sign::kField] = header.fraction < kNanosPerSecond ? Value::kLargeFraction : Value::kNoFraction;
  }
  return result;
}

// --- Blocks ---

// All but the ending. The block ends where its leading length says.
std::optional<Candidate> CandidateReader::ReadBlockHeader(uint64_t offset) const {
  const ByteReader head(window().Recall(offset, pcapng::kBodyAt), framing_.length_order());
  if (head.size() < pcapng::kBodyAt) return std::nullopt;
  Candidate block;
  block.start = offset;
  block.end = offset + head.U32(pcapng::kLengthAt);
  block.block_type = offset == framing_.section_at ? pcapng::kSectionHeader : head.U32(0);
  block.is_packet = pcapng::IsPacketBlock(block.block_type);
  const pcapng::BlockInfo* info = pcapng::FindBlock(block.block_type);
  block.data_start = offset + pcapng::kBodyAt + (info != nullptr ? info->fixed_bytes : 0);
  if (!block.is_packet) return block;
  if (!window().Reaches(block.data_start)) return std::nullopt;
  ReadPacketFields(block);
  return block;
}

void CandidateReader::ReadPacketFields(Candidate& block) const {
  const ByteReader head(window().Recall(block.start, block.data_start - block.start), framing_.layout.order);
  const pcapng::PacketFields fields = pcapng::ReadPacketFields(block.block_type, head);
  const bool is_simple = block.block_type == pcapng::kSimplePacket;
  block.caplen = fields.caplen;
  block.original = fields.original;
  block.interface = fields.interface;
  block.ticks = fields.ticks;
  const Link* link = FindLink(framing_, fields.interface);
  if (is_simple) {
    const uint64_t room = block.size() - pcapng::kSimplePacketDataAt - kTrailerBytes;
    // The interface may be described on the way here, with any snaplen.
    const auto snaplen = link != nullptr ? link->interface.snaplen : static_cast<uint32_t>(room);
    block.caplen = pcapng::SimplePacketCaplen(fields.original, snaplen, room);
  }
  if (link != nullptr) {
    block.linktype = link->interface.linktype;
    block.snaplen = link->snaplen;
    if (!is_simple) block.time = link->interface.TimeOf(fields.ticks);
    return;
  }
  if (!is_simple)
    block.time = Interface{.resolution = ResolutionOf(fields.ticks).value_or(kMicroseconds)}.TimeOf(fields.ticks);
  const uint32_t next_id = framing_.interfaces != nullptr ? framing_.interfaces->next_id() : 0;
  if (next_id != 0) block.signs[Sign::kField] = Value::kNewInterface;
  if (fields.interface > next_id + kMostLostInterfaces) block.signs[Sign::kField] = Value::kWildInterface;
}

// The two lengths of the block agree. Its packet and then whole options must fill it.
void CandidateReader::FitPacket(Candidate& block) const {
  const uint64_t room_bytes = block.end - kTrailerBytes - std::min(block.data_start, block.end - kTrailerBytes);
  const ByteReader room(window().Recall(block.data_start, room_bytes), framing_.layout.order);
  const auto fits = [&](uint32_t caplen) {
    return caplen <= room.size() && pcapng::IsFramedList(room.Child(Padded(caplen)));
  };
  Value& ending = block.signs[Sign::kEnding];
  ending = Value::kTrailer;
  const bool lengths_agree = profile().LengthsAgree(block);
  if (block.block_type == pcapng::kSimplePacket && BareSize(block) != block.size()) {
    ending = Value::kMisfit;
    return;
  }
  if (BareSize(block) <= Padded(block.size()) && (lengths_agree || fits(block.caplen))) return;
  if (!lengths_agree && block.original != 0 && fits(block.original)) {
    block.caplen = block.original;
    ending = Value::kByOriginal;
  } else if (block.caplen > room.size() && (block.caplen > block.original || room.size() == 0)) {
    block = {{}, block.start, block.start, block.end};  // its fields describe no packet
    block.signs[Sign::kEnding] = Value::kUnknownBlock;
  } else if (block.caplen > room.size()) {
    ending = Value::kMisfit;
  }
}

bool CandidateReader::EndsInUnpaddedOption(const Candidate& block, uint64_t unwritten) const {
  const ByteReader options = WithoutTrailer(block).Child(BareSize(block) - kTrailerBytes);
  for (size_t at = 0; options.U16(at) != 0; at += pcapng::kOptionHeaderBytes + Padded(options.U16(at + 2))) {
    if (at + pcapng::kOptionHeaderBytes + options.U16(at + 2) + unwritten == options.size()) return true;
  }
  return false;
}

// Returns false if no trailer repeats the block's leading length.
bool CandidateReader::EndAtTrailer(Candidate& block) const {
  const uint64_t length = block.size();
  // Only where the structure has led to a block is its trailer waited for however far it is.
  const uint64_t longest = block.start == window().position() ? framing_.longest_block : kLookAheadBytes;
  if (!pcapng::IsBlockLength(length) || length > longest) return false;
  for (uint64_t unwritten = 0; unwritten < (framing_.unpadded_options ? 4 : 1); ++unwritten) {
    if (LengthAt(block.end - unwritten - kTrailerBytes) != length) continue;
    if (unwritten != 0 && !EndsInUnpaddedOption(block, unwritten)) continue;
    block.end -= unwritten;
    const bool is_known = pcapng::FindBlock(block.block_type) != nullptr && block.data_start < block.end;
    block.signs[Sign::kEnding] = is_known ? Value::kOtherBlock : Value::kUnknownBlock;
    if (block.is_packet) FitPacket(block);
    return true;
  }
  return false;
}

std::optional<Candidate> CandidateReader::BlockAt(uint64_t offset) const {
  std::optional<Candidate> block = ReadBlockHeader(offset);
  if (!block || EndAtTrailer(*block)) return block;
  const uint64_t length = block->size();
  if (pcapng::FindBlock(block->block_type) == nullptr || block->caplen > kUsualMaxCaplen) return std::nullopt;
  const uint64_t bare_size = BareSize(*block);
  const bool holds_content = pcapng::IsBlockLength(length) && length >= bare_size;
  if (!holds_content || length > bare_size + (block->is_packet ? kUsualOptionsBytes : kLookAheadBytes)) {
    if (!block->is_packet || block->block_type == pcapng::kSimplePacket) return std::nullopt;
    block->end = offset + bare_size;
  }
  block->signs[Sign::kEnding] = Value::kNoTrailer;
  return block;
}

// A bit of the leading length has flipped, or the writer miscounts: lengths that are 4 or 12 off are known from
// several.
std::optional<Candidate> CandidateReader::BlockByTrailer(uint64_t offset) const {
  std::optional<Candidate> block = ReadBlockHeader(offset);
  if (!block || pcapng::FindBlock(block->block_type) == nullptr || block->caplen > kUsualMaxCaplen) return std::nullopt;
  const uint64_t leading = block->size();
  const auto ends_at = [&](uint64_t size) {
    const uint32_t trailing = LengthAt(offset + size - kTrailerBytes);
    const bool is_near = std::max(size, leading) - std::min(size, leading) <= kMiscountBytes;
    if (trailing != size && (trailing != leading || !is_near)) return false;
    block->end = offset + size;
    block->signs[Sign::kEnding] = trailing == leading ? Value::kMiscounted : Value::kOnlyTrailer;
    return true;
  };
  const uint64_t bare_size = BareSize(*block);
  const bool is_unpadded = leading % 4 != 0 && Padded(leading) >= bare_size && leading <= kLookAheadBytes;
  if (is_unpadded && ends_at(leading)) return block;
  if (pcapng::IsBlockLength(leading) && leading <= kLookAheadBytes && ends_at(leading)) return std::nullopt;
  for (uint64_t size = bare_size; size <= bare_size + kUsualOptionsBytes; size += 4) {
    if (ends_at(size)) return block;
    // Options hold no packets, so the trailer lies before the next one.
    if (size > bare_size + kMiscountBytes && LengthAt(offset + size) == pcapng::kEnhancedPacket) break;
  }
  return std::nullopt;
}

// --- Packets ---

void CandidateReader::Examine(Candidate& record) const {
  const Bytes data = Data(record, kExaminedBytes);
  record.signs[Sign::kContent] = ContentSign(record, data);
  const ByteReader bytes(data, ByteOrder::kLittle);
  record.first_bytes = bytes.Has(0, sizeof(uint32_t)) ? bytes.U32(0) : bytes.U8(0);
  record.last_bytes = bytes.U64(data.size() - std::min(data.size(), sizeof(uint64_t)));
}

bool CandidateReader::ChecksumClears(const Candidate& record, Bytes data) {
  return record.linktype && data.size() == record.caplen && ChecksumsClear(*record.linktype, data);
}

bool CandidateReader::ChecksumAccuses(const Candidate& record) const {
  return record.linktype && profile().TrustsChecksums() && ReadChecksums(*record.linktype, Data(record)).HasWrong();
}

}  // namespace pcapmend
