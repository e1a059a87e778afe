#include "pcapmend/unwrap/image.h"

#include <array>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/unwrap/choice.h"
#include "pcapmend/unwrap/decoder.h"

namespace pcapmend {
namespace {

// A file starts at a sector, so that a few bytes of each are all that the search looks at.
constexpr size_t kSectorBytes = 512;

// bzip2 yields nothing before the end of its first block, which may take 900 kB.
constexpr size_t kImageTrialBytes = kMiB;

// Each trial costs the bytes that it read, and this much for its decoder. For bzip2 that sorts a block, which a few
// bytes can describe. Trials may cost the first amount, and twice as much as the image has bytes.
constexpr uint64_t kFreeTrialBytes = 16 * kMiB;
uint64_t DecoderCostBytes(const Codec& codec) { return codec.name == "bzip2" ? 64 * kKiB : kSectorBytes; }

class Image final : public Unwrapper {
 public:
  explicit Image(uint64_t max_window_bytes)
      : Unwrapper({.name = "image", .inflates = true, .has_members = true, .is_image = true}),
        max_window_bytes_(max_window_bytes) {}

  LayerStep Next(Stream& in, Stream& out) override {
    switch (state_) {
      case State::kBeforePlain:
        state_ = State::kInPlain;
        return Start(in, in.position() == 0 ? "" : "the rest");
      case State::kInPlain:
        return PassPlain(in, out);
      case State::kBeforeCompressed:
        state_ = State::kInCompressed;
        return Start(in, codec_->name);
      case State::kInCompressed:
        return Decode(in, out);
      case State::kAfterStream:
        return DecodeNextStream(in);
    }
    return {};
  }

 private:
  enum class State : uint8_t { kBeforePlain, kInPlain, kBeforeCompressed, kInCompressed, kAfterStream };

  LayerStep Start(const Stream& in, std::string_view what) {
    start_ = in.position();
    return {.status = LayerStep::Status::kMemberStarts,
            .member = what.empty() ? "" : Substitute("{} from offset {}", {what, start_}),
            .member_offset = start_,
            .member_is_plain = state_ == State::kInPlain};
  }

  LayerStep PassPlain(Stream& in, Stream& out) {
    const Bytes view = in.Peek(kPieceBytes + kLongestSignature);
    if (in.starved()) return {};
    if (view.empty()) return {LayerStep::Status::kEnded};
    const size_t limit = std::min(view.size(), kPieceBytes);
    auto at = static_cast<size_t>((kSectorBytes - in.position() % kSectorBytes) % kSectorBytes);
    if (tried_at_ == in.position()) at = kSectorBytes;
    for (codec_ = nullptr; at < limit; at += kSectorBytes) {
      codec_ = Recognize(Slice(view, at)).codec;
      if (codec_ != nullptr) break;
    }
    if (at == 0) return Try(in);
    in.Pass(std::min(at, limit), out);
    return {};
  }

  LayerStep Try(Stream& in) {
    const Bytes input = in.Peek(kImageTrialBytes);
    if (in.starved()) return {};
    tried_at_ = in.position();
    const bool is_affordable = trial_cost_bytes_ <= kFreeTrialBytes + 2 * in.position();
    if (codec_->make_decoder == nullptr || !is_affordable || !YieldsFileHeader(input)) return {};
    decoder_ = codec_->make_decoder(max_window_bytes_);
    state_ = State::kBeforeCompressed;
    return {LayerStep::Status::kMemberEnds};
  }

  bool YieldsFileHeader(Bytes input) {
    const std::unique_ptr<Decoder> decoder = codec_->make_decoder(max_window_bytes_);
    trial_cost_bytes_ += DecoderCostBytes(*codec_);
    std::array<uint8_t, 24> start{};
    size_t filled = 0;
    while (filled < start.size() && !input.empty()) {
      const Decoder::Step step = decoder->Decode(Slice(input, 0, kPieceBytes), std::span(start).subspan(filled));
      trial_cost_bytes_ += step.consumed;
      input = Slice(input, step.consumed);
      filled += step.produced;
      if (step.status != Decoder::Status::kMore || step.consumed + step.produced == 0) break;
    }
    return HasFileHeader(Slice(start, 0, filled));
  }

  LayerStep Decode(Stream& in, Stream& out) {
    const Bytes input = in.Peek(kPieceBytes);
    if (in.starved()) return {};
    const Decoder::Step step = decoder_->Decode(input, out.window.Space(kInflatedPieceBytes));
    out.window.Commit(step.produced);
    in.Skip(step.consumed);
    switch (step.status) {
      case Decoder::Status::kMore:
        if (step.consumed + step.produced != 0) return {.verified = step.verified};
        return Fail(in, LayerFault::Kind::kCut, Code::kCompressedStreamCut, "the image ends");
      case Decoder::Status::kEnd:
        state_ = State::kAfterStream;
        return {.verified = true};
      case Decoder::Status::kCorrupt:
        return Fail(in, LayerFault::Kind::kSpoiled, Code::kCompressedStreamCorrupt, step.fault);
      case Decoder::Status::kWindowTooLarge:
        break;
    }
    return {LayerStep::Status::kWindowTooLarge};
  }

  // A file may hold several streams in a row.
  LayerStep DecodeNextStream(Stream& in) {
    const Bytes start = in.Peek(kLongestSignature);
    if (in.starved()) return {};
    if (Recognize(start).codec == codec_) {
      decoder_ = codec_->make_decoder(max_window_bytes_);
      state_ = State::kInCompressed;
      return {};
    }
    state_ = State::kBeforePlain;
    return {LayerStep::Status::kMemberEnds};
  }

  LayerStep Fail(const Stream& in, LayerFault::Kind kind, Code code, std::string_view reason) {
    state_ = State::kBeforePlain;
    return {LayerStep::Status::kMemberEnds,
            LayerFault{kind, code, in.position(), 0,
                       Substitute("the {} stream that starts at {} fails here ({})", {codec_->name, start_, reason})}};
  }

  uint64_t max_window_bytes_;
  State state_ = State::kBeforePlain;
  uint64_t start_ = 0;  // of the member
  const Codec* codec_ = nullptr;
  std::unique_ptr<Decoder> decoder_;
  std::optional<uint64_t> tried_at_;
  uint64_t trial_cost_bytes_ = 0;
};

}  // namespace

std::unique_ptr<Unwrapper> OpenImage(const Head& head) { return std::make_unique<Image>(head.max_window_bytes); }

}  // namespace pcapmend
