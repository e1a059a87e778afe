// Runs seeded recipes without a fuzzing engine, and tallies what fails.
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <map>
#include <set>

#include "fuzz/truth/judge.h"

namespace pcapmend::fuzz::truth {
namespace {

constexpr const char* kUsage = R"(Usage: truth_survey [--ordinary] COUNT [FIRST [reduce]]
       truth_survey [--ordinary] show RECIPE [PREFIX]

The first form runs COUNT recipes, numbered from FIRST (default 0). It prints a line for each that fails, then a tally.
With `reduce`, each is first made as plain as it can be while it still fails in the same way.
The second form runs one RECIPE: a number, or what a line starts with. With PREFIX it writes PREFIX.original,
PREFIX.damaged and PREFIX.recipe. The truth target takes the last. With --ordinary, recipes describe only
ordinary captures: IP under a common link header, with a running clock and true lengths.

A line reads: RECIPE failure count (first packet) | fault -lost+new bytes at offset (place) | capture
#N counts the packets of the original, and offsets its bytes. The status is 1 where a recipe fails.
)";

// Of the running recipe, for the message after a crash.
std::string running;

void OnCrash(int signal) {
  const bool told = write(STDERR_FILENO, running.data(), running.size()) > 0;
  _exit(told ? 128 + signal : 1);
}

bool FailsWith(Bytes recipe, Scope scope, std::string_view kind) {
  running = "\ncrash in " + NameOf(recipe) + "\n";
  const std::vector<Failure> failures = Experiment(recipe, scope).judgement.failures;
  return std::any_of(failures.begin(), failures.end(), [&](const Failure& failure) { return failure.kind == kind; });
}

Buffer Reduce(Buffer recipe, Scope scope, std::string_view kind) {
  for (int pass = 0; pass < 2; ++pass) {
    for (size_t at = 0; at < recipe.size(); ++at) {
      Buffer plainer = recipe;
      plainer[at] = 0;
      const bool is_same = ReadRecipe(plainer, scope) == ReadRecipe(recipe, scope);
      if (is_same || FailsWith(plainer, scope, kind)) recipe = plainer;
    }
  }
  return recipe;
}

class Tally {
 public:
  void Add(const Experiment& experiment) {
    const std::vector<std::string_view>& kinds = experiment.damaged.kinds();
    std::string_view damage = kinds.empty() ? "undamaged" : kinds.front();
    if (kinds.size() > 1) damage = "several";
    for (Row* row : {&rows_[damage], &total_}) {
      ++row->recipes;
      row->failed += experiment.judgement.failures.empty() ? 0U : 1U;
      row->survivors += experiment.judgement.survivors;
      row->recovered += experiment.judgement.recovered;
      for (const Failure& failure : experiment.judgement.failures) ++row->failures[failure.kind];
    }
    for (size_t i = 0; i < exceptions_.size(); ++i) exceptions_[i] += experiment.expectation.exceptions[i];
  }

  bool failed() const { return total_.failed != 0; }

  void Print() const {
    std::printf("\n%-22s %7s %6s %9s  recipes by failure\n", "damage", "recipes", "failed", "recovered");
    for (const auto& [damage, row] : rows_) Print(damage, row);
    Print("all", total_);
    std::printf("\nPackets under an exception, beside %zu survivors:", total_.survivors);
    for (size_t i = 0; i < exceptions_.size(); ++i) std::printf(" %s %zu", kExceptionNames[i].data(), exceptions_[i]);
    std::printf("\n");
  }

 private:
  struct Row {
    size_t recipes = 0;
    size_t failed = 0;
    size_t survivors = 0;
    size_t recovered = 0;
    std::map<std::string_view, size_t> failures;
  };

  static void Print(std::string_view damage, const Row& row) {
    const size_t share = row.survivors == 0 ? 10'000 : row.recovered * 10'000 / row.survivors;
    std::printf("%-22s %7zu %6zu %5zu.%02zu%% ", damage.data(), row.recipes, row.failed, share / 100, share % 100);
    for (const auto& [kind, count] : row.failures) std::printf(" %s %zu", kind.data(), count);
    std::printf("\n");
  }

  std::map<std::string_view, Row> rows_;
  Row total_;
  std::array<size_t, kExceptionNames.size()> exceptions_{};
};

int Survey(Scope scope, uint64_t count, uint64_t first, bool reduce) {
  Tally tally;
  for (uint64_t number = first; number < first + count; ++number) {
    running = "\ncrash in " + std::to_string(number) + "\n";
    const Experiment experiment(NumberedRecipe(number), scope);
    tally.Add(experiment);
    if (experiment.judgement.failures.empty()) continue;
    if (reduce) {
      const Buffer plain = Reduce(NumberedRecipe(number), scope, experiment.judgement.failures.front().kind);
      std::printf("%s %s\n", NameOf(plain).c_str(), Experiment(plain, scope).Describe().c_str());
    } else {
      std::printf("%s %s\n", std::to_string(number).c_str(), experiment.Describe().c_str());
    }
    std::fflush(stdout);
  }
  tally.Print();
  return tally.failed() ? 1 : 0;
}

void Save(const std::string& path, Bytes bytes) {
  std::ofstream file(path, std::ios::binary);
  if (!(file << AsText(bytes)).flush()) throw std::runtime_error("cannot write " + path);
}

int Show(Scope scope, const Buffer& recipe, const std::string& prefix) {
  if (!prefix.empty()) {
    // Before the repair, which may crash.
    const Capture capture = MakeCapture(ReadRecipe(recipe, scope));
    Save(prefix + ".recipe", recipe);
    Save(prefix + ".original", capture.bytes);
    Save(prefix + ".damaged", Damaged(ReadRecipe(recipe, scope), capture).bytes());
  }
  const Experiment experiment(recipe, scope);
  std::printf("%s %s\n", NameOf(recipe).c_str(), experiment.Describe().c_str());
  return experiment.judgement.failures.empty() ? 0 : 1;
}

int Main(std::vector<std::string> words) {
  const Scope scope = std::erase(words, "--ordinary") != 0 ? Scope::kOrdinary : Scope::kAll;
  words.resize(4);
  if (words[1] == "show") return Show(scope, RecipeNamed(words[2]), words[3]);
  if (!words[3].empty() && words[3] != "reduce") throw std::invalid_argument(words[3]);
  for (const int signal : {SIGABRT, SIGSEGV, SIGILL}) std::signal(signal, OnCrash);
  return Survey(scope, std::stoull(words[1]), words[2].empty() ? 0 : std::stoull(words[2]), words[3] == "reduce");
}

}  // namespace
}  // namespace pcapmend::fuzz::truth

int main(int argc, char** argv) {
  try {
    return pcapmend::fuzz::truth::Main({argv, std::next(argv, argc)});
  } catch (const std::invalid_argument&) {
    std::fputs(pcapmend::fuzz::truth::kUsage, stderr);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "truth_survey: %s\n", error.what());
  }
  return 2;
}
