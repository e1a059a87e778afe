#include "support/compress.h"

#include <bzlib.h>
#include <lzma.h>

#include <stdexcept>
#include <string>

#include "pcapmend/io/compressor.h"
#include "support/damage.h"

namespace pcapmend::test {

Buffer CompressFor(std::string_view path, const Buffer& bytes, size_t chunk_bytes) {
  Buffer packed;
  const auto compressor =
      Compressor::For(path, [&](Bytes piece) { packed.insert(packed.end(), piece.begin(), piece.end()); });
  for (Bytes rest = bytes; !rest.empty(); rest = Slice(rest, chunk_bytes)) {
    compressor->Write(Slice(rest, 0, chunk_bytes));
  }
  compressor->Finish();
  return packed;
}

Buffer Gzip(const Buffer& bytes) { return CompressFor("a.gz", bytes); }
Buffer Zstd(const Buffer& bytes) { return CompressFor("a.zst", bytes); }

Buffer Lz4With(const Buffer& bytes, const LZ4F_frameInfo_t& frame) {
  const LZ4F_preferences_t preferences = {.frameInfo = frame};
  Buffer packed(LZ4F_compressFrameBound(bytes.size(), &preferences));
  packed.resize(LZ4F_compressFrame(packed.data(), packed.size(), bytes.data(), bytes.size(), &preferences));
  return packed;
}

Buffer Lz4(const Buffer& bytes) {
  return Lz4With(bytes, {LZ4F_max4MB, LZ4F_blockIndependent, LZ4F_contentChecksumEnabled});
}

Buffer Xz(const Buffer& bytes) {
  Buffer packed(lzma_stream_buffer_bound(bytes.size()));
  size_t size = 0;
  if (lzma_easy_buffer_encode(0, LZMA_CHECK_CRC64, nullptr, bytes.data(), bytes.size(), packed.data(), &size,
                              packed.size()) != LZMA_OK) {
    throw std::runtime_error("liblzma failed");
  }
  return Cut(packed, size);
}

Buffer Bzip2(const Buffer& bytes) {
  std::string plain(AsText(bytes));
  std::string packed(2 * plain.size() + kKiB, '\0');
  auto size = static_cast<unsigned>(packed.size());
  if (BZ2_bzBuffToBuffCompress(packed.data(), &size, plain.data(), static_cast<unsigned>(plain.size()), 1, 0, 0) !=
      BZ_OK) {
    throw std::runtime_error("libbz2 failed");
  }
  return Text(packed.substr(0, size));
}

}  // namespace pcapmend::test
