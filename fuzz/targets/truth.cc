// The input is a recipe for a capture and its damage, so the right repair is known. See truth/recipe.h.
//
// If PCAPMEND_MISJUDGED names a file, a wrong repair is listed there and the campaign goes on. A crash still ends it.
#include <cstdlib>
#include <fstream>

#include "fuzz/targets/target.h"
#include "fuzz/truth/judge.h"

namespace pcapmend::fuzz {
namespace {

std::string Misjudgement(const Input& input) {
  const truth::Experiment experiment(input.bytes, truth::Scope::kAll);
  if (experiment.judgement.failures.empty()) return "";
  std::string line = truth::NameOf(input.bytes) + " " + experiment.Describe();
  const char* list_path = std::getenv("PCAPMEND_MISJUDGED");
  if (list_path == nullptr) return line;
  std::ofstream list(list_path, std::ios::app);
  list << line + "\n" << std::flush;
  return list ? "" : line;
}

std::vector<Buffer> FirstRecipes() {
  std::vector<Buffer> recipes;
  while (recipes.size() < 8) recipes.push_back(truth::NumberedRecipe(recipes.size()));
  return recipes;
}

}  // namespace

Target TruthTarget() { return {"truth", Misjudgement, FirstRecipes, truth::kRecipeBytes}; }

}  // namespace pcapmend::fuzz
