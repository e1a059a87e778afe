#include <lzma.h>

#include <new>

#include "pcapmend/unwrap/codecs/codecs.h"

namespace pcapmend {
namespace {

class XzDecoder final : public Decoder {
 public:
  explicit XzDecoder(uint64_t max_window_bytes) {
    constexpr uint64_t kStateBytes = kMiB;  // liblzma's limit counts these beside the window
    if (lzma_stream_decoder(&stream_, max_window_bytes + kStateBytes, 0) != LZMA_OK) throw std::bad_alloc();
  }
  ~XzDecoder() override { lzma_end(&stream_); }

  Step Decode(Bytes input, std::span<uint8_t> output) override {
    return DecodeWith(stream_, input, output, [this]() -> Step {
      switch (lzma_code(&stream_, LZMA_RUN)) {
        case LZMA_OK:
        case LZMA_BUF_ERROR:
          return {};
        case LZMA_STREAM_END:
          return {.status = Status::kEnd};
        case LZMA_MEMLIMIT_ERROR:
          return {.status = Status::kWindowTooLarge};
        case LZMA_MEM_ERROR:
          throw std::bad_alloc();
        default:
          return {.status = Status::kCorrupt, .fault = "invalid data or a wrong checksum"};
      }
    });
  }

 private:
  lzma_stream stream_{};
};

}  // namespace

std::unique_ptr<Decoder> MakeXzDecoder(uint64_t max_window_bytes) {
  return std::make_unique<XzDecoder>(max_window_bytes);
}

}  // namespace pcapmend
