// Does a recipe's faults to its capture, and remembers what became of each byte.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fuzz/truth/capture.h"

namespace pcapmend::fuzz::truth {

// Puts `bytes` in the place of a range of the capture.
struct Edit {
  Range range;
  Buffer bytes;
  bool repeats = false;      // they are a copy of the bytes before the range
  bool interleaves = false;  // they put a record's header before the packet of the record before it
};

class Damaged {
 public:
  Damaged(const Recipe& recipe, const Capture& capture);

  const Buffer& bytes() const { return bytes_; }
  const std::vector<Edit>& edits() const { return edits_; }  // in order, and apart from each other
  const std::string& words() const { return words_; }
  const std::vector<std::string_view>& kinds() const { return kinds_; }  // of the faults that applied

  // Whether a range of the capture is still there, unchanged and in one piece.
  bool Survives(Range range) const;

  // Where the byte at an offset of the capture is now, or the byte that overwrote it. Nothing where it was lost.
  std::optional<size_t> Find(size_t offset) const;

 private:
  bool Add(Edit edit);

  // The index of the first edit that ends after `offset`.
  size_t FirstAfter(size_t offset) const;

  std::vector<Edit> edits_;
  std::vector<size_t> new_ends_;  // of each edit, in bytes_
  Buffer bytes_;
  std::string words_;
  std::vector<std::string_view> kinds_;
};

}  // namespace pcapmend::fuzz::truth
