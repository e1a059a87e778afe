#include "pcapmend/unwrap/image.h"

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/format/pcap.h"
#include "pcapmend/unwrap/choice.h"
#include "pcapmend/unwrap/decoder.h"
#include "pcapmend/unwrap/unwritten_zeros.h"

namespace pcapmend {
namespace {

// bzip2 yields nothing before the end of its first block, which may take 900 kB. lz4's blocks are larger,
// but the front of a cut one can be decoded.
constexpr size_t kImageTrialBytes = kMiB;

// Each trial costs the bytes that it read, and this much for its decoder. For bzip2 that sorts a block, which a few
// bytes can describe. Trials may cost the first amount, and twice as much as the image has bytes.
constexpr uint64_t kFreeTrialBytes = 16 * kMiB;
uint64_t DecoderCostBytes(const Codec& codec) { return codec.name == "bzip2" ? 64 * kKiB : kSectorBytes; }

// Whether a capture or a compressed file starts with `bytes`. Only a few bytes of each sector are looked at.
bool StartsFile(Bytes bytes, uint64_t offset) {
  const Bytes head = Slice(bytes, 0, kOtherFileHeadBytes);
  return offset % kSectorBytes == 0 && (Recognize(head).codec != nullptr || HasFileHeader(head));
}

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

  // How much of the next piece comes before a sector at which an untried file starts.
  size_t BytesBeforeFile(Stream& in) const {
    const Bytes view = in.Peek(kPieceBytes + kOtherFileHeadBytes);
    const size_t limit = std::min(view.size(), kPieceBytes);
    auto at = static_cast<size_t>((kSectorBytes - in.position() % kSectorBytes) % kSectorBytes);
    if (at == 0 && tried_at_ == in.position()) at = kSectorBytes;
    while (at < limit && !StartsFile(Slice(view, at), in.position() + at)) at += kSectorBytes;
    return std::min(at, limit);
  }

  LayerStep PassPlain(Stream& in, Stream& out) {
    const size_t size = BytesBeforeFile(in);
    if (in.starved()) return {};
    if (size != 0) {
      in.Pass(size, out);
      return {};
    }
    const Bytes input = in.Peek(kImageTrialBytes);
    if (in.starved()) return {};
    if (input.empty()) return {LayerStep::Status::kEnded};
    tried_at_ = in.position();
    codec_ = CodecOfCapture(input, in.position());
    if (codec_ == nullptr) return {};
    StartStream();
    state_ = State::kBeforeCompressed;
    return {LayerStep::Status::kMemberEnds};
  }

  // Null unless `input` starts with a compressed capture.
  const Codec* CodecOfCapture(Bytes input, uint64_t offset) {
    const Codec* const codec = Recognize(input).codec;
    const bool is_affordable = trial_cost_bytes_ <= kFreeTrialBytes + 2 * offset;
    if (codec == nullptr || codec->make_decoder == nullptr || !is_affordable) return nullptr;
    return YieldsFileHeader(*codec, input) ? codec : nullptr;
  }

  bool YieldsFileHeader(const Codec& codec, Bytes input) {
    Buffer start = DecodeStart(codec, input);
    // pzstd starts with a frame that has no content.
    if (start.empty() && Recognize(input).codec == &codec) start = DecodeStart(codec, input);
    return HasFileHeader(start);
  }

  // The first bytes that come out of one stream. What it reads is removed from `input`.
  Buffer DecodeStart(const Codec& codec, Bytes& input) {
    const std::unique_ptr<Decoder> decoder = codec.make_decoder(max_window_bytes_);
    trial_cost_bytes_ += DecoderCostBytes(codec);
    Buffer start(pcap::kFileHeaderBytes);
    size_t filled = 0;
    while (filled < start.size()) {
      const Bytes piece = Slice(input, 0, kPieceBytes);
      const Decoder::Step step = decoder->Decode(piece, std::span(start).subspan(filled));
      trial_cost_bytes_ += step.consumed;
      input = Slice(input, step.consumed);
      filled += step.produced;
      if (step.status != Decoder::Status::kMore || step.ShowsCut(piece)) break;
    }
    start.resize(filled);
    return start;
  }

  void StartStream() {
    decoder_ = codec_->make_decoder(max_window_bytes_);
    zeros_at_.reset();
  }

  // The input that the stream's file may still hold. A decoder would go on into other files, and make up packets.
  Bytes OwnInput(Stream& in) {
    const uint64_t position = in.position();
    const size_t size = BytesBeforeFile(in);
    if (in.starved()) return {};
    if (size == 0) {
      const Bytes file = in.Peek(kImageTrialBytes);
      if (in.starved()) return {};
      const bool is_capture = HasFileHeader(Slice(file, 0, kOtherFileHeadBytes)) || CodecOfCapture(file, position);
      return Slice(file, 0, is_capture ? 0 : 1);
    }
    if (!zeros_at_ && codec_->has_trailer) zeros_at_ = zeros_.FindIn(in.window, position, position + size);
    if (!zeros_at_ || in.starved()) return in.Peek(size);
    return in.Peek(std::min<uint64_t>(size, DecodableBefore(*zeros_at_, position)));
  }

  LayerStep Decode(Stream& in, Stream& out) {
    const Bytes input = OwnInput(in);
    if (in.starved()) return {};
    const Decoder::Step step = decoder_->Decode(input, out.window.Space(kInflatedPieceBytes));
    if (zeros_at_ && in.position() >= *zeros_at_ && TakesZerosForData(step)) return Cut(in);
    out.window.Commit(step.produced);
    in.Skip(step.consumed);
    switch (step.status) {
      case Decoder::Status::kMore:
        if (step.ShowsCut(input)) return Cut(in);
        return {.verified = step.verified};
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
      StartStream();
      tried_at_ = in.position();
      state_ = State::kInCompressed;
      return {};
    }
    state_ = State::kBeforePlain;
    return {LayerStep::Status::kMemberEnds};
  }

  LayerStep Cut(const Stream& in) {
    return Fail(in, LayerFault::Kind::kCut, Code::kCompressedStreamCut, "its file ends");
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
  UnwrittenZeros zeros_{StartsFile};
  std::optional<uint64_t> zeros_at_;  // where the stream runs into unwritten zeros
  std::optional<uint64_t> tried_at_;  // the last sector that was tried for a compressed capture
  uint64_t trial_cost_bytes_ = 0;
};

}  // namespace

std::unique_ptr<Unwrapper> OpenImage(const Head& head) { return std::make_unique<Image>(head.max_window_bytes); }

}  // namespace pcapmend
