// Undoes one layer of compression: a row of members, any of which may be cut or corrupt, with junk between or behind.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "pcapmend/base/bytes.h"
#include "pcapmend/diagnostics/log.h"
#include "pcapmend/unwrap/decoder.h"

namespace pcapmend {

// How much a decoder yields before it meets a fault, and where it says the fault is, depend on the buffers it was
// given. So the input is decoded in blocks at fixed offsets, and with outputs of one size the steps are the same
// however the input arrived.
class Decompressor {
 public:
  // Adds the layer to `log`, which outlives it. The input starts with a member of `codec`.
  Decompressor(const Codec& codec, uint64_t max_window_bytes, Log& log);

  // Read up to `size` bytes of input into Space, then Commit as many as came.
  std::span<uint8_t> Space(size_t size);
  void Commit(size_t size) { end_ += size; }
  void EndInput() { input_ended_ = true; }

  // Whether there is a step to take: a block of input is whole, or the input has ended and is not used up.
  bool ready() const;

  // Takes one step, and returns how many bytes it wrote to `output`, which may be none.
  size_t Step(std::span<uint8_t> output);

  uint64_t consumed_bytes() const { return offset_; }
  uint64_t produced_bytes() const { return produced_; }
  uint64_t max_window_bytes() const { return max_window_bytes_; }

  // Whether it stopped at a member that needs a larger window.
  bool window_too_large() const { return state_ == State::kWindowTooLarge; }

 private:
  enum class State : uint8_t { kBetweenMembers, kInMember, kSearching, kDone, kWindowTooLarge };

  // Input that belongs to no member, or to one that failed.
  struct Gap {
    uint64_t offset = 0;
    std::string_view fault;  // empty behind a sound member
    bool all_zero = true;
  };

  Bytes pending() const { return Slice(buffer_, begin_, end_ - begin_); }
  size_t block_left_bytes() const;
  void Consume(size_t size);

  void StartMember();
  size_t DecodeMember(std::span<uint8_t> output);
  void StartSearch(std::string_view fault);
  void Search();
  void ReportGap();
  void ReportCut();
  void Close();

  const Codec* codec_;  // of the latest member
  uint64_t max_window_bytes_;
  Log& log_;
  size_t layer_;

  Buffer buffer_;
  size_t begin_ = 0;
  size_t end_ = 0;
  bool input_ended_ = false;
  uint64_t offset_ = 0;  // of buffer_[begin_] in the input
  uint64_t produced_ = 0;

  State state_ = State::kBetweenMembers;
  std::unique_ptr<Decoder> decoder_;
  uint64_t member_offset_ = 0;
  Gap gap_;
  uint64_t faults_ = 0;
};

}  // namespace pcapmend
