// The fuzz targets without a fuzzing engine.
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <stdexcept>

#include "fuzz/targets/target.h"

namespace pcapmend::fuzz {
namespace {

namespace fs = std::filesystem;

constexpr const char* kUsage =
    R"(Usage: fuzz_replay TARGET PATH...   tries files and folders, with all comparisons; aborts at a fault
       fuzz_replay --seeds FOLDER    writes the seeds of each target that has its own into FOLDER/TARGET
       fuzz_replay --list            prints each target, its largest input, and whether it takes captures
)";

void Replay(const Target& target, const fs::path& path) {
  if (fs::is_directory(path)) {
    if (fs::is_empty(path)) throw std::runtime_error(path.string() + " holds no file");
    for (const fs::path& entry : fs::directory_iterator(path)) Replay(target, entry);
    return;
  }
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path.string());
  std::fprintf(stderr, "Running: %s\n", path.c_str());
  Try(target, Buffer(std::istreambuf_iterator<char>(file), {}), /*thorough=*/true);
}

void WriteSeeds(const Target& target, const fs::path& folder) {
  if (!target.seeds) return;
  fs::create_directories(folder);
  size_t number = 0;
  for (const Buffer& seed : target.seeds()) {
    std::ofstream file(folder / std::to_string(++number), std::ios::binary);
    if (!(file << AsText(seed)).flush()) throw std::runtime_error("cannot write in " + folder.string());
  }
}

void Main(const std::vector<std::string>& words) {
  if (words.size() == 1 && words[0] == "--list") {
    for (const Target& target : AllTargets()) {
      std::printf("%s %zu %s\n", std::string(target.name).c_str(), target.max_bytes, target.seeds ? "own" : "captures");
    }
  } else if (words.size() == 2 && words[0] == "--seeds") {
    for (const Target& target : AllTargets()) WriteSeeds(target, fs::path(words[1]) / target.name);
  } else if (words.size() >= 2) {
    for (const std::string& path : std::span(words).subspan(1)) Replay(FindTarget(words[0]), path);
  } else {
    throw std::invalid_argument("the command line is wrong");
  }
}

}  // namespace
}  // namespace pcapmend::fuzz

int main(int argc, char** argv) {
  try {
    pcapmend::fuzz::Main({std::next(argv), std::next(argv, argc)});
    return 0;
  } catch (const std::invalid_argument& error) {
    std::fprintf(stderr, "fuzz_replay: %s\n%s", error.what(), pcapmend::fuzz::kUsage);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "fuzz_replay: %s\n", error.what());
  }
  return 2;
}
