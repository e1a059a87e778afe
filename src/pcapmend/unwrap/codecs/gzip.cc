#define ZLIB_CONST
#include <zlib.h>

#include <new>

#include "pcapmend/unwrap/codecs/codecs.h"

namespace pcapmend {
namespace {

// zlib tells the wrapper by the bits of the window.
constexpr int kGzipWindowBits = 16 + MAX_WBITS;
constexpr int kDeflateWindowBits = -MAX_WBITS;

class ZlibDecoder final : public Decoder {
 public:
  explicit ZlibDecoder(int window_bits) {
    if (inflateInit2(&stream_, window_bits) != Z_OK) throw std::bad_alloc();
  }
  ~ZlibDecoder() override { inflateEnd(&stream_); }

  Step Decode(Bytes input, std::span<uint8_t> output) override {
    return DecodeWith(stream_, input, output, [this]() -> Step {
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

  bool Restart() override { return inflateReset(&stream_) == Z_OK; }

 private:
  z_stream stream_{};
};

}  // namespace

std::unique_ptr<Decoder> MakeGzipDecoder(uint64_t /*max_window_bytes*/) {
  return std::make_unique<ZlibDecoder>(kGzipWindowBits);
}

std::unique_ptr<Decoder> MakeDeflateDecoder() { return std::make_unique<ZlibDecoder>(kDeflateWindowBits); }

uint32_t ExtendCrc32(uint32_t crc, Bytes bytes) {
  if (bytes.empty()) return crc;  // zlib takes a null pointer as a request to start again
  return static_cast<uint32_t>(crc32_z(crc, bytes.data(), bytes.size()));
}

}  // namespace pcapmend
