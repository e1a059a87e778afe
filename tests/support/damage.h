// Bytes, and the things that happen to them on the way from a writer to a reader.
#pragma once

#include <cstdint>
#include <string_view>

#include "pcapmend/base/bytes.h"

namespace pcapmend::test {

// The same numbers for the same seed, whatever the standard library.
class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}

  size_t Below(size_t limit);
  Buffer Draw(size_t size);

 private:
  uint64_t state_;
};

Buffer operator+(Buffer front, const Buffer& back);

Buffer Text(std::string_view text);
Buffer Zeros(size_t size);
Buffer Noise(size_t size, uint64_t seed = 1);
Buffer Times(size_t count, const Buffer& bytes);

// As much of [begin, end) as `bytes` holds.
Buffer Part(const Buffer& bytes, size_t begin, size_t end = SIZE_MAX);
bool Contains(const Buffer& bytes, std::string_view text);

Buffer Cut(const Buffer& bytes, size_t size);
Buffer Erase(const Buffer& bytes, size_t begin, size_t end);
Buffer Insert(const Buffer& bytes, size_t at, const Buffer& inserted);
Buffer Overwrite(const Buffer& bytes, size_t at, const Buffer& replacement);

Buffer ThroughTerminal(const Buffer& bytes);     // every LF becomes CR LF
Buffer FtpToWindows(const Buffer& bytes);        // a bare LF becomes CR LF
Buffer FtpToUnix(const Buffer& bytes);           // CR LF becomes LF
Buffer ThroughPowerShell(const Buffer& bytes);   // code page 437 to UTF-16, with each line ended by CR LF
Buffer ThroughPowerShell7(const Buffer& bytes);  // the same to UTF-8, without a byte-order mark
Buffer CodePage437AsUtf8(const Buffer& bytes);

uint32_t Crc32(Bytes bytes);

// A gzip member of stored blocks, so that fixtures do not depend on a compressor's version.
Buffer StoredGzip(const Buffer& bytes);

}  // namespace pcapmend::test
