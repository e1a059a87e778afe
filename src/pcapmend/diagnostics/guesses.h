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
    if (touches_last && guess.cause == guesses_.back().cause) {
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

  // Removes all guesses, and returns those from `offset` on, counted from there.
  Guesses TakeFrom(uint64_t offset) {
    ForgetBefore(offset);
    Guesses taken;
    for (const Guess& guess : guesses_) {
      taken.Add({std::max(guess.begin, offset) - offset, guess.end - offset, guess.cause});
    }
    guesses_.clear();
    return taken;
  }

  // Says that the log must see each record from now on: bytes were put back.
  void ForbidRuns() { forbids_runs_ = true; }

  // Whether a fast path may take records without asking about each.
  bool AllowsRuns() const { return guesses_.empty() && !forbids_runs_; }

 private:
  std::deque<Guess> guesses_;
  bool forbids_runs_ = false;
};

}  // namespace pcapmend
