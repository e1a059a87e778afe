// Runs a fuzz target on files and folders, without a fuzzing engine.
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <iterator>

#include "fuzz/targets/target.h"

namespace {

namespace fs = std::filesystem;

// Returns the number of files.
size_t Replay(const fs::path& path) {
  size_t count = 0;
  if (fs::is_directory(path)) {
    for (const fs::path& entry : fs::directory_iterator(path)) count += Replay(entry);
    return count;
  }
  std::ifstream file(path, std::ios::binary);
  std::fprintf(stderr, "%s: %s\n", file ? "Running" : "Cannot read", path.c_str());
  const pcapmend::Buffer input(std::istreambuf_iterator<char>(file), {});
  if (file) LLVMFuzzerTestOneInput(input.data(), input.size());
  return file ? 1 : 0;
}

}  // namespace

// Aborts on a finding, and exits 1 at an argument that yields no file.
int main(int argc, char** argv) {
  for (const char* path : std::span(argv, static_cast<size_t>(argc)).subspan(1)) {
    if (Replay(path) == 0) return 1;
  }
  return 0;
}
