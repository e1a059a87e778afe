#include "pcapmend/io/compressor.h"

#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>

#include <new>
#include <utility>

namespace pcapmend {
namespace {

constexpr std::string_view kGzipExtension = ".gz";
constexpr std::string_view kZstdExtension = ".zst";

// Gathers writes into blocks of one size: both libraries may choose other matches when their input is cut otherwise.
class BlockCompressor : public Compressor {
 public:
  explicit BlockCompressor(Sink sink) : sink_(std::move(sink)) {}

  void Write(Bytes bytes) final {
    while (!bytes.empty()) {
      const Bytes piece = Slice(bytes, 0, kBlockBytes - block_.size());
      block_.insert(block_.end(), piece.begin(), piece.end());
      bytes = Slice(bytes, piece.size());
      if (block_.size() == kBlockBytes) CompressBlock(/*last=*/false);
    }
  }

  void Finish() final { CompressBlock(/*last=*/true); }

 protected:
  struct Step {
    size_t consumed = 0;
    size_t produced = 0;
    bool done = false;  // with all of `input`, and with the stream's end if `last`
  };

  virtual Step Compress(Bytes input, std::span<uint8_t> output, bool last) = 0;

 private:
  static constexpr size_t kBlockBytes = 128 * kKiB;  // zstd's own block size

  void CompressBlock(bool last) {
    Bytes input = block_;
    for (Step step; !step.done; input = Slice(input, step.consumed)) {
      step = Compress(input, output_, last);
      if (step.produced != 0) sink_(Slice(output_, 0, step.produced));
    }
    block_.clear();
  }

  Sink sink_;
  Buffer block_;
  Buffer output_ = Buffer(kBlockBytes);
};

class GzipCompressor final : public BlockCompressor {
 public:
  explicit GzipCompressor(Sink sink) : BlockCompressor(std::move(sink)) {
    constexpr int kGzipWindowBits = 16 + MAX_WBITS;
    constexpr int kDefaultMemoryLevel = 8;
    if (deflateInit2(&stream_, Z_DEFAULT_COMPRESSION, Z_DEFLATED, kGzipWindowBits, kDefaultMemoryLevel,
                     Z_DEFAULT_STRATEGY) != Z_OK) {
      throw std::bad_alloc();
    }
  }
  GzipCompressor(const GzipCompressor&) = delete;
  GzipCompressor& operator=(const GzipCompressor&) = delete;
  ~GzipCompressor() override { deflateEnd(&stream_); }

 private:
  Step Compress(Bytes input, std::span<uint8_t> output, bool last) override {
    stream_.next_in = input.data();
    stream_.avail_in = static_cast<uInt>(input.size());
    stream_.next_out = output.data();
    stream_.avail_out = static_cast<uInt>(output.size());
    const int status = deflate(&stream_, last ? Z_FINISH : Z_NO_FLUSH);
    return {input.size() - stream_.avail_in, output.size() - stream_.avail_out,
            last ? status == Z_STREAM_END : stream_.avail_in == 0};
  }

  z_stream stream_{};
};

class ZstdCompressor final : public BlockCompressor {
 public:
  explicit ZstdCompressor(Sink sink) : BlockCompressor(std::move(sink)) {
    if (!context_) throw std::bad_alloc();
    ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_checksumFlag, 1);
  }

 private:
  Step Compress(Bytes input, std::span<uint8_t> output, bool last) override {
    ZSTD_inBuffer in{input.data(), input.size(), 0};
    ZSTD_outBuffer out{output.data(), output.size(), 0};
    const size_t left = ZSTD_compressStream2(context_.get(), &out, &in, last ? ZSTD_e_end : ZSTD_e_continue);
    if (ZSTD_isError(left) != 0) throw std::bad_alloc();
    return {in.pos, out.pos, last ? left == 0 : in.pos == in.size};
  }

  std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context_{ZSTD_createCCtx(), ZSTD_freeCCtx};
};

}  // namespace

bool Compressor::IsWantedFor(std::string_view path) {
  return path.ends_with(kGzipExtension) || path.ends_with(kZstdExtension);
}

std::unique_ptr<Compressor> Compressor::For(std::string_view path, Sink sink) {
  if (path.ends_with(kGzipExtension)) return std::make_unique<GzipCompressor>(std::move(sink));
  if (path.ends_with(kZstdExtension)) return std::make_unique<ZstdCompressor>(std::move(sink));
  return nullptr;
}

}  // namespace pcapmend
