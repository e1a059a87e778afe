// What channels and archives put around a capture. Sizes and checksums are right, and the bytes are stored as they
// are, so that later mutations still reach them.
#pragma once

#include "fuzz/mutator/random.h"
#include "pcapmend/base/bytes.h"

namespace pcapmend::fuzz {

// These lose nothing.
Buffer ThroughTerminal(Bytes bytes, Random& random);
Buffer AsUtf8(Bytes bytes, Random& random);
Buffer InHttpChunks(Bytes bytes, Random& random);
Buffer InDockerFrames(Bytes bytes, Random& random);
Buffer InForm(Bytes bytes, Random& random);
Buffer Compressed(Bytes bytes, Random& random);

// These lose the difference between line ends.
Buffer ThroughFtp(Bytes bytes, Random& random);
Buffer ThroughPowershell(Bytes bytes, Random& random);

// These need --carve.
Buffer InTar(Bytes bytes, Random& random);
Buffer InZip(Bytes bytes, Random& random);
Buffer InImage(Bytes bytes, Random& random);

// Any one of the above.
Buffer Wrap(Bytes bytes, Random& random);

}  // namespace pcapmend::fuzz
