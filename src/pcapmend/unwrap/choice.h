// Tells which layer is outermost on a stream. Each layer that knows the first bytes is tried on a sample, with the
// layers inside it in turn, and the reading with the best path through its records wins.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "pcapmend/unwrap/unwrapper.h"

namespace pcapmend {

// ssh -t to a host, docker exec -t on it, gzip, an HTTP response's head and its chunks make five. More is an attack.
inline constexpr size_t kMaxLayers = 8;

// The head that a choice is made on. Compressed bytes hold some 250 line feeds in as much.
inline constexpr size_t kHeadBytes = 64 * kKiB;

// Whether the stream starts with a file header that no layer has touched. It peeks at that header alone, so that a
// valid capture in a live pipe is not held back.
bool StartsWithSoundHeader(Stream& stream);

// Whether `head` starts with a file header, perhaps after text.
bool HasFileHeader(Bytes head);

struct LayerChoice {
  std::unique_ptr<Unwrapper> layer;  // or none: the bytes are best read as they are
  bool finds_capture = false;
};

class LayerChooser {
 public:
  // `whole` says that the stream ends with the head.
  LayerChoice Choose(const Head& head, bool whole);

  // The same for bytes from a broken record on. It finds the text channels that left all before them unchanged, but for
  // a single translation of line ends, which takes a closer look.
  std::unique_ptr<Unwrapper> ChooseLate(Bytes bytes);

 private:
  struct Reading;

  LayerChoice ChooseWithinAllowance(const Head& head, bool whole);
  Reading ReadBest(const Head& head, bool whole, size_t depth);
  Reading ReadThrough(Unwrapper& layer, const Head& head, bool whole, size_t depth);
  Reading ReadInside(const LayerInfo& outer, const Head& head, bool whole, size_t depth);
  bool Spend(uint64_t bytes);

  // Each stack of layers that fits a head costs a trial, and a hostile head fits many. So trials may read this much,
  // and a multiple of each head. Beyond that only signatures count.
  static constexpr uint64_t kStartingAllowanceBytes = kMiB;
  uint64_t allowance_bytes_ = kStartingAllowanceBytes;

  // What the next head is the start of.
  enum class Level : uint8_t { kInput, kInflatedInput, kInner };
  Level level_ = Level::kInput;
};

}  // namespace pcapmend
