#include "pcapmend/recover/reconcile.h"

#include "pcapmend/format/pcapng.h"
#include "pcapmend/parse/pcapng_parser.h"

namespace pcapmend {
namespace {

constexpr uint64_t kUsualOptionsBytes = kKiB;

// Writers that miscount a block's length are off by a field or three.
constexpr uint64_t kMiscountBytes = 16;

uint64_t Distance(uint64_t a, uint64_t b) { return std::max(a, b) - std::min(a, b); }

// Whether a length is wrong as bugs and flipped bits make it, and not as lost or overwritten bytes do.
bool IsSlip(uint64_t stated, uint64_t truth) {
  return Distance(stated, truth) <= kMiscountBytes || std::has_single_bit(stated ^ truth);
}

std::optional<Mend> ReconcileRecord(const FrameReader& frames, const Frame& frame) {
  const Framing& framing = frames.framing();
  const std::optional<Time> previous = frames.habits().previous_time;
  if (frame.lengths_agree && frame.caplen <= framing.max_caplen()) return std::nullopt;
  const Code code = frame.caplen > framing.max_caplen() ? Code::kCaplenOverMaximum : Code::kCaplenDamaged;
  const uint64_t by_original = frame.data_start + frame.original;
  // A sliced packet before a cut header would end with the input by its original length, too.
  const bool like_cut = by_original > frame.end && by_original - frame.end < framing.header_bytes();
  if (frame.original != 0 && frame.original != frame.caplen &&
      frame.original <= std::min<uint64_t>(framing.max_caplen(), kMiB)) {
    const bool ends = frames.window().EndsAt(by_original);
    const bool near = !previous || !frame.time || AreNear(*previous, *frame.time);
    const bool flipped = std::has_single_bit(frame.caplen ^ frame.original);
    if (ends ? near && !like_cut
             : frames.Lands(by_original, frame.time) || (flipped && frames.Lands(by_original, std::nullopt))) {
      return Mend{by_original - frame.start, code};
    }
  }
  if (!previous || !frame.time || !AreNear(*previous, *frame.time) ||
      frame.ticks >= framing.layout.ticks_per_second()) {
    return std::nullopt;
  }
  const std::optional<uint64_t> end = EndByIpLength(frames, frame.start);
  if (!end || *end == frame.end || frames.window().EndsAt(*end)) return std::nullopt;
  return Mend{*end - frame.start, code, true};
}

// Judges the hypothesis that the block ends at `end`.
std::optional<Mend> TryBlockEnd(const FrameReader& frames, const Frame& frame, uint64_t end) {
  Window& window = frames.window();
  const ByteOrder order = frames.framing().layout.order;
  const uint64_t size = end - frame.start;
  const uint64_t leading = frame.end - frame.start;
  const uint32_t trailing = ByteReader(window.Peek(end - pcapng::kTrailerBytes, pcapng::kTrailerBytes), order).U32(0);
  const bool both_wrong = trailing == leading && IsSlip(leading, size);
  if (trailing != size && !both_wrong && !(leading == size && frame.is_known && size % 4 == 0)) return std::nullopt;
  // With its type and its leading length both gone, only chance would match a trailer.
  if (!frame.is_known && !IsSlip(leading, size)) return std::nullopt;
  if (!window.Reaches(end) || (trailing == 0 && window.EndsAt(end))) return std::nullopt;
  // Where every block is miscounted the next one is not sound either, but its fields are there.
  const bool miscounted = std::max(Distance(leading, size), Distance(trailing, size)) <= kMiscountBytes;
  const std::optional<Frame> next = miscounted ? frames.At(end) : std::nullopt;
  const bool next_alike =
      next && next->is_known && (!next->is_packet || (next->caplen != 0 && next->data_end() < next->end));
  const bool next_cut = trailing == size && !window.Reaches(end + pcapng::kPacketDataAt);
  if (!next_alike && !next_cut && !frames.Lands(end, std::nullopt)) return std::nullopt;
  // After a short write, this may be the trailer of a whole block inside.
  if (trailing < size && SoundLength(window, end - trailing, order, trailing) == trailing) return std::nullopt;
  const bool unaligned = trailing == leading && leading % 4 != 0 && Padded(leading) == Padded(size);
  const bool touched = trailing == size ? false : both_wrong ? size > Padded(leading) : !IsSlip(trailing, size);
  return Mend{size, unaligned ? Code::kBlockLengthUnaligned : Code::kBlockLengthMismatch,
              touched && frame.is_packet && ChecksumOf(frames, frame) != Checksum::kGood};
}

// Tries each aligned end of the block from `from` to `to`, both counted from its start.
std::optional<Mend> TryBlockEnds(const FrameReader& frames, const Frame& frame, uint64_t from, uint64_t to) {
  const ByteReader block(frames.window().Peek(frame.start, to), frames.framing().layout.order);
  const uint64_t leading = frame.end - frame.start;
  for (uint64_t size = from; size <= block.size(); size += 4) {
    const uint32_t word = block.U32(size - pcapng::kTrailerBytes);
    if (word == size || word == leading || size == leading) {
      if (const std::optional<Mend> mend = TryBlockEnd(frames, frame, frame.start + size)) return mend;
    }
    // Options hold no packets, so the trailer lies before the next one.
    if (word == pcapng::kEnhancedPacket && frames.Lands(frame.start + size - 4, std::nullopt)) break;
  }
  return std::nullopt;
}

// The trailer is looked for shortly behind the fixed content, and then around where the leading length leads.
std::optional<Mend> ReconcileBlock(const FrameReader& frames, const Frame& frame) {
  if (frame.is_packet && frame.caplen > kLongestGuessBytes) return std::nullopt;
  const uint64_t content = (frame.is_packet ? frame.data_end() - frame.start : pcapng::kBodyAt) + pcapng::kTrailerBytes;
  const uint64_t leading = frame.end - frame.start;
  const uint64_t near_end = Padded(content) + kUsualOptionsBytes;
  std::optional<Mend> mend = frame.is_known ? TryBlockEnds(frames, frame, Padded(content), near_end) : std::nullopt;
  if (mend || leading < content || leading > kLongestGuessBytes) return mend;
  if (leading % 4 != 0) mend = TryBlockEnd(frames, frame, frame.end);
  if (mend || (frame.is_known && leading + kMiscountBytes <= near_end)) return mend;
  const uint64_t from = Padded(std::max(leading, content + kMiscountBytes) - kMiscountBytes);
  return TryBlockEnds(frames, frame, from, leading + kMiscountBytes);
}

}  // namespace

std::optional<Mend> Reconcile(const FrameReader& frames, const Frame& frame) {
  return frames.framing().format == Format::kPcap ? ReconcileRecord(frames, frame) : ReconcileBlock(frames, frame);
}

void ReportReconciled(const FrameReader& frames, const Frame& frame, const Mend& mend, Log& log) {
  const Code code = mend.cause.value_or(Code::kCaplenDamaged);
  const Region place = Kept(frame.start, mend.size);
  if (frames.framing().format == Format::kPcap) {
    log.Add(code, place, "captured length {}, and the next record starts after {} bytes",
            {frame.caplen, mend.size - frames.framing().header_bytes()});
    return;
  }
  const ByteReader block(frames.window().Peek(frame.start, mend.size), frames.framing().layout.order);
  log.Add(code, place, "lengths {} and {} on a block of {} bytes",
          {block.U32(pcapng::kLengthAt), block.U32(mend.size - pcapng::kTrailerBytes), mend.size});
}

std::optional<uint64_t> EndByIpLength(const FrameReader& frames, uint64_t offset) {
  const Framing& framing = frames.framing();
  Frame frame{offset};
  frame.data_start = offset + framing.header_bytes();
  frame.caplen = kExaminedBytes;
  frame.linktype = framing.linktype;
  const std::optional<uint32_t> ip_end = frames.EvidenceOf(frame).ip_end;
  if (!ip_end) return std::nullopt;
  for (const uint32_t caplen : {*ip_end, std::max(*ip_end, kShortestEthernetFrame)}) {
    const uint64_t end =
        frame.data_start + (framing.format == Format::kPcap ? caplen : Padded(caplen) + pcapng::kTrailerBytes);
    if (frames.Lands(end, frames.habits().previous_time)) return end;
  }
  return std::nullopt;
}

Checksum ChecksumOf(const FrameReader& frames, const Frame& frame) {
  if (!frame.linktype) return Checksum::kUnknown;
  const Checksum checksum = VerifyChecksum(*frame.linktype, frames.window().Peek(frame.data_start, frame.caplen));
  // Anonymisers and network cards leave wrong checksums in sound captures.
  return checksum == Checksum::kBad && !frames.habits().TrustsChecksums() ? Checksum::kUnknown : checksum;
}

}  // namespace pcapmend
