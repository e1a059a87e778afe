#include "pcapmend/unwrap/decompressor.h"

#include <algorithm>

namespace pcapmend {
namespace {

// Large enough that a step costs nothing beside the decoding, and as much as one read of a pipe brings.
constexpr size_t kBlockBytes = 64 * kKiB;

// Where a killed writer's member is followed by a new one, the decoder takes that for more of the old until it fails.
// So the search for the next member starts this far before a fault, which is the size of zstd's largest block.
constexpr size_t kLookBehindBytes = 128 * kKiB;

// Used input is dropped in amounts this large, so that keeping the end of it costs little.
constexpr size_t kDropBytes = 4 * kLookBehindBytes;

// A few bytes can cost a decoder a whole block's work before it fails. So beyond these first faults, the search for
// the next member allows one fault for each block of input.
constexpr uint64_t kFreeFaults = 256;

}  // namespace

Decompressor::Decompressor(const Codec& codec, uint64_t max_window_bytes, Log& log)
    : codec_(&codec), max_window_bytes_(max_window_bytes), log_(log), layer_(log.AddLayer(codec.name)) {
  log_.AddInLayer(layer_, Code::kCompressedInput, 0, 0, "found the signature of {}", {codec.name});
}

std::span<uint8_t> Decompressor::Space(size_t size) {
  if (begin_ >= kDropBytes + kLookBehindBytes) {
    const Bytes kept = Slice(Slice(buffer_, 0, end_), begin_ - kLookBehindBytes);
    std::copy(kept.begin(), kept.end(), buffer_.begin());
    begin_ = kLookBehindBytes;
    end_ = kept.size();
  }
  buffer_.resize(std::max(buffer_.size(), end_ + size));
  return std::span(buffer_).subspan(end_, size);
}

bool Decompressor::ready() const {
  if (state_ == State::kDone || state_ == State::kWindowTooLarge) return false;
  return input_ended_ || pending().size() >= block_left_bytes() + kLongestSignature;
}

size_t Decompressor::Step(std::span<uint8_t> output) {
  if (state_ == State::kInMember) return DecodeMember(output);
  if (state_ == State::kSearching) {
    Search();
  } else {
    StartMember();
  }
  return 0;
}

size_t Decompressor::block_left_bytes() const { return kBlockBytes - offset_ % kBlockBytes; }

void Decompressor::Consume(size_t size) {
  begin_ += size;
  offset_ += size;
}

void Decompressor::StartMember() {
  if (pending().empty()) return Close();
  member_offset_ = offset_;
  const Recognition next = Recognize(pending());
  if (next.codec != nullptr && next.codec->make_decoder != nullptr) {
    codec_ = next.codec;
    decoder_ = codec_->make_decoder(max_window_bytes_);
    state_ = State::kInMember;
  } else if (next.needs_more) {
    Consume(pending().size());
    ReportCut();
  } else {
    gap_ = {.offset = offset_};
    state_ = State::kSearching;
  }
}

size_t Decompressor::DecodeMember(std::span<uint8_t> output) {
  const Bytes input = Slice(pending(), 0, block_left_bytes());
  const Decoder::Step step = decoder_->Decode(input, output);
  Consume(step.consumed);
  produced_ += step.produced;
  switch (step.status) {
    case Decoder::Status::kMore:
      if (input.empty() && step.produced == 0) ReportCut();
      break;
    case Decoder::Status::kEnd:
      state_ = State::kBetweenMembers;
      break;
    case Decoder::Status::kCorrupt:
      StartSearch(step.fault);
      break;
    case Decoder::Status::kWindowTooLarge:
      state_ = State::kWindowTooLarge;
      break;
  }
  if (state_ != State::kInMember) decoder_.reset();
  return step.produced;
}

void Decompressor::StartSearch(std::string_view fault) {
  ++faults_;
  gap_ = {.offset = offset_, .fault = fault};
  const size_t back = std::min<uint64_t>(kLookBehindBytes, offset_ - member_offset_);
  begin_ -= back;
  offset_ -= back;
  state_ = State::kSearching;
}

// Only a member of the same format ends a gap: the rest of a corrupt one may hold packets as they are, and in them
// compressed files that crossed the link.
void Decompressor::Search() {
  const Bytes rest = pending();
  const size_t limit = std::min(rest.size(), block_left_bytes());
  const uint64_t earliest = std::max(member_offset_ + 1, (faults_ - std::min(faults_, kFreeFaults)) * kBlockBytes);
  const Signature& signature = codec_->signatures.front();
  size_t at = std::min<uint64_t>(limit, earliest - std::min(earliest, offset_));
  while (at < limit && !signature.Matches(Slice(rest, at))) {
    at = std::min(limit, AsText(rest.first(limit)).find(signature.bytes.front(), at + 1));
  }
  gap_.all_zero = gap_.all_zero && AllZero(rest.first(at));
  Consume(at);
  if (at < limit || rest.empty()) {
    ReportGap();
    state_ = State::kBetweenMembers;
  }
}

void Decompressor::ReportGap() {
  const uint64_t start = std::min(gap_.offset, offset_);
  const uint64_t length = offset_ - start;
  if (!gap_.fault.empty()) {
    log_.AddInLayer(layer_, Code::kCompressedStreamCorrupt, start, length,
                    "the {} stream that starts at {} fails here ({}), after {} bytes have come out",
                    {codec_->name, member_offset_, gap_.fault, produced_});
  } else if (!gap_.all_zero || !codec_->pads_with_zeros) {
    const Code code = gap_.all_zero && pending().empty() ? Code::kZeroFilledTail : Code::kTrailingData;
    log_.AddInLayer(layer_, code, start, length, "{} bytes follow the end of a {} stream", {length, codec_->name});
  }
}

void Decompressor::ReportCut() {
  log_.AddInLayer(layer_, Code::kCompressedStreamCut, offset_, 0,
                  "the input ends within the {} stream that starts at {}, after {} bytes have come out",
                  {codec_->name, member_offset_, produced_});
  Close();
}

void Decompressor::Close() {
  Layer& layer = log_.report().layers[layer_];
  layer.input_bytes = offset_;
  layer.output_bytes = produced_;
  state_ = State::kDone;
}

}  // namespace pcapmend
