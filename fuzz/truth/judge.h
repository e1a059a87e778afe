// Holds a repair against the truth.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "fuzz/truth/expectation.h"

namespace pcapmend::fuzz::truth {

struct Failure {
  // Under --partial drop: junk, wrong-bytes, wrong-time, wrong-linktype, repeated, doubted. Without it: lost,
  // disordered, invented.
  std::string_view kind;
  size_t count = 0;
  std::string first;  // which packet
};

struct Judgement {
  std::vector<Failure> failures;
  size_t survivors = 0;
  size_t recovered = 0;  // of the survivors, also those that are not owed
};

// `kept` is what a repair writes, and `certified` what it writes under --partial drop.
Judgement Judge(const Expectation& expectation, const std::vector<Packet>& kept, const std::vector<Packet>& certified);

// A recipe, carried out and repaired.
struct Experiment {
  Experiment(Bytes recipe_bytes, Scope scope);
  Experiment(const Experiment&) = delete;

  // The failures, the damage and the capture, on one line.
  std::string Describe() const;

  Recipe recipe;
  Capture capture = MakeCapture(recipe);
  Damaged damaged{recipe, capture};
  Expectation expectation = Expect(recipe, capture, damaged);
  Judgement judgement;
};

}  // namespace pcapmend::fuzz::truth
