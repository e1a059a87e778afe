// The two lengths of a pcapng block disagree, or both are wrong, and its content shows where it ends. A bit has
// flipped, or the writer miscounts: lengths that are 4 or 12 too large are known from several.
#include <bit>

#include "pcapmend/base/check.h"
#include "pcapmend/recover/explanation.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

uint64_t Distance(uint64_t a, uint64_t b) { return std::max(a, b) - std::min(a, b); }

// Whether a length is wrong as bugs and flipped bits make it, and not as lost or overwritten bytes do.
bool IsSlip(uint64_t stated, uint64_t truth) {
  return Distance(stated, truth) <= kMiscountBytes || std::has_single_bit(stated ^ truth);
}

// The size of a packet's block without options.
uint64_t BareSize(const Candidate& block) { return Padded(block.data_end() - block.start) + pcapng::kTrailerBytes; }

// The guess that a block has `size` bytes.
class SizeGuess {
 public:
  SizeGuess(const CandidateReader& reader, const Candidate& stated, uint64_t size)
      : reader_(reader), block_(stated), leading_(stated.size()), size_(size) {
    block_.end = stated.start + size;
    trailing_ = reader.BlockLengthAt(block_.end - pcapng::kTrailerBytes);
  }

  std::optional<Explanation> Judge() const {
    if (!IsNamedByALength() || !LeadsOn()) return std::nullopt;
    // After a short write, this may be the trailer of a whole block inside.
    if (trailing_ < size_ && pcapng::IsBlockLength(trailing_)) {
      if (reader_.BlockLengthAt(block_.end - trailing_ + pcapng::kLengthAt) == trailing_) return std::nullopt;
    }
    const bool is_unaligned = trailing_ == leading_ && leading_ % 4 != 0 && Padded(leading_) == Padded(size_);
    const Code code = is_unaligned ? Code::kBlockLengthUnaligned : Code::kBlockLengthMismatch;
    const Diagnosis diagnosis{code, Kept(block_.start, size_),
                              Substitute("the block has {} bytes, and {}", {size_, WhichIsWrong()})};
    return Explanation{SwallowedPoints(reader_, block_), diagnosis, Mend{size_, code, IsTouched()}};
  }

 private:
  bool is_known() const { return pcapng::FindBlock(block_.block_type) != nullptr; }

  bool IsNamedByALength() const {
    // With its type and its leading length both gone, only chance would match a trailer.
    PCAPMEND_DCHECK(is_known() || IsSlip(leading_, size_), "an unknown block is tried only near its leading length");
    if (trailing_ == size_) return true;
    if (trailing_ == leading_) return IsSlip(leading_, size_);
    PCAPMEND_DCHECK(leading_ == size_, "a size is tried only where one of the lengths is at it");
    return size_ % 4 == 0 && is_known();
  }

  bool LeadsOn() const {
    Window& window = reader_.window();
    if (window.EndsAt(block_.end)) return trailing_ != 0;  // zeros there are a tail that was never written
    if (trailing_ == size_ && is_known()) return true;
    if (SupportAt(reader_, block_) >= kLedToPoints) return true;
    // Where every block is miscounted, the next one has no trailer where it says either.
    const std::optional<Candidate> next = reader_.At(block_.end);
    if (!next || next->legality == Legality::kIllegal) return false;
    if (std::max(Distance(leading_, size_), Distance(trailing_, size_)) > kMiscountBytes) return false;
    return !next->is_packet || next->caplen != 0;
  }

  // Whether the damage may have reached into the packet.
  bool IsTouched() const {
    if (!block_.is_packet) return false;
    return MayHaveOtherBytes() && !reader_.ChecksumClears(block_);
  }

