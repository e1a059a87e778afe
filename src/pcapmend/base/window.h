// The part of an input that has arrived and is not yet settled, addressed by offsets in the whole input.
//
// A parser peeks, decides, and then asks `starved()`. If a peek reached past what has arrived, it discards its decision
// and makes it again once the window is `Ready()`. Only a closed window gives short peeks without starving, so no
// decision can depend on how the input was chunked.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <memory>
#include <span>

#include "pcapmend/base/bytes.h"
#include "pcapmend/base/check.h"

namespace pcapmend {

class Window {
 public:
  // Room for `size` more bytes. This and Append end the life of all that was peeked.
  std::span<uint8_t> Space(size_t size);
  void Commit(size_t size) { end_ += size; }
  void Append(Bytes bytes);
  void Close() { closed_ = true; }

  // Takes the unsettled bytes back out, to pass them through a layer, and reopens the window.
  Buffer TakeBack();

  uint64_t position() const { return position_; }
  uint64_t end() const { return end_; }
  bool closed() const { return closed_; }

  // Settles all before `offset`, which lies within what has arrived.
  void AdvanceTo(uint64_t offset) {
    PCAPMEND_DCHECK(offset >= position_ && offset <= end_, "the position moves forward, within what has arrived");
    PCAPMEND_DCHECK(!starved() || offset == position_, "no read past the end feeds a decision");
    position_ = offset;
  }

  // All that has arrived and is not settled. How much that is depends on chunking: for fast paths only.
  Bytes Arrived() const { return Slice(Held(), position_ - start_); }

  // The bytes of [offset, offset + size), or fewer where the input ends or the window starves.
  Bytes Peek(uint64_t offset, uint64_t size) {
    PCAPMEND_DCHECK(offset >= position_, "settled bytes are not read again");
    return Recall(offset, size);
  }

  // So many settled bytes are kept: a page, which is what a write is most often tried again from.
  static constexpr uint64_t kHistoryBytes = 4096;
  uint64_t history_start() const { return position_ - std::min(position_, kHistoryBytes); }

  // As Peek, from the start of those bytes on.
  Bytes Recall(uint64_t offset, uint64_t size) {
    PCAPMEND_DCHECK(offset >= history_start(), "older bytes may be gone");
    if (offset + size > end_ && !closed_ && wanted_ == 0) wanted_ = offset + size;
    return Slice(Held(), offset - start_, size);
  }

  // Moves the unsettled bytes of [middle, last) before those of [first, middle).
  void Rotate(uint64_t first, uint64_t middle, uint64_t last);

  // Whether the input is at least `offset` bytes long.
  bool Reaches(uint64_t offset) { return offset <= position_ || !Peek(offset - 1, 1).empty(); }
  bool EndsAt(uint64_t offset) { return Reaches(offset) && !Reaches(offset + 1); }

  bool starved() const { return wanted_ != 0; }

  // After starving: waits for more than was missed, so that a costly decision is not made again for each byte.
  void WaitLonger();
  void StopWaiting() { wanted_ = 0; }

  // Whether a decision can be made again, which ends the starving.
  bool Ready() {
    if (closed_ || end_ >= wanted_) wanted_ = 0;
    return !starved();
  }

 private:
  // A byte has the same place in a cache line here as in the kernel's copy of the file, which makes read() faster.
  static constexpr size_t kLineBytes = 64;

  Bytes Held() const { return {memory_.get() + skew_, static_cast<size_t>(end_ - start_)}; }
  void MoveToFront(uint64_t offset);

  struct Free {
    void operator()(uint8_t* memory) const { std::free(memory); }
  };

  std::unique_ptr<uint8_t, Free> memory_;
  size_t capacity_ = 0;
  size_t skew_ = 0;     // unused bytes at the start of memory
  uint64_t start_ = 0;  // the offset of the first byte in memory
  uint64_t position_ = 0;
  uint64_t end_ = 0;
  uint64_t wanted_ = 0;
  bool closed_ = false;
};

}  // namespace pcapmend
