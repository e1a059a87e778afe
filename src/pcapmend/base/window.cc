#include "pcapmend/base/window.h"

#include <new>

namespace pcapmend {

std::span<uint8_t> Window::Space(size_t size) {
  const uint64_t settled = history_start() - start_;
  const uint64_t live = end_ - start_ - settled;
  // Moving to the front keeps the window in the processor's cache. Each byte moved is paid for by an eighth of a byte
  // settled, so that time stays linear under any look-ahead.
  const bool full = end_ - start_ + size + kLineBytes > capacity_;
  const bool worth_moving = settled >= live * 8 || (full && settled >= live / 8);
  if (settled != 0 && worth_moving) MoveToFront(start_ + settled);
  const auto used = static_cast<size_t>(end_ - start_);
  if (used + size + kLineBytes > capacity_) {
    // realloc moves large blocks by remapping them, so growing never holds two copies.
    const size_t capacity = used + size + (used + size) / 8 + kLineBytes;
    uint8_t* const old = memory_.release();
    auto* const grown = static_cast<uint8_t*>(std::realloc(old, capacity));
    memory_.reset(grown != nullptr ? grown : old);
    if (grown == nullptr) throw std::bad_alloc();
    capacity_ = capacity;
    MoveToFront(start_);
  }
  return std::span(memory_.get(), capacity_).subspan(skew_ + used, size);
}

// Forgets the bytes before `offset`.
void Window::MoveToFront(uint64_t offset) {
  const Bytes live = Slice(Held(), offset - start_);
  const auto skew = static_cast<size_t>((offset - reinterpret_cast<uintptr_t>(memory_.get())) % kLineBytes);
  uint8_t* const front = memory_.get() + skew;
  if (!live.empty() && front != live.data()) std::memmove(front, live.data(), live.size());
  skew_ = skew;
  start_ = offset;
}

void Window::Append(Bytes bytes) {
  std::copy(bytes.begin(), bytes.end(), Space(bytes.size()).begin());
  Commit(bytes.size());
}

void Window::Rotate(uint64_t first, uint64_t middle, uint64_t last) {
  PCAPMEND_DCHECK(position_ <= first && first <= middle && middle <= last && last <= end_, "the bytes are unsettled");
  const auto at = [&](uint64_t offset) { return memory_.get() + skew_ + (offset - start_); };
  std::rotate(at(first), at(middle), at(last));
}

Buffer Window::TakeBack() {
  const Bytes live = Arrived();
  Buffer bytes(live.begin(), live.end());
  end_ = position_;
  wanted_ = 0;
  closed_ = false;
  return bytes;
}

void Window::WaitLonger() { wanted_ += std::clamp<uint64_t>(wanted_ - position_, kKiB, 64 * kKiB); }

}  // namespace pcapmend
