// Finds the zeros where a compressed file was never written, as after a power failure or a preallocated download.
// A decoder takes them for codes, and makes up copies of earlier packets.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/base/window.h"
#include "pcapmend/unwrap/decoder.h"

namespace pcapmend {

// The checksum and the size that end a member have no more zeros in a row, even with the end of the data before them.
inline constexpr uint64_t kMostFinalZeros = 10;

// A decoder at `offset` gets the bytes before unwritten zeros, and then only as many of those as may end its member.
inline uint64_t DecodableBefore(uint64_t zeros_at, uint64_t offset) {
  return zeros_at + (offset < zeros_at ? 0 : kMostFinalZeros) - offset;
}

// Whether a step on those last zeros took them for data. What it put out is then made up.
inline bool TakesZerosForData(const Decoder::Step& step) {
  return step.status == Decoder::Status::kCorrupt || (step.consumed != 0 && step.produced != 0);
}

// So many bytes show what kind of file starts with them.
inline constexpr size_t kOtherFileHeadBytes = 12;

class UnwrittenZeros {
 public:
  // Tells by some bytes and their offset whether another file starts there, so that this one has ended.
  using StartsOtherFile = bool (*)(Bytes bytes, uint64_t offset);

  explicit UnwrittenZeros(StartsOtherFile starts_other_file = nullptr) : starts_other_file_(starts_other_file) {}

  // Where they start, if that is in [from, to). Each call has the same offsets or later ones. May starve the window.
  std::optional<uint64_t> FindIn(Window& window, uint64_t from, uint64_t to);

 private:
  StartsOtherFile starts_other_file_;
  uint64_t written_up_to_ = 0;  // no such zeros start before it
};

}  // namespace pcapmend
