// One member of each compression format, written by that format's own library.
#pragma once

#include <lz4frame.h>

#include <cstdint>
#include <string_view>

#include "pcapmend/base/bytes.h"

namespace pcapmend::test {

Buffer Gzip(const Buffer& bytes);
Buffer Zstd(const Buffer& bytes);
Buffer Lz4(const Buffer& bytes);  // with the frame options of the lz4 command
Buffer Lz4With(const Buffer& bytes, const LZ4F_frameInfo_t& frame);
Buffer Xz(const Buffer& bytes);
Buffer Bzip2(const Buffer& bytes);  // in blocks of 100 kB

// Through the Compressor for an output of that name.
Buffer CompressFor(std::string_view path, const Buffer& bytes, size_t chunk_bytes = SIZE_MAX);

}  // namespace pcapmend::test
