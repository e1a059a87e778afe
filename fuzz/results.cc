// Writes or checks corpus/results.tsv: what a repair makes of each file of the corpus, and of the first truth recipes.
//
// The guarantees allow many answers for a damaged input. This file holds the present ones, so that a change to recovery
// shows every input that it affects, and a change that is meant to affect none can be seen to.
#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <map>

#include "fuzz/guarantees.h"
#include "fuzz/run.h"
#include "fuzz/truth/damage.h"
#include "pcapmend/diagnostics/log.h"
#include "pcapmend/report/json.h"

namespace pcapmend::fuzz {
namespace {

namespace fs = std::filesystem;

constexpr const char* kUsage = "Usage: corpus_results check|write CORPUS\n";
constexpr uint64_t kRecipes = 400;

// The columns after the first, by the first.
using Results = std::map<std::string, std::string>;

// FNV-1a.
uint32_t Digest(Bytes bytes, uint32_t digest) {
  for (const uint8_t byte : bytes) digest = (digest ^ byte) * 16'777'619U;
  return digest;
}

// What a codec gives out before a fault, and its words for the fault, depend on the version of its library.
bool DependsOnLibraries(const Report& report) {
  return report.Find(Code::kCompressedStreamCorrupt) != nullptr || report.Find(Code::kCompressedStreamCut) != nullptr;
}

uint32_t Digest(const Outcome& outcome, uint32_t digest) {
  if (DependsOnLibraries(outcome.report)) return digest;
  for (const Buffer& file : outcome.files) digest = Digest(file, digest);
  // A new version of the program changes no result.
  std::string json = RenderJson(outcome.report);
  json.erase(json.find(PCAPMEND_VERSION), std::string_view(PCAPMEND_VERSION).size());
  return Digest(AsBytes(json), digest);
}

// The digest also covers a second run, with flags that the input's size draws.
std::string ResultOf(Bytes input) {
  const Outcome plain = RunPipeline(input, {.max_bytes = 4 * kMiB});
  const Trial trial = DrawTrial(input.size(), input.size());
  const Outcome flagged = RunPipeline(input, trial.settings, trial.sink);
  const uint32_t digest = Digest(flagged, Digest(plain, 2'166'136'261U));
  const Report& report = plain.report;
  if (DependsOnLibraries(report)) return "-";
  return Substitute("{}\t{}\t{}\t{}", {Name(report.verdict), report.packets, report.partial_packets, Hex{digest}});
}

Results RunAll(const fs::path& corpus) {
  Results results;
  for (const char* folder : {"codes", "fuzzed"}) {
    for (const fs::path& path : fs::recursive_directory_iterator(corpus / folder)) {
      if (!fs::is_regular_file(path)) continue;
      std::ifstream file(path, std::ios::binary);
      results[path.lexically_relative(corpus)] = ResultOf(Buffer(std::istreambuf_iterator<char>(file), {}));
    }
  }
  for (uint64_t number = 0; number < kRecipes; ++number) {
    const truth::Recipe recipe = truth::ReadRecipe(truth::NumberedRecipe(number), truth::Scope::kAll);
    results["recipe " + std::to_string(number)] = ResultOf(truth::Damaged(recipe, truth::MakeCapture(recipe)).bytes());
  }
  return results;
}

Results Load(const fs::path& path) {
  Results results;
  std::ifstream file(path);
  for (std::string name, rest; std::getline(file, name, '\t') && std::getline(file, rest);) results[name] = rest;
  return results;
}

int Write(const Results& results, const fs::path& path) {
  std::ofstream file(path);
  for (const auto& [name, result] : results) file << name << '\t' << result << '\n';
  return file.flush() ? 0 : 2;
}

int Check(Results results, Results recorded) {
  if (results == recorded) return 0;
  for (const auto& [name, result] : recorded) results.try_emplace(name);
  for (const auto& [name, result] : results) {
    if (result == recorded[name]) continue;
    std::printf("%s\n  recorded: %s\n  now:      %s\n", name.c_str(), recorded[name].c_str(), result.c_str());
  }
  std::printf("If these changes are meant, run: cmake --build build --target results\n");
  return 1;
}

int Main(const std::vector<std::string>& words) {
  if (words.size() != 3 || (words[1] != "check" && words[1] != "write") || !fs::is_directory(words[2])) {
    std::fputs(kUsage, stderr);
    return 2;
  }
  const fs::path path = fs::path(words[2]) / "results.tsv";
  const Results results = RunAll(words[2]);
  return words[1] == "write" ? Write(results, path) : Check(results, Load(path));
}

}  // namespace
}  // namespace pcapmend::fuzz

int main(int argc, char** argv) {
  try {
    return pcapmend::fuzz::Main({argv, std::next(argv, argc)});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "corpus_results: %s\n", error.what());
    return 2;
  }
}
