// Undoes one layer of compression: a row of members, any of which may be cut or corrupt, with junk between or after.
//
// How much a decoder yields before it meets a fault, and where it says the fault is, depend on the buffers it was
// given. So the input is decoded in pieces at fixed offsets, into outputs of one size.
#include <algorithm>
#include <utility>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/unwrap/decoder.h"
#include "pcapmend/unwrap/openers.h"
#include "pcapmend/unwrap/retries.h"
#include "pcapmend/unwrap/unwritten_zeros.h"

namespace pcapmend {
namespace {

using enum LayerStep::Status;

// Where a killed writer's member is followed by a new one, the decoder takes that for more of the old until it fails.
// So the search for the next member starts this far before a fault, which is the size of zstd's largest block.
constexpr uint64_t kLookBackBytes = 128 * kKiB;

// A few bytes can cost a decoder a whole block's work before it fails. So beyond these first faults, the search for
// the next member allows one fault for each piece of input.
constexpr uint64_t kFreeFaults = 256;

// Members that lie inside each other and all fail would be decoded once for each. So the search looks back only while
// the input has not been decoded this many times over.
constexpr uint64_t kMostPasses = 2;

// bsdtar and dd fill their last block with zeros. Those of a member that was never written end at any offset.
constexpr uint64_t kTapeBlockBytes = 512;

class Decompressor final : public Unwrapper {
 public:
  Decompressor(const Codec& codec, uint64_t max_window_bytes)
      : Unwrapper({.name = codec.name,
                   .code = Code::kCompressedInput,
                   .detail = Substitute("found the signature of {}", {codec.name}),
                   .inflates = true}),
        codec_(&codec),
        max_window_bytes_(max_window_bytes) {}

  LayerStep Next(Stream& in, Stream& out) override {
    const Bytes pending = in.window.Peek(offset_, piece_left_bytes() + kLongestSignature);
    if (!in.starved()) retry_at_ = retries_.FindNext(in.window, member_offset_, offset_ + piece_left_bytes());
    if (state_ == State::kInMember && !zeros_at_ && !in.starved()) {
      zeros_at_ = zeros_.FindIn(in.window, offset_, offset_ + std::min(pending.size(), piece_left_bytes()));
    }
    if (in.starved()) return {};
    LayerStep step;
    switch (state_) {
      case State::kBetweenMembers:
        step = StartMember(pending);
        break;
      case State::kInMember:
        step = Decode(Slice(pending, 0, DecodableBytes()), in.guesses, out);
        break;
      case State::kSearching:
        step = Search(pending);
        break;
      case State::kUnreadable:
        step = SkipUnreadable(pending);
        break;
    }
    const uint64_t needed_from = offset_ - std::min(offset_, kLookBackBytes);
    if (needed_from > in.position()) in.Skip(needed_from - in.position());
    held_bytes_ = offset_ - in.position();
    return step;
  }

  uint64_t held_bytes() const override { return held_bytes_; }

 private:
  enum class State : uint8_t { kBetweenMembers, kInMember, kSearching, kUnreadable };

  // Input that belongs to no member, or to one that failed.
  struct Gap {
    uint64_t offset = 0;
    std::string_view fault;  // empty after a sound member, and after one that stops at zeros
    bool is_unwritten = false;
    bool all_zero = true;
  };

  size_t piece_left_bytes() const { return kPieceBytes - static_cast<size_t>(offset_ % kPieceBytes); }

  bool StopsAtZeros() const { return zeros_at_ && codec_->has_trailer; }

  size_t DecodableBytes() const {
    uint64_t size = piece_left_bytes();
    if (StopsAtZeros()) size = std::min(size, DecodableBefore(*zeros_at_, offset_));
    if (retry_at_) size = std::min(size, *retry_at_ - offset_);
    return static_cast<size_t>(size);
  }

  LayerStep StartMember(Bytes pending) {
    if (pending.empty()) return {kEnded};
    member_offset_ = offset_;
    zeros_at_.reset();
    const Recognition next = Recognize(pending);
    if (next.needs_more) {
      offset_ += pending.size();
      return Cut();
    }
    if (next.codec == nullptr) {
      gap_ = {.offset = offset_};
      state_ = State::kSearching;
      return {};
    }
    if (std::exchange(codec_, next.codec) != next.codec) decoder_.reset();
    if (codec_->make_decoder == nullptr) {
      state_ = State::kUnreadable;
      return {};
    }
    guess_.reset();
    state_ = State::kInMember;
    if (decoder_ && decoder_->Restart()) return {};
    decoder_.reset();  // so that two windows are never held at once
    decoder_ = codec_->make_decoder(max_window_bytes_);
    return {.starts_afresh = true};
  }

  LayerStep Decode(Bytes input, const Guesses& guesses, Stream& out) {
    const bool is_in_zeros = StopsAtZeros() && offset_ >= *zeros_at_;
    if (is_in_zeros && input.empty()) return StopAtZeros();
    const Decoder::Step step = decoder_->Decode(input, out.window.Space(kInflatedPieceBytes));
    if (is_in_zeros && TakesZerosForData(step)) return StopAtZeros();
    // Any later byte of the member may depend on a guess.
    if (!guess_) guess_ = guesses.FirstIn(offset_, offset_ + step.consumed);
    if (guess_ && step.produced != 0)
      out.guesses.Add({out.window.end(), out.window.end() + step.produced, guess_->cause});
    out.window.Commit(step.produced);
    offset_ += step.consumed;
    consumed_bytes_ += step.consumed;
    produced_bytes_ += step.produced;
    switch (step.status) {
      case Decoder::Status::kMore:
        if (step.ShowsCut(input)) return retry_at_ ? StopAtRetry() : Cut();
        return {.verified = step.verified};
      case Decoder::Status::kEnd:
        state_ = State::kBetweenMembers;
        return {.verified = true};
      case Decoder::Status::kCorrupt:
        StartSearch(step.fault);
        return {};
      case Decoder::Status::kWindowTooLarge:
        break;
    }
    return {kWindowTooLarge};
  }

