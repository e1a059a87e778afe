#include <zstd.h>
#include <zstd_errors.h>

#include <bit>
#include <new>

#include "pcapmend/unwrap/codecs/codecs.h"

namespace pcapmend {
namespace {

// A call of libzstd that fails does not tell what it wrote before the fault. So no call gets both input and room for
// output: one decodes a block into the window, the next copies it out.
class ZstdDecoder final : public Decoder {
 public:
  explicit ZstdDecoder(uint64_t max_window_bytes) {
    if (!context_) throw std::bad_alloc();
    ZSTD_DCtx_setParameter(context_.get(), ZSTD_d_windowLogMax, std::countr_zero(max_window_bytes));
  }

  Step Decode(Bytes input, std::span<uint8_t> output) override {
    ZSTD_inBuffer in{input.data(), holds_output_ ? 0 : input.size(), 0};
    ZSTD_outBuffer out{output.data(), holds_output_ ? output.size() : 0, 0};
    const size_t result = ZSTD_decompressStream(context_.get(), &out, &in);
    if (ZSTD_isError(result) != 0) return Failure(result);
    holds_output_ = out.pos == out.size;
    return {in.pos, out.pos, result == 0 ? Status::kEnd : Status::kMore};
  }

  bool Restart() override {
    holds_output_ = false;
    return ZSTD_isError(ZSTD_DCtx_reset(context_.get(), ZSTD_reset_session_only)) == 0;
  }

 private:
  static Step Failure(size_t result) {
    const ZSTD_ErrorCode code = ZSTD_getErrorCode(result);
    if (code == ZSTD_error_memory_allocation) throw std::bad_alloc();
    if (code == ZSTD_error_frameParameter_windowTooLarge) return {.status = Status::kWindowTooLarge};
    return {.status = Status::kCorrupt, .fault = ZSTD_getErrorString(code)};
  }

  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context_{ZSTD_createDCtx(), ZSTD_freeDCtx};
  bool holds_output_ = false;
};

}  // namespace

std::unique_ptr<Decoder> MakeZstdDecoder(uint64_t max_window_bytes) {
  return std::make_unique<ZstdDecoder>(max_window_bytes);
}

}  // namespace pcapmend