  bool MayHaveOtherBytes() const {
    // After a loss, this may be the trailer of a later block.
    if (trailing_ == size_) {
      if (size_ > BareSize(block_) && !HasFramedLists(reader_, block_)) return true;
      const bool is_miscounted = Distance(leading_, size_) <= kMiscountBytes && std::popcount(leading_ ^ size_) > 1;
      return is_miscounted && OthersAreSound();
    }
    if (trailing_ != leading_) return Distance(trailing_, size_) > kMiscountBytes || !NextIsMiscountedToo();
    // Bytes that were put into the packet, or lost from it, also leave two equal and wrong lengths.
    if (size_ > Padded(leading_) && leading_ >= BareSize(block_)) return true;
    if (size_ % 4 != 0) return false;
    // Options may have moved up into the packet. A Simple Packet Block has none.
    if (size_ < leading_ && block_.block_type != pcapng::kSimplePacket && OthersAreSound()) return true;
    return !HasFramedLists(reader_, block_);
  }

  // A writer that miscounts a packet's block does so again, and has done so before.
  bool OthersAreSound() const {
    const std::optional<Candidate> next = reader_.At(block_.end);
    if (next && next->is_packet) return next->legal();
    return reader_.profile().packets != 0 && !reader_.profile().is_damaged;
  }

  // Only that tells a writer that miscounts from bytes that overwrote the trailer, or from a loss after which the
  // length leads to the end of a later block of about the same size.
  bool NextIsMiscountedToo() const {
    const std::optional<Candidate> next = reader_.At(block_.end);
    if (!next || next->legality != Legality::kTolerated) return false;
    if (next->size() < pcapng::kFrameBytes || next->size() > kLongestGuessBytes) return false;
    return Distance(reader_.BlockLengthAt(next->end - pcapng::kTrailerBytes), next->size()) <= kMiscountBytes;
  }

  std::string_view WhichIsWrong() const {
    if (trailing_ == size_) return "its leading length says otherwise";
    return leading_ == size_ ? "its trailing length says otherwise" : "both its lengths say otherwise";
  }

  const CandidateReader& reader_;
  Candidate block_;
  uint64_t leading_;
  uint64_t trailing_ = 0;
  uint64_t size_;
};

// Tries each aligned size from `from` to `to`.
std::optional<Explanation> TrySizes(const CandidateReader& reader, const Candidate& stated, uint64_t from,
                                    uint64_t to) {
  const ByteReader block(reader.window().Peek(stated.start, to), reader.framing().length_order());
  for (uint64_t size = from; size <= block.size(); size += 4) {
    const uint32_t word = block.U32(size - pcapng::kTrailerBytes);
    if (word == size || word == stated.size() || size == stated.size()) {
      if (std::optional<Explanation> explanation = SizeGuess(reader, stated, size).Judge()) return explanation;
    }
    // Options hold no packets, so the trailer lies before the next one.
    if (word != pcapng::kEnhancedPacket) continue;
    const std::optional<Candidate> next = reader.At(stated.start + size - pcapng::kTrailerBytes);
    if (next && next->legal()) break;
  }
  return std::nullopt;
}

}  // namespace

// The trailer is looked for shortly after the fixed content, and then around where the leading length leads.
std::optional<Explanation> ExplainByBlockContent(Fault& fault) {
  const CandidateReader& reader = fault.reader();
  if (reader.classic() || !fault.record()) return std::nullopt;
  const Candidate& stated = *fault.record();
  if (stated.legal() || stated.caplen > kLongestGuessBytes) return std::nullopt;
  const uint64_t content = stated.data_end() - stated.start + pcapng::kTrailerBytes;
  const uint64_t leading = stated.size();
  const bool may_lead_on = leading >= content && leading <= kLongestGuessBytes;
  // This goes first, since the aligned words after such a block are out of step, and one may pass for a trailer.
  if (may_lead_on && leading % 4 != 0) {
    if (std::optional<Explanation> found = SizeGuess(reader, stated, leading).Judge()) return found;
  }
  uint64_t tried_to = 0;
  if (stated.legality == Legality::kTolerated) {
    tried_to = Padded(content) + kUsualOptionsBytes;
    if (std::optional<Explanation> found = TrySizes(reader, stated, Padded(content), tried_to)) return found;
  }
  if (!may_lead_on) return std::nullopt;
  const uint64_t from = Padded(std::max(leading, content + kMiscountBytes) - kMiscountBytes);
  return TrySizes(reader, stated, std::max(from, tried_to), leading + kMiscountBytes);
}

}  // namespace pcapmend
