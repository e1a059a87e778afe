#include "fuzz/targets/target.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>

#include "fuzz/mutator/random.h"

namespace pcapmend::fuzz {
namespace {

constexpr size_t kCaptureBytes = 2 * kKiB;

// One input in so many gets the costly comparisons during a campaign. All that the campaign keeps get them afterwards.
constexpr uint32_t kInputsPerThoroughOne = 16;

uint64_t Hash(Bytes bytes) {
  const ByteReader reader(bytes, ByteOrder::kLittle);
  uint64_t hash = bytes.size();
  for (size_t at = 0; at < bytes.size(); at += sizeof hash) hash = Random(hash + reader.U64(at)).Next();
  return hash;
}

Target OnCaptures(std::string_view name, std::string (*check)(Bytes, const Trial&), size_t max_bytes = kCaptureBytes) {
  return {name, [check](const Input& input) { return UnderTrial(input, check); }, nullptr, max_bytes};
}

}  // namespace

uint64_t Input::Seed() const {
  constexpr size_t kChoosingBytes = 24;
  uint64_t seed = 0;
  for (const uint8_t byte : bytes.last(std::min(bytes.size(), kChoosingBytes))) seed = Random(seed + byte).Next();
  return seed;
}

std::vector<Target> AllTargets() {
  std::vector<Target> targets = {
      OnCaptures("repair", BrokenGuarantee),
      OnCaptures("large", BrokenGuarantee, kMiB),
      OnCaptures("libpcap", LibpcapDisagreement),
#ifdef PCAPMEND_HAS_WIRETAP
      OnCaptures("wiretap", WiretapDisagreement),
#endif
      OnCaptures("api", ApiFault),
      TruthTarget(),
      SearchTarget(),
      OptionsTarget(),
      EscapeTarget(),
      OwnReportTarget(),
  };
  for (Target& layer : LayerTargets()) targets.push_back(std::move(layer));
  return targets;
}

Target FindTarget(std::string_view name) {
  for (Target& target : AllTargets()) {
    if (target.name == name) return std::move(target);
  }
  throw std::invalid_argument("there is no fuzz target " + std::string(name));
}

void Try(const Target& target, Bytes bytes, bool thorough) {
  const std::string fault = target.probe({bytes, thorough || Hash(bytes) % kInputsPerThoroughOne == 0});
  if (fault.empty()) return;
  std::fprintf(stderr, "broken guarantee: %s\n", fault.c_str());
  std::abort();
}

// An input is a plain file, which also chooses the settings and the chunks. So any capture is a seed, and a finding
// goes straight to the command.
std::string UnderTrial(const Input& input, std::string (*check)(Bytes input, const Trial& trial)) {
  Trial trial = DrawTrial(input.Seed(), input.bytes.size());
  trial.thorough = input.thorough;
  // Inputs that decompress a hundredfold would take most of a campaign, so few may grow much. Their mutants draw anew.
  const uint64_t growth = Random(Hash(input.bytes)).OneIn(64) ? 16 : 2;
  trial.settings.max_bytes = std::min<uint64_t>(trial.settings.max_bytes, growth * input.bytes.size() + 4 * kKiB);
  const std::string fault = check(input.bytes, trial);
  return fault.empty() ? fault : fault + "\n  under: " + Describe(trial);
}

}  // namespace pcapmend::fuzz

// No one input frees nearly so much. With ASan's own 256 MiB, each allocation faults in fresh pages.
// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming): ASan looks for this name
extern "C" const char* __asan_default_options() { return "quarantine_size_mb=16"; }
