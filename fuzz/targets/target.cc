#include "fuzz/targets/target.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "fuzz/mutator/random.h"

namespace pcapmend::fuzz {
namespace {

uint64_t Hash(Bytes bytes) {
  uint64_t hash = 0;
  for (const uint8_t byte : bytes) hash = Random(hash + byte).Next();
  return hash;
}

// An input is a plain file, and its last bytes also choose the settings and the chunks. So any capture is a seed, a
// finding goes straight to the command, and a mutant or a minimised input mostly keeps its settings.
Trial TrialFor(Bytes input) {
  constexpr size_t kChoosingBytes = 24;
  Trial trial = DrawTrial(Hash(input.last(std::min(input.size(), kChoosingBytes))), input.size());
  // Inputs that decompress a hundredfold would take most of a campaign, so few may. Their mutants draw anew.
  if (!Random(Hash(input)).OneIn(64)) {
    trial.settings.max_bytes = std::min<uint64_t>(trial.settings.max_bytes, 2 * input.size() + 4 * kKiB);
  }
  return trial;
}

}  // namespace

std::string UnderTrial(Bytes input, std::string (*check)(Bytes input, const Trial& trial)) {
  const Trial trial = TrialFor(input);
  const std::string fault = check(input, trial);
  return fault.empty() ? fault : fault + "\n  under: " + Describe(trial);
}

}  // namespace pcapmend::fuzz

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string fault = pcapmend::fuzz::Probe({data, size});
  if (!fault.empty()) {
    std::fprintf(stderr, "broken guarantee: %s\n", fault.c_str());
    std::abort();
  }
  return 0;
}

// No one input frees nearly so much. With ASan's own 256 MiB, each allocation faults in fresh pages.
// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming): ASan looks for this name
extern "C" const char* __asan_default_options() { return "quarantine_size_mb=16"; }
