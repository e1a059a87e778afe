// The input is a recipe for a capture and its damage, so the right repair is known. See truth/recipe.h.
#include "fuzz/targets/target.h"
#include "fuzz/truth/judge.h"

namespace pcapmend::fuzz {

std::string Probe(Bytes input) {
  const truth::Experiment experiment(input, truth::Scope::kAll);
  return experiment.judgement.failures.empty() ? "" : experiment.Describe();
}

}  // namespace pcapmend::fuzz
