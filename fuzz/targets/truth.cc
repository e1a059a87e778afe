// The input is a recipe for a capture and its damage, so the right repair is known. See truth/recipe.h.
//
// If PCAPMEND_MISJUDGED names a file, a wrong repair is listed there and the campaign goes on. A crash still ends it.
#include <cstdlib>
#include <fstream>

#include "fuzz/targets/target.h"
#include "fuzz/truth/judge.h"

namespace pcapmend::fuzz {

std::string Probe(Bytes input) {
  const truth::Experiment experiment(input, truth::Scope::kAll);
  if (experiment.judgement.failures.empty()) return "";
  std::string line = truth::NameOf(input) + " " + experiment.Describe();
  const char* list_path = std::getenv("PCAPMEND_MISJUDGED");
  if (list_path == nullptr) return line;
  std::ofstream list(list_path, std::ios::app);
  list << line + "\n" << std::flush;
  return list ? "" : line;
}

}  // namespace pcapmend::fuzz
