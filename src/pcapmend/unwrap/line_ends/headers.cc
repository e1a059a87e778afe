#include "pcapmend/unwrap/line_ends/headers.h"

#include <cstdlib>

namespace pcapmend {
namespace {

// Only D-Bus and EBHSCR have longer records. Those pass through with each LF as it is.
constexpr uint64_t kLongestRecordBytes = kMiB;

int ScoreRecord(Bytes bytes, SpeltHeader& reading, uint64_t previous_clock) {
  const pcap::Layout& layout = reading.framing.layout;
  if (bytes.size() < layout.header_bytes()) return 0;
  const pcap::RecordHeader header = layout.Read(bytes);
  if (header.caplen == 0 || header.caplen > header.original) return 0;
  if (header.original > kLongestRecordBytes || header.fraction >= kNanosPerSecond) return 0;
  reading.record_bytes = layout.header_bytes() + header.caplen;
  reading.caplen = header.caplen;
  reading.clock = uint64_t{header.seconds} << 32U | header.fraction;

  const auto previous_seconds = static_cast<int64_t>(previous_clock >> 32U);
  const bool near = std::abs(int64_t{header.seconds} - previous_seconds) <= kSecondsPerDay;
  const bool in_range = header.fraction < layout.ticks_per_second();
  // The magic may be wrong about the unit, but a header that is out of step gives such a fraction too.
  const bool clock_jumps = previous_clock != 0 && !near;
  if (clock_jumps && !in_range) return 0;
  int score = 0;
  if (in_range) score += 1;
  if (header.caplen == header.original) score += 1;
  if (near) score += 2;
  return score;
}

int ScoreBlock(Bytes bytes, SpeltHeader& reading) {
  const ByteReader block(bytes, reading.framing.layout.order);
  const uint64_t length = block.U32(pcapng::kLengthAt);
  if (!pcapng::IsBlockLength(length) || length > kLongestRecordBytes) return 0;
  if (length < block.size() + pcapng::kTrailerBytes) return 0;
  reading.record_bytes = length;
  if (pcapng::StartsSection(block.bytes())) return kCertainHeader;
  if (block.size() < pcapng::kPacketDataAt) {
    return pcapng::FindBlock(block.U32(0)) == nullptr ? kPossibleHeader : kLikelyHeader;
  }

  const pcapng::PacketFields fields = pcapng::ReadPacketFields(block);
  const uint64_t without_options = pcapng::kPacketDataAt + Padded(fields.caplen) + pcapng::kTrailerBytes;
  if (without_options > length || fields.caplen > fields.original) return 0;
  reading.caplen = fields.caplen;
  reading.clock = fields.ticks;
  int score = kLikelyHeader;
  if (fields.caplen == fields.original) score += 1;
  if (without_options == length) score += 1;
  return score;
}

// Fills in what the spelt bytes say, and returns their score.
int Score(Bytes bytes, SpeltHeader& reading, const HeaderContext& context) {
  reading.framing = context.framing;
  reading.clock = context.previous_clock;
  if (pcap::StartsFileHeader(bytes)) {
    reading.framing = {Format::kPcap, pcap::LayoutOfMagic(bytes).value_or(pcap::Layout{})};
    reading.record_bytes = reading.framing.layout.file_header_bytes();
    // A dialect's record header may be longer than a file header.
    return bytes.size() <= reading.record_bytes ? kCertainHeader : 0;
  }
  if (pcapng::StartsSection(bytes)) {
    reading.framing = {Format::kPcapng, {pcapng::StatedOrder(bytes).value_or(ByteOrder::kLittle)}};
  }
  if (reading.framing.format == Format::kPcap) return ScoreRecord(bytes, reading, context.previous_clock);
  return ScoreBlock(bytes, reading);
}

// The bytes that tell a record's length, and a packet's time.
size_t HeaderBytes(Bytes start, const Framing& framing) {
  const ByteReader type(start, framing.layout.order);
  if (framing.format == Format::kPcap || type.U32(0) == pcapng::kEnhancedPacket) return framing.header_bytes();
  // A section's length can be read only with its byte-order magic.
  return type.U8(0) == '\n' ? pcapng::kFrameBytes : pcapng::kBodyAt;
}

// Counts up like an odometer. Returns false after the last combination.
bool NextSpellings(Spellings& spellings, Translation translation) {
  for (Spelling& spelling : spellings) {
    if (spelling == Spelling::kLf) {
      spelling = Spelling::kCrLf;
      return true;
    }
    if (spelling == Spelling::kCrLf && translation == Translation::kRewritten) {
      spelling = Spelling::kCr;
      return true;
    }
    spelling = Spelling::kLf;
  }
  return false;
}

}  // namespace

std::vector<SpeltHeader> ReadHeader(Window& input, uint64_t at, const HeaderContext& context, Effort& effort) {
  const size_t size = HeaderBytes(input.Peek(at, 4), context.framing);
  const Bytes bytes = input.Peek(at, size);
  Spellings spellings;
  if (effort.Covers(input.position())) spellings.resize(std::min(CountLineFeeds(bytes), kMostHeaderLineFeeds));
  std::vector<SpeltHeader> best;
  int best_score = kPossibleHeader;
  do {
    effort.CountHeader();
    SpeltHeader reading;
    reading.end = at + reading.spelt.Append(bytes, spellings, size);
    reading.score = Score(reading.spelt.bytes, reading, context);
    if (reading.score < best_score) continue;
    if (reading.score > best_score) best.clear();
    best_score = reading.score;
    // A pair pushes the last LF out of the header, and then its spelling makes no difference.
    const auto same = [&](const SpeltHeader& other) {
      return other.end == reading.end && other.spelt.bytes == reading.spelt.bytes;
    };
    if (std::none_of(best.begin(), best.end(), same)) best.push_back(std::move(reading));
  } while (NextSpellings(spellings, context.translation));
  return best;
}

size_t NextLikelyHeader(Bytes bytes, size_t limit, const HeaderContext& context) {
  SpeltHeader reading;
  for (size_t at = 1; at < limit; ++at) {
    const Bytes header = Slice(bytes, at, HeaderBytes(bytes.subspan(at), context.framing));
    if (Score(header, reading, context) >= kLikelyHeader) return at;
  }
  return limit;
}

}  // namespace pcapmend
