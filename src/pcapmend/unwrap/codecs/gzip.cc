// A member of gzip: a header, which zlib reads, a deflate stream, and the checksum and size of what that puts out.
#include "pcapmend/unwrap/codecs/zlib_stream.h"

namespace pcapmend {
namespace {

class GzipDecoder final : public Decoder {
 public:
  Step Decode(Bytes input, std::span<uint8_t> output) override {
    switch (part_) {
      case Part::kHeader:
        return ReadHeader(input, output);
      case Part::kData:
        return Inflate(input, output);
      case Part::kTrailer:
        break;
    }
    return ReadTrailer(input);
  }

  bool Restart() override {
    part_ = Part::kHeader;
    crc_ = size_ = 0;
    trailer_.clear();
    return header_.Restart() && data_->Restart();
  }

 private:
  enum class Part : uint8_t { kHeader, kData, kTrailer };

  Step ReadHeader(Bytes input, std::span<uint8_t> output) {
    const Step step = header_.Inflate(input, output, Z_BLOCK);
    if (header_.IsAtBlock()) part_ = Part::kData;
    return step;
  }

  Step Inflate(Bytes input, std::span<uint8_t> output) {
    const Step step = data_->Decode(input, output);
    crc_ = ExtendCrc32(crc_, output.first(step.produced));
    size_ += static_cast<uint32_t>(step.produced);
    if (step.status != Status::kEnd) return step;
    part_ = Part::kTrailer;
    return {step.consumed, step.produced};
  }

  Step ReadTrailer(Bytes input) {
    constexpr size_t kTrailerBytes = 8;
    const Bytes piece = Slice(input, 0, kTrailerBytes - trailer_.size());
    trailer_.insert(trailer_.end(), piece.begin(), piece.end());
    const ByteReader trailer(trailer_, ByteOrder::kLittle);
    if (trailer.Has(0, 4) && trailer.U32(0) != crc_) return {piece.size(), 0, Status::kCorrupt, "a wrong checksum"};
    if (trailer.size() < kTrailerBytes) return {piece.size()};
    if (trailer.U32(4) != size_) return {piece.size(), 0, Status::kCorrupt, "a wrong size"};
    return {piece.size(), 0, Status::kEnd};
  }

  Part part_ = Part::kHeader;
  ZlibStream header_{ZlibStream::kGzip};
  std::unique_ptr<Decoder> data_ = MakeDeflateDecoder();
  uint32_t crc_ = 0;
  uint32_t size_ = 0;
  Buffer trailer_;
};

}  // namespace

std::unique_ptr<Decoder> MakeGzipDecoder(uint64_t /*max_window_bytes*/) { return std::make_unique<GzipDecoder>(); }

}  // namespace pcapmend
