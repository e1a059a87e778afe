// The bytes of a stream that a layer had to guess at. A packet that holds one of them is partial.
#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <optional>

#include "pcapmend/diagnostics/catalogue.h"

namespace pcapmend {

struct Guess {
  uint64_t begin = 0;
  uint64_t end = 0;
  Code cause{};
};

class Guesses {
 public:
  // Guesses are added in the order of their offsets, no later than the bytes that they cover.
  void Add(Guess guess) {
    const bool touches_last = !guesses_.empty() && guess.begin <= guesses_.back().end;
    if (touches_last) {
      guesses_.back().end = std::max(guesses_.back().end, guess.end);
    } else {
      guesses_.push_back(guess);
    }
  }

  // The first guess within [begin, end), cut to that range.
  std::optional<Guess> FirstIn(uint64_t begin, uint64_t end) const {
    const auto ends_before = [&](const Guess& guess) { return guess.end <= begin; };
    const auto first = std::partition_point(guesses_.begin(), guesses_.end(), ends_before);
    if (first == guesses_.end() || first->begin >= end || begin >= end) return std::nullopt;
    return Guess{std::max(first->begin, begin), std::min(first->end, end), first->cause};
  }

  void ForgetBefore(uint64_t offset) {
    while (!guesses_.empty() && guesses_.front().end <= offset) guesses_.pop_front();
  }

  // Removes the guesses, for a layer that takes the stream's unsettled bytes.
  Guesses Take() {
    Guesses taken;
    taken.guesses_.swap(guesses_);
    return taken;
  }

  // Says that bytes may be put back into any record from now on, so that each must be accounted for by itself.
  void ExpectRestoredBytes() { restores_ = true; }

  // Whether a fast path may take records without asking about each.
  bool AllowsRuns() const { return guesses_.empty() && !restores_; }

 private:
  std::deque<Guess> guesses_;
  bool restores_ = false;
};

}  // namespace pcapmend
