#include "input_window.h"

#include <algorithm>
#include <cstring>

namespace pcapmend {
namespace {

// The engine writes a record once the next one has come, and libpcap's largest record has half this size.
constexpr size_t kKeptBytes = 512 * kKiB;

constexpr size_t kLeastAheadBytes = 64 * kKiB;
constexpr size_t kMostAheadBytes = 8 * kMiB;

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

emscripten::val ViewOf(Bytes bytes) {
  return emscripten::val(emscripten::typed_memory_view(bytes.size(), bytes.data()));
}

size_t InputWindow::ReadAt(const InputFile& file, uint64_t offset, std::span<uint8_t> space) {
  if (offset >= file.size_bytes) return 0;
  const auto size = static_cast<size_t>(std::min<uint64_t>(space.size(), file.size_bytes - offset));
  if (&file != file_ || offset < start_offset_ || offset > end_offset()) {
    file_ = &file;
    start_offset_ = offset;
    bytes_.clear();
    ahead_bytes_ = kLeastAheadBytes;
  }
  if (offset + size > end_offset()) {
    const auto dropped = static_cast<size_t>(std::max<uint64_t>(offset - start_offset_, kKeptBytes) - kKeptBytes);
    bytes_.erase(bytes_.begin(), bytes_.begin() + static_cast<ptrdiff_t>(dropped));
    start_offset_ += dropped;
    ExtendTo(offset + size);
  }
  const Bytes held = Slice(bytes_, offset - start_offset_, size);
  std::copy(held.begin(), held.end(), space.begin());
  return size;
}

void InputWindow::ExtendTo(uint64_t wanted_offset) {
  const uint64_t offset = end_offset();
  const auto size = static_cast<size_t>(std::min(wanted_offset + ahead_bytes_, file_->size_bytes) - offset);
  bytes_.resize(bytes_.size() + size);
  file_->reader.call<void>("read", static_cast<double>(offset), ViewOf(std::span(bytes_).last(size)));
  ahead_bytes_ = std::min(2 * ahead_bytes_, kMostAheadBytes);
}

bool InputWindow::Has(uint64_t offset, Bytes bytes) const {
  if (file_ == nullptr || offset < start_offset_ || offset + bytes.size() > end_offset()) return false;
  return AreEqual(Slice(bytes_, offset - start_offset_, bytes.size()), bytes);
}

}  // namespace pcapmend
