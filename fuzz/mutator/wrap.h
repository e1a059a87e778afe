// What channels and archives put around a capture: the wrappers of tests/support, with their choices drawn at random.
// Sizes and checksums are right, and the bytes are stored as they are, so that later mutations still reach them.
#pragma once

#include "fuzz/mutator/random.h"
#include "pcapmend/base/bytes.h"

namespace pcapmend::fuzz {

using Wrapper = Buffer (*)(const Buffer& bytes, Random& random);

// These lose nothing.
Buffer ThroughTerminal(const Buffer& bytes, Random& random);
Buffer AsUtf8(const Buffer& bytes, Random& random);
Buffer InHttpChunks(const Buffer& bytes, Random& random);
Buffer InHttpResponse(const Buffer& bytes, Random& random);  // in chunks, after a head
Buffer InDockerFrames(const Buffer& bytes, Random& random);
Buffer InForm(const Buffer& bytes, Random& random);
Buffer AsBase64(const Buffer& bytes, Random& random);
Buffer AsHexDump(const Buffer& bytes, Random& random);
Buffer Compressed(const Buffer& bytes, Random& random);

// These lose the difference between line ends.
Buffer ThroughFtp(const Buffer& bytes, Random& random);
Buffer ThroughPowershell(const Buffer& bytes, Random& random);

// These need --carve.
Buffer InTar(const Buffer& bytes, Random& random);
Buffer InZip(const Buffer& bytes, Random& random);
Buffer InImage(const Buffer& bytes, Random& random);

// Any one of the above.
Buffer Wrap(const Buffer& bytes, Random& random);

}  // namespace pcapmend::fuzz
