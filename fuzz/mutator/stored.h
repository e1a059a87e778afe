// Compressed streams that store their bytes as they are, so that later mutations still reach them.
#pragma once

#include "fuzz/mutator/random.h"
#include "pcapmend/base/bytes.h"

namespace pcapmend::fuzz {

// `bytes` in two or more members of gzip, zstd, lz4 or xz. One of them ends at `split`.
Buffer Stored(Bytes bytes, size_t split, Random& random);

}  // namespace pcapmend::fuzz
