#include "pcapmend/unwrap/frames.h"

#include "pcapmend/diagnostics/log.h"

namespace pcapmend {
namespace {

using Status = FrameHeader::Status;
using Role = FrameHeader::Role;

// A frame up to this size is held until the header after it bears out its size. Servers and Docker write far less.
constexpr uint64_t kLongestHeldFrameBytes = kMiB;

class Frames final : public Unwrapper {
 public:
  Frames(LayerInfo info, const FrameFormat& format, const FrameHeader& first)
      : Unwrapper(std::move(info)), format_(format), header_(first) {}

  LayerStep Next(Stream& in, Stream& out) override {
    switch (state_) {
      case State::kAtHeader:
        return SkipHeader(in);
      case State::kInFrame:
        return PassFrame(in, out);
      case State::kSearching:
        return Search(in, out);
    }
    return {};
  }

 private:
  enum class State : uint8_t { kAtHeader, kInFrame, kSearching };

  LayerStep SkipHeader(Stream& in) {
    in.Skip(header_.size);
    // What follows the last frame may be another response.
    state_ = header_.role == Role::kLast ? State::kSearching : State::kInFrame;
    return {};
  }

  LayerStep PassFrame(Stream& in, Stream& out) {
    const bool long_frame = header_.data_bytes > kLongestHeldFrameBytes;
    const uint64_t wanted = long_frame ? kPieceBytes : header_.data_bytes;
    const Bytes view = in.Peek(wanted + format_.longest_header_bytes);
    if (in.starved()) return {};
    if (view.size() < wanted) return End(in, out, view.size(), view.size());
    if (long_frame) {
      Take(in, out, wanted);
      return {};
    }
    const FrameHeader next = format_.read(Slice(view, wanted));
    if (next.status == Status::kCut) return End(in, out, wanted, view.size());
    if (next.status == Status::kInvalid) {
      // The size is wrong or bytes were lost, so the next header may lie within this frame.
      state_ = State::kSearching;
      return {.fault = LayerFault{LayerFault::Kind::kDamage, info().code, in.position() + wanted, 0,
                                  "no size is here, where the one before leads; bytes are kept up to the next size"}};
    }
    Take(in, out, wanted);
    header_ = next;
    state_ = State::kAtHeader;
    return {};
  }

  void Take(Stream& in, Stream& out, uint64_t size) {
    if (header_.role == Role::kContent) {
      in.Pass(size, out);
    } else {
      in.Skip(size);
    }
    header_.data_bytes -= size;
  }

  // The input ends in `left_bytes`, of which the first `data_bytes` are the frame's.
  LayerStep End(Stream& in, Stream& out, uint64_t data_bytes, uint64_t left_bytes) {
    Take(in, out, data_bytes);
    in.Skip(left_bytes - data_bytes);
    const bool between_frames = header_.data_bytes == 0 && left_bytes == data_bytes;
    if (between_frames && !format_.has_last_frame) return {LayerStep::Status::kEnded};
    return {LayerStep::Status::kEnded, LayerFault{LayerFault::Kind::kCut, info().code, in.position(), 0,
                                                  "the input ends before the transfer does"}};
  }

  // Passes bytes on as they are, up to the next header. The driver finds the damage among them.
  LayerStep Search(Stream& in, Stream& out) {
    const Bytes view = in.Peek(kPieceBytes + kLongestHeldFrameBytes + 2 * format_.longest_header_bytes);
    if (in.starved()) return {};
    if (view.empty()) return {LayerStep::Status::kEnded};
    const size_t limit = std::min(view.size(), kPieceBytes);
    size_t at = 0;
    while (at < limit && !IsBorneOut(view.subspan(at))) ++at;
    if (at < limit) {
      header_ = format_.read(view.subspan(at));
      state_ = State::kAtHeader;
    }
    in.Pass(at, out);
    return {};
  }

  // Packets hold bytes that look like one header, so it must lead to another or to the end of the input.
  bool IsBorneOut(Bytes bytes) const {
    const FrameHeader header = format_.read(bytes);
    if (header.status != Status::kValid || header.data_bytes > kLongestHeldFrameBytes) return false;
    // An empty frame of Docker's is also the number 1 or 2 in 64 bits, and those come in rows.
    if (header.data_bytes == 0 && header.role != Role::kLast) return false;
    const uint64_t end = header.size + header.data_bytes;
    return end == bytes.size() || format_.read(Slice(bytes, end)).status == Status::kValid;
  }

  const FrameFormat& format_;
  FrameHeader header_;  // whose `data_bytes` count down
  State state_ = State::kAtHeader;
};

}  // namespace

std::unique_ptr<Unwrapper> OpenFrames(const Head& head, const FrameHeader& first, const FrameFormat& format,
                                      LayerInfo info) {
  if (first.status != Status::kValid || first.role == Role::kLast) return nullptr;
  if (format.read(Slice(head.bytes, first.size + first.data_bytes)).status == Status::kInvalid) return nullptr;
  return std::make_unique<Frames>(std::move(info), format, first);
}

}  // namespace pcapmend
