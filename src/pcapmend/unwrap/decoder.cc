#include "pcapmend/unwrap/decoder.h"

#define ZLIB_CONST
#include <bzlib.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <array>
#include <bit>
#include <new>

#include "pcapmend/unwrap/lz4_decoder.h"

namespace pcapmend {
namespace {

using std::string_view_literals::operator""sv;  // NOLINT(misc-unused-using-decls): clang-tidy 14 misses the uses

// zlib, liblzma and libbz2 share the shape of their streams. Calls `decode` with `stream` set to the two buffers.
template <typename Stream, typename Function>
Decoder::Step Pump(Stream& stream, Bytes input, std::span<uint8_t> output, Function decode) {
  // libbz2 lacks the const, and only reads.
  stream.next_in = reinterpret_cast<decltype(stream.next_in)>(const_cast<uint8_t*>(input.data()));
  stream.avail_in = static_cast<decltype(stream.avail_in)>(input.size());
  stream.next_out = reinterpret_cast<decltype(stream.next_out)>(output.data());
  stream.avail_out = static_cast<decltype(stream.avail_out)>(output.size());
  Decoder::Step step = decode();
  step.consumed = input.size() - stream.avail_in;
  step.produced = output.size() - stream.avail_out;
  return step;
}

class GzipDecoder final : public Decoder {
 public:
  explicit GzipDecoder(uint64_t /*max_window_bytes*/) {
    constexpr int kGzipWindowBits = 16 + MAX_WBITS;
    if (inflateInit2(&stream_, kGzipWindowBits) != Z_OK) throw std::bad_alloc();
  }
  ~GzipDecoder() override { inflateEnd(&stream_); }

  Step Decode(Bytes input, std::span<uint8_t> output) override {
    return Pump(stream_, input, output, [this]() -> Step {
      switch (inflate(&stream_, Z_NO_FLUSH)) {
        case Z_OK:
        case Z_BUF_ERROR:
          return {};
        case Z_STREAM_END:
          return {.status = Status::kEnd};
        case Z_MEM_ERROR:
          throw std::bad_alloc();
        default:
          return {.status = Status::kCorrupt, .fault = stream_.msg == nullptr ? "invalid data" : stream_.msg};
      }
    });
  }

 private:
  z_stream stream_{};
};

class XzDecoder final : public Decoder {
 public:
  explicit XzDecoder(uint64_t max_window_bytes) {
    constexpr uint64_t kStateBytes = kMiB;  // liblzma's limit counts these beside the window
    if (lzma_stream_decoder(&stream_, max_window_bytes + kStateBytes, 0) != LZMA_OK) throw std::bad_alloc();
  }
  ~XzDecoder() override { lzma_end(&stream_); }

  Step Decode(Bytes input, std::span<uint8_t> output) override {
    return Pump(stream_, input, output, [this]() -> Step {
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

class Bzip2Decoder final : public Decoder {
 public:
  explicit Bzip2Decoder(uint64_t /*max_window_bytes*/) {
    if (BZ2_bzDecompressInit(&stream_, /*verbosity=*/0, /*small=*/0) != BZ_OK) throw std::bad_alloc();
  }
  ~Bzip2Decoder() override { BZ2_bzDecompressEnd(&stream_); }

  Step Decode(Bytes input, std::span<uint8_t> output) override {
    return Pump(stream_, input, output, [this]() -> Step {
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

 private:
  bz_stream stream_{};
};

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

template <typename Kind>
std::unique_ptr<Decoder> Make(uint64_t max_window_bytes) {
  return std::make_unique<Kind>(max_window_bytes);
}

constexpr std::array kGzipSignatures = {Signature{"\x1f\x8b\x08\x00"sv, "\xff\xff\xff\xe0"}};
// The second is a skippable frame, which pzstd starts with. lz4 has the same ones, and libzstd skips them for both.
constexpr std::array kZstdSignatures = {Signature{"\x28\xb5\x2f\xfd", "\xff\xff\xff\xff"},
                                        Signature{"\x50\x2a\x4d\x18", "\xf0\xff\xff\xff"}};
constexpr std::array kLz4Signatures = {Signature{"\x04\x22\x4d\x18", "\xff\xff\xff\xff"}};
constexpr std::array kXzSignatures = {Signature{"\xfd\x37\x7a\x58\x5a\x00"sv, "\xff\xff\xff\xff\xff\xff"}};
// "BZh" and a digit also read as a time in 2005, so the mark of the first block or of the stream's end belongs to it.
constexpr std::string_view kBzip2Mask = "\xff\xff\xff\xf0\xff\xff\xff\xff\xff\xff";
constexpr std::array kBzip2Signatures = {Signature{"BZh0\x31\x41\x59\x26\x53\x59", kBzip2Mask},
                                         Signature{"BZh0\x17\x72\x45\x38\x50\x90", kBzip2Mask}};
static_assert(kBzip2Mask.size() == kLongestSignature);

constexpr std::array kCodecs = {
    Codec{"gzip", kGzipSignatures, false, Make<GzipDecoder>},
    Codec{"zstd", kZstdSignatures, false, Make<ZstdDecoder>},
    Codec{"lz4", kLz4Signatures, false, MakeLz4Decoder},
    Codec{"xz", kXzSignatures, true, Make<XzDecoder>},
    Codec{"bzip2", kBzip2Signatures, false, Make<Bzip2Decoder>},
};

}  // namespace

bool Signature::Allows(Bytes start) const {
  const std::string_view found = AsText(Slice(start, 0, bytes.size()));
  for (size_t i = 0; i < found.size(); ++i) {
    if ((found[i] & mask[i]) != bytes[i]) return false;
  }
  return true;
}

Recognition Recognize(Bytes start) {
  bool needs_more = false;
  for (const Codec& codec : kCodecs) {
    for (const Signature& signature : codec.signatures) {
      if (signature.Matches(start)) return {.codec = &codec};
      needs_more = needs_more || signature.Allows(start);
    }
  }
  return {.needs_more = needs_more};
}

}  // namespace pcapmend
