#include "recent_input.h"

#include <algorithm>
#include <cstring>

namespace pcapmend {
namespace {

// The engine writes a record once the next one has come, and libpcap's largest record has half this size.
constexpr size_t kKeptBytes = 512 * kKiB;

// Older bytes are dropped only past this size, since that moves the kept ones.
constexpr size_t kMostBytes = 8 * kKeptBytes;

uint64_t WordAt(Bytes bytes, size_t index) {
  uint64_t word = 0;
  std::memcpy(&word, &bytes[index], sizeof word);
  return word;
}

// For two spans of one size. Emscripten's memcmp takes a byte at a time.
bool AreEqual(Bytes a, Bytes b) {
  size_t index = 0;
  for (; a.size() - index >= sizeof(uint64_t); index += sizeof(uint64_t)) {
    if (WordAt(a, index) != WordAt(b, index)) return false;
  }
  const Bytes rest = a.subspan(index);
  return std::equal(rest.begin(), rest.end(), b.subspan(index).begin());
}

}  // namespace

std::span<uint8_t> RecentInput::Extend(size_t size) {
  if (bytes_.size() > kMostBytes) {
    start_offset_ += bytes_.size() - kKeptBytes;
    bytes_.erase(bytes_.begin(), bytes_.end() - kKeptBytes);
  }
  bytes_.resize(bytes_.size() + size);
  return std::span(bytes_).last(size);
}

bool RecentInput::Has(uint64_t offset, Bytes bytes) const {
  if (offset < start_offset_) return false;
  const uint64_t index = offset - start_offset_;
  if (index + bytes.size() > bytes_.size()) return false;
  return AreEqual(Slice(bytes_, index, bytes.size()), bytes);
}

}  // namespace pcapmend
