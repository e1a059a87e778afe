// Separate runs of the library on separate threads. The tsan preset runs this under ThreadSanitizer.
#include <gtest/gtest.h>
#include <pcapmend/sanitizer.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <future>
#include <latch>

#include "support/capture.h"
#include "support/compress.h"

namespace pcapmend::test {
namespace {

// They reach both parsers, recovery, each decoder and each verdict.
std::vector<Buffer> Inputs() {
  const Capture classic(kPcap, Traffic{.count = 40});
  const Capture blocks(kPcapng, Traffic{.count = 40});
  return {classic.bytes,
          Part(classic.bytes, classic.Start(2)),
          ThroughTerminal(classic.bytes),
          Insert(blocks.bytes, blocks.Data(7), Noise(100)),
          Gzip(Zstd(blocks.bytes + kPcapng.Secrets("key"))),
          Lz4(Xz(Bzip2(Cut(classic.bytes, classic.Data(9))))),
          Capture(kPcap, Traffic{.count = 60}).bytes,
          Zeros(100),
          Text("no capture\n")};
}

// All reports and outputs, from each kind of output in turn.
std::string SanitizeAll(const std::vector<Buffer>& inputs, size_t thread) {
  const std::string path =
      testing::TempDir() + "pcapmend-threads-" + std::to_string(getpid()) + "-" + std::to_string(thread);
  std::string all;
  for (const Buffer& input : inputs) {
    std::array<Sanitizer, 3> sanitizers = {Sanitizer({.max_packets = 50, .annotate = true}), Sanitizer({.scrub = true}),
                                           Sanitizer({.to = PCAPMEND_PCAP})};
    auto& [to_memory, to_callback, to_file] = sanitizers;
    to_memory.WriteToMemory();
    to_callback.WriteToCallback([&](const uint8_t* bytes, size_t size) { all += AsText({bytes, size}); });
    to_file.WriteToFile(path, /*replace=*/true);
    for (Sanitizer& sanitizer : sanitizers) sanitizer.Feed(input.data(), input.size());
    all += to_memory.Finish().json;
    all += to_memory.output();
    all += to_callback.Finish().text;
    all += std::to_string(to_file.Finish().packets);
  }
  std::remove(path.c_str());
  return all;
}

TEST(Threads, SeparateRunsGiveWhatOneAloneGives) {
  constexpr size_t kThreads = 8;
  const std::vector<Buffer> inputs = Inputs();
  std::latch start(kThreads);
  std::vector<std::future<std::string>> results;
  for (size_t thread = 0; thread < kThreads; ++thread) {
    results.push_back(std::async(std::launch::async, [&, thread] {
      start.arrive_and_wait();
      return SanitizeAll(inputs, thread);
    }));
  }
  for (const std::future<std::string>& result : results) result.wait();

  // Only now, so that the threads are the first to reach whatever is set up on first use.
  const std::string alone = SanitizeAll(inputs, kThreads);
  for (std::future<std::string>& result : results) EXPECT_TRUE(result.get() == alone);
}

}  // namespace
}  // namespace pcapmend::test
