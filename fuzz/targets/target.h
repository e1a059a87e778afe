// The fuzz targets. One program holds them all: fuzzer.cc makes it a harness for an engine, and replay.cc a command.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "fuzz/guarantees.h"

namespace pcapmend::fuzz {

struct Input {
  Bytes bytes;
  bool thorough = false;  // the costly comparisons are made too

  // Draws from the last bytes alone, so that a mutant or a minimised input mostly keeps its choices.
  uint64_t Seed() const;
};

struct Target {
  std::string_view name;  // without an underscore

  // Returns what is broken, or nothing.
  std::function<std::string(const Input&)> probe;

  // Makes the first inputs. Without it they are the files of corpus/, and the mutator of captures changes them.
  std::function<std::vector<Buffer>()> seeds;

  size_t max_bytes = kKiB;
};

std::vector<Target> AllTargets();

// Throws std::invalid_argument where there is none of that name.
Target FindTarget(std::string_view name);

// Aborts where the target finds a fault. An input that is not `thorough` may still draw the costly comparisons.
void Try(const Target& target, Bytes bytes, bool thorough);

// Runs `check` under the trial that the input chooses, and names that trial after a fault.
std::string UnderTrial(const Input& input, std::string (*check)(Bytes input, const Trial& trial));

// What AllTargets is made of, each in the file of its name.
std::vector<Target> LayerTargets();
Target OptionsTarget();
Target SearchTarget();
Target EscapeTarget();
Target OwnReportTarget();
Target TruthTarget();
std::string ApiFault(Bytes input, const Trial& trial);
std::string WiretapDisagreement(Bytes input, const Trial& trial);

}  // namespace pcapmend::fuzz
