#include <bzlib.h>

#include <new>

#include "pcapmend/unwrap/codecs/codecs.h"

namespace pcapmend {
namespace {

// libbz2 checks a block as its last byte comes out, and goes straight on to the next if it has input. So no call gets
// both input and room for output: one decodes a block, the next copies it out and checks it.
class Bzip2Decoder final : public Decoder {
 public:
  Bzip2Decoder() {
    if (BZ2_bzDecompressInit(&stream_, /*verbosity=*/0, /*small=*/0) != BZ_OK) throw std::bad_alloc();
  }
  ~Bzip2Decoder() override { BZ2_bzDecompressEnd(&stream_); }

  Step Decode(Bytes input, std::span<uint8_t> output) override {
    Step step = holds_output_ ? Call({}, output) : Call(input, {});
    const bool drained = holds_output_ && step.produced < output.size();
    step.verified = drained;
    holds_output_ = !drained;
    return step;
  }

 private:
  Step Call(Bytes input, std::span<uint8_t> output) {
    return DecodeWith(stream_, input, output, [this]() -> Step {
      switch (BZ2_bzDecompress(&stream_)) {
        case BZ_OK:
          return {};
        case BZ_STREAM_END:
          return {.status = Status::kEnd};
        case BZ_MEM_ERROR:
          throw std::bad_alloc();
        default:
          return {.status = Status::kCorrupt, .fault = "invalid data or a wrong checksum"};
      }
    });
  }

  bz_stream stream_{};
  bool holds_output_ = false;
};

}  // namespace

std::unique_ptr<Decoder> MakeBzip2Decoder(uint64_t /*max_window_bytes*/) { return std::make_unique<Bzip2Decoder>(); }

}  // namespace pcapmend