  LayerStep StopAtZeros() {
    gap_ = {.offset = zeros_at_.value_or(offset_), .is_unwritten = true};
    state_ = State::kSearching;
    return {};
  }

  LayerStep StopAtRetry() {
    retries_.NoteBreak(offset_);
    state_ = State::kBetweenMembers;
    return {.fault = LayerFault{LayerFault::Kind::kCut, Code::kCompressedStreamCorrupt, offset_, 0,
                                Substitute("the {} stream that starts at {} breaks off, and the file starts again",
                                           {codec_->name, member_offset_})}};
  }

  void StartSearch(std::string_view fault) {
    ++faults_;
    gap_ = {.offset = offset_, .fault = fault};
    if (consumed_bytes_ <= kMostPasses * offset_) offset_ -= std::min(kLookBackBytes, offset_ - member_offset_);
    state_ = State::kSearching;
  }

  // Only a member of the same format ends a gap: the rest of a corrupt one may hold packets as they are, and in them
  // compressed files that crossed the link.
  LayerStep Search(Bytes pending) {
    const size_t limit = std::min(pending.size(), piece_left_bytes());
    const uint64_t charged_faults = faults_ - std::min(faults_, kFreeFaults);
    const uint64_t earliest = std::max(member_offset_ + 1, charged_faults * kPieceBytes);
    const Signature& signature = codec_->signatures.front();
    auto at = static_cast<size_t>(std::min<uint64_t>(limit, earliest - std::min(earliest, offset_)));
    while (at < limit && !signature.Matches(Slice(pending, at))) {
      at = std::min(limit, AsText(pending.first(limit)).find(signature.bytes.front(), at + 1));
    }
    if (!AllZero(pending.first(at))) gap_.all_zero = false;
    offset_ += at;
    if (at == limit && !pending.empty()) return {};
    state_ = State::kBetweenMembers;
    return {.fault = DescribeGap(pending.empty())};
  }

  std::optional<LayerFault> DescribeGap(bool at_end) const {
    const uint64_t start = std::min(gap_.offset, offset_);
    const uint64_t length = offset_ - start;
    if (!gap_.fault.empty()) {
      return LayerFault{LayerFault::Kind::kSpoiled, Code::kCompressedStreamCorrupt, start, length,
                        Substitute("the {} stream that starts at {} fails here ({}), after {} bytes came out",
                                   {codec_->name, member_offset_, gap_.fault, produced_bytes_})};
    }
    if (gap_.is_unwritten) {
      const Code code = gap_.all_zero ? Code::kCompressedStreamCut : Code::kCompressedStreamCorrupt;
      return LayerFault{LayerFault::Kind::kCut, code, start, length,
                        Substitute("the {} stream that starts at {} stops at zeros, after {} bytes came out",
                                   {codec_->name, member_offset_, produced_bytes_})};
    }
    const bool fills_last_block = at_end && offset_ % kTapeBlockBytes == 0;
    if (gap_.all_zero && (codec_->pads_with_zeros || fills_last_block)) return std::nullopt;
    const Code code = gap_.all_zero && at_end ? Code::kZeroFilledTail : Code::kTrailingData;
    return LayerFault{LayerFault::Kind::kDamage, code, start, length,
                      Substitute("{} bytes after the end of a {} stream", {length, codec_->name})};
  }

  LayerStep SkipUnreadable(Bytes pending) {
    offset_ += pending.size();
    if (!pending.empty()) return {};
    return {kEnded,
            LayerFault{LayerFault::Kind::kDamage, Code::kNotACapture, member_offset_, offset_ - member_offset_,
                       Substitute("it is compressed with {}, which this build cannot read: unpack it with {} -d",
                                  {codec_->name, codec_->name})}};
  }

  LayerStep Cut() const {
    if (zeros_at_) {
      return {kEnded,
              LayerFault{LayerFault::Kind::kSpoiled, Code::kCompressedStreamCut, *zeros_at_, offset_ - *zeros_at_,
                         Substitute("the {} stream that starts at {} ends in zeros, which were decoded too",
                                    {codec_->name, member_offset_})}};
    }
    return {kEnded,
            LayerFault{LayerFault::Kind::kCut, Code::kCompressedStreamCut, offset_, 0,
                       Substitute("the input ends within the {} stream that starts at {}, after {} bytes came out",
                                  {codec_->name, member_offset_, produced_bytes_})}};
  }

  const Codec* codec_;  // of the latest member
  uint64_t max_window_bytes_;

  uint64_t offset_ = 0;  // of the next byte to read
  uint64_t held_bytes_ = 0;
  uint64_t consumed_bytes_ = 0;  // by all decoders, so some more than once
  uint64_t produced_bytes_ = 0;

  State state_ = State::kBetweenMembers;
  std::unique_ptr<Decoder> decoder_;
  uint64_t member_offset_ = 0;
  std::optional<Guess> guess_;  // the first in this member
  UnwrittenZeros zeros_;
  std::optional<uint64_t> zeros_at_;  // in this member
  Retries retries_;
  std::optional<uint64_t> retry_at_;  // the next one
  Gap gap_;
  uint64_t faults_ = 0;
};

}  // namespace

std::unique_ptr<Unwrapper> OpenCompressed(const Head& head) {
  const Codec* const codec = Recognize(head.bytes).codec;
  if (codec == nullptr) return nullptr;
  return std::make_unique<Decompressor>(*codec, head.max_window_bytes);
}

}  // namespace pcapmend
