// Google Benchmark over the engine alone: no process, no system call. Each file that is named on the command line is
// checked and repaired from memory, with the fast paths and with their plain twins. tools/bench --inner-loops runs it.
#include <benchmark/benchmark.h>

#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>
#include <string>
#include <vector>

#include "pcapmend/engine/pipeline.h"

namespace pcapmend {
namespace {

// A piece of this size stays in the cache, as one that was just read from a file does.
constexpr size_t kChunkBytes = 128 * kKiB;

class DiscardingOutput : public Output {
 public:
  void Write(Bytes bytes, std::optional<uint64_t> /*source_offset*/) override { benchmark::DoNotOptimize(bytes); }
  bool IsStream() const override { return true; }
  void Patch(uint64_t /*offset*/, Bytes /*bytes*/) override {}
  void ReadBack(const std::function<bool(Bytes)>& /*take*/) override {}
  void Rewrite(const std::function<void(Bytes)>& /*replay*/) override {}
  Output* Another(uint16_t /*linktype*/) override { return nullptr; }
};

std::vector<std::string>& Inputs() {
  static std::vector<std::string> inputs;
  return inputs;
}

void Run(benchmark::State& state) {
  const Bytes input = AsBytes(Inputs()[static_cast<size_t>(state.range(0))]);
  const bool repair = state.range(1) != 0;
  const Settings settings = {.fast_paths = state.range(2) != 0};
  DiscardingOutput output;
  for ([[maybe_unused]] const auto iteration : state) {
    Pipeline engine(settings, repair ? &output : nullptr);
    for (size_t at = 0; at < input.size(); at += kChunkBytes) engine.Feed(Slice(input, at, kChunkBytes));
    const Report report = engine.Finish();
    if (!HasOutput(report.verdict)) return state.SkipWithError("the input was not read to its end");
    state.counters["packets"] = static_cast<double>(report.packets);
  }
  state.SetBytesProcessed(state.iterations() * static_cast<int64_t>(input.size()));
}

bool Register(const std::filesystem::path& path) {
  std::ostringstream content;
  if (!(content << std::ifstream(path, std::ios::binary).rdbuf())) return false;
  benchmark::RegisterBenchmark(path.filename().c_str(), &Run)
      ->ArgNames({"input", "repair", "fast"})
      ->ArgsProduct({{std::ssize(Inputs())}, {0, 1}, {1, 0}})
      ->Unit(benchmark::kMillisecond);
  Inputs().push_back(content.str());
  return true;
}

}  // namespace
}  // namespace pcapmend

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  for (const char* path : std::span(argv, static_cast<size_t>(argc)).subspan(1)) {
    if (pcapmend::Register(path)) continue;
    std::cerr << "cannot read " << path << '\n';
    return 1;
  }
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
