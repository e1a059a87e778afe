// Fails each allocation of a run of the C API in turn, once and for good. Each run must end in
// PCAPMEND_ERROR_MEMORY with no file, or give the usual result. AddressSanitizer finds what such a run leaks.
#include <pcapmend/pcapmend.h>

#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <new>
#include <optional>
#include <string>

#include "support/capture.h"
#include "support/compress.h"

namespace {

// Allocations are counted from 1, and those in [first, last] fail.
struct Failures {
  size_t first = SIZE_MAX;
  size_t last = SIZE_MAX;
  size_t count = 0;

  bool Next() { return ++count >= first && count <= last; }
} failures;

}  // namespace

// A sanitizer owns malloc. Without one, replacing that reaches the allocations of the C libraries too.
#if defined(PCAPMEND_SANITIZED) || !defined(__GLIBC__)
void* operator new(size_t size, const std::nothrow_t& /*tag*/) noexcept {
  return failures.Next() ? nullptr : std::malloc(size);
}
void* operator new(size_t size) {
  if (void* memory = operator new(size, std::nothrow)) return memory;
  throw std::bad_alloc();
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, size_t /*size*/) noexcept { std::free(memory); }
#else
#pragma GCC visibility push(default)
extern "C" {
void* __libc_malloc(size_t size);
void* __libc_calloc(size_t count, size_t size);
void* malloc(size_t size) noexcept { return failures.Next() ? nullptr : __libc_malloc(size); }
void* calloc(size_t count, size_t size) noexcept { return failures.Next() ? nullptr : __libc_calloc(count, size); }
}
#pragma GCC visibility pop
#endif

namespace pcapmend::test {
namespace {

struct Case {
  const char* name;
  Buffer input;
  std::string path;  // of the output; empty for memory
};

struct Attempt {
  pcapmend_status status = PCAPMEND_OK;
  std::optional<std::string> result;  // the reports and the bytes, unless a report could not be rendered
  bool left_file = false;
  size_t allocations = 0;
};

Attempt Try(const Case& tried, const std::string& folder, Failures planned) {
  failures = planned;
  pcapmend_run* run = pcapmend_new("a name too long to be stored in place");
  pcapmend_set(run, PCAPMEND_ALLOW_LINKTYPE, kLinkEthernet);
  pcapmend_set(run, PCAPMEND_ANNOTATE, 1);
  tried.path.empty() ? pcapmend_write_to_memory(run) : pcapmend_write_to_file(run, tried.path.c_str(), 0);
  pcapmend_feed(run, tried.input.data(), tried.input.size());
  Attempt attempt = {.status = pcapmend_finish(run)};
  const char* json = pcapmend_get_report(run, PCAPMEND_JSON);
  const char* text = pcapmend_get_report(run, PCAPMEND_TEXT);
  attempt.allocations = failures.count;
  failures = {};

  size_t size = 0;
  const uint8_t* bytes = pcapmend_get_output(run, &size);
  if (json != nullptr && text != nullptr) attempt.result = std::string(json).append(text).append(AsText({bytes, size}));
  pcapmend_free(run);
  attempt.left_file = std::filesystem::remove_all(folder) > 1;
  std::filesystem::create_directory(folder);
  return attempt;
}

bool IsSound(const Attempt& attempt, const Attempt& usual) {
  if (attempt.status != PCAPMEND_OK) {
    return attempt.status == PCAPMEND_ERROR_MEMORY && !attempt.result && !attempt.left_file;
  }
  return attempt.left_file == usual.left_file && (!attempt.result || attempt.result == usual.result);
}

bool Survives(const Case& tried, const std::string& folder) {
  const Attempt usual = Try(tried, folder, {});
  size_t errors = 0;
  for (size_t first = 1; first <= usual.allocations; ++first) {
    for (const size_t last : {first, SIZE_MAX}) {
      const Attempt attempt = Try(tried, folder, {first, last});
      if (attempt.status != PCAPMEND_OK) ++errors;
      if (IsSound(attempt, usual)) continue;
      std::printf("%s: status %u with allocations %zu to %zu failing\n%s\n", tried.name, attempt.status, first, last,
                  attempt.result.value_or("").c_str());
      return false;
    }
  }
  std::printf("%s: %zu allocations, and %zu runs that ended in an error\n", tried.name, usual.allocations, errors);
  return usual.result && errors > 0;
}

bool SurvivesAll(const std::string& folder) {
  const Capture classic(kPcap);
  const Capture blocks(kPcapng);
  const Buffer damaged = Insert(blocks.bytes, blocks.Data(4), Noise(50)) + kPcapng.Secrets("key");
  const std::vector<Case> cases = {
      {"five formats", Gzip({}) + Zstd(Lz4(Xz(Bzip2(Cut(classic.bytes, classic.Data(9) + 1))))), ""},
      {"no header", Part(classic.bytes, classic.Start(1)), ""},
      {"line ends, to gzip", ThroughTerminal(classic.bytes), folder + "/out.gz"},
      {"damaged pcapng, to zstd", damaged, folder + "/out.zst"},
      {"no capture", Text("<html></html>\n"), folder + "/out"}};
  bool survived = true;
  for (const Case& tried : cases) survived = Survives(tried, folder) && survived;
  return survived;
}

}  // namespace
}  // namespace pcapmend::test

int main() {
  std::string folder = std::filesystem::temp_directory_path() / "pcapmend-allocation-XXXXXX";
  if (mkdtemp(folder.data()) == nullptr) return EXIT_FAILURE;
  const bool survived = pcapmend::test::SurvivesAll(folder);
  std::filesystem::remove_all(folder);
  return survived ? EXIT_SUCCESS : EXIT_FAILURE;
}
