// Deflate by zlib, for builds without ISA-L.
#include "pcapmend/unwrap/codecs/zlib_stream.h"

namespace pcapmend {
namespace {

class ZlibDecoder final : public Decoder {
 public:
  Step Decode(Bytes input, std::span<uint8_t> output) override { return stream_.Inflate(input, output, Z_NO_FLUSH); }
  bool Restart() override { return stream_.Restart(); }

 private:
  ZlibStream stream_{ZlibStream::kDeflate};
};

}  // namespace

std::unique_ptr<Decoder> MakeDeflateDecoder() { return std::make_unique<ZlibDecoder>(); }

uint32_t ExtendCrc32(uint32_t crc, Bytes bytes) {
  if (bytes.empty()) return crc;  // zlib takes a null pointer as a request to start again
  return static_cast<uint32_t>(crc32_z(crc, bytes.data(), bytes.size()));
}

}  // namespace pcapmend
