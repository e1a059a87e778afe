// Decodes an lz4 frame, and also the front of a block that is cut or corrupt: blocks hold up to 4 MiB, so liblz4's
// frame decoder alone would lose all of a small file that lacks one byte.
#pragma once

#include <cstdint>
#include <memory>

#include "pcapmend/unwrap/decoder.h"

namespace pcapmend {

// The format's own bound on a block is below every limit on windows.
std::unique_ptr<Decoder> MakeLz4Decoder(uint64_t max_window_bytes);

}  // namespace pcapmend
