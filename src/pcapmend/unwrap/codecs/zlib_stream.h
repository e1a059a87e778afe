// A z_stream that inflates.
#pragma once

#define ZLIB_CONST
#include <zlib.h>

#include <new>

#include "pcapmend/unwrap/codecs/codecs.h"

namespace pcapmend {

class ZlibStream {
 public:
  // zlib tells the wrapper by the bits of the window.
  static constexpr int kGzip = 16 + MAX_WBITS;
  static constexpr int kDeflate = -MAX_WBITS;

  static constexpr int kMostBits = 16;  // for SetBits

  explicit ZlibStream(int wrapper) {
    if (inflateInit2(&stream_, wrapper) != Z_OK) throw std::bad_alloc();
  }
  ZlibStream(const ZlibStream&) = delete;
  ZlibStream& operator=(const ZlibStream&) = delete;
  ~ZlibStream() { inflateEnd(&stream_); }

  Decoder::Step Inflate(Bytes input, std::span<uint8_t> output, int flush) {
    return DecodeWith(stream_, input, output, [&]() -> Decoder::Step {
      switch (inflate(&stream_, flush)) {
        case Z_OK:
        case Z_BUF_ERROR:
          return {};
        case Z_STREAM_END:
          return {.status = Decoder::Status::kEnd};
        case Z_MEM_ERROR:
          throw std::bad_alloc();
        default:
          return {.status = Decoder::Status::kCorrupt, .fault = kInvalidData};
      }
    });
  }

  // After Z_BLOCK: whether a block starts here, and then with how many bits of the last byte that was read.
  bool IsAtBlock() const {
    constexpr int kAfterLastBlock = 64;
    constexpr int kBetweenBlocks = 128;
    return (stream_.data_type & (kBetweenBlocks | kAfterLastBlock)) == kBetweenBlocks;
  }
  int unused_bits() const { return stream_.data_type % 8; }

  // For taking over a deflate stream: what came out before, and the bits that are read next.
  void SetHistory(Bytes bytes) {
    if (inflateSetDictionary(&stream_, bytes.data(), static_cast<uInt>(bytes.size())) != Z_OK) throw std::bad_alloc();
  }
  void SetBits(uint64_t bits, int count) {
    inflatePrime(&stream_, -1, 0);  // forgets those that it holds
    inflatePrime(&stream_, count, static_cast<uint16_t>(bits));
  }

  bool Restart() { return inflateReset(&stream_) == Z_OK; }

 private:
  z_stream stream_{};
};

}  // namespace pcapmend
