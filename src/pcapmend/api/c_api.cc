// The border of the shared library: null pointers are checked here, and exceptions end here.
#include <pcapmend/pcapmend.h>

#include <array>
#include <new>
#include <string_view>

#include "pcapmend/api/library_bundle.h"
#include "pcapmend/api/library_run.h"

using pcapmend::LibraryBundle;
using pcapmend::LibraryRun;
using pcapmend::Verdict;

static_assert(PCAPMEND_VALID == static_cast<unsigned>(Verdict::kValid) &&
              PCAPMEND_TRUNCATED == static_cast<unsigned>(Verdict::kTruncated) &&
              PCAPMEND_DAMAGED == static_cast<unsigned>(Verdict::kDamaged) &&
              PCAPMEND_EMPTY == static_cast<unsigned>(Verdict::kEmpty) &&
              PCAPMEND_NOT_A_CAPTURE == static_cast<unsigned>(Verdict::kNotACapture) &&
              PCAPMEND_REFUSED == static_cast<unsigned>(Verdict::kRefused));

struct pcapmend_run {
  LibraryRun run;
  pcapmend_status error = PCAPMEND_OK;
  std::array<char, pcapmend::kKiB> message{};  // kept without an allocation, which could fail in turn
};

struct pcapmend_bundle {
  LibraryBundle bundle;
  pcapmend_status error = PCAPMEND_OK;
  std::array<char, pcapmend::kKiB> message{};
};

namespace {

constexpr const char* kOutOfMemory = "out of memory";

template <typename Handle>
void Fail(Handle& handle, pcapmend_status error, std::string_view message) {
  handle.error = error;
  message.copy(handle.message.data(), handle.message.size() - 1);
}

template <typename Handle, typename Call>
pcapmend_status Guarded(Handle* handle, Call call) noexcept {
  if (handle == nullptr) return PCAPMEND_ERROR_MEMORY;
  try {
    if (handle->error == PCAPMEND_OK) call();
  } catch (const std::bad_alloc&) {
    Fail(*handle, PCAPMEND_ERROR_MEMORY, kOutOfMemory);
  } catch (const LibraryRun::Misuse& misuse) {
    Fail(*handle, PCAPMEND_ERROR_USAGE, misuse.what());
  } catch (const LibraryRun::OutputFailure& failure) {
    Fail(*handle, PCAPMEND_ERROR_OUTPUT, failure.what());
  } catch (const LibraryBundle::InputFailure& failure) {
    Fail(*handle, PCAPMEND_ERROR_INPUT, failure.what());
  } catch (...) {
    Fail(*handle, PCAPMEND_ERROR_OUTPUT, "a callback threw an exception");
  }
  return handle->error;
}

const pcapmend::Entry* EntryOf(const pcapmend_bundle* bundle, size_t entry) {
  return entry < pcapmend_bundle_get_count(bundle) ? bundle->bundle.entry(entry) : nullptr;
}

const char* OrEmpty(const char* text) { return text == nullptr ? "" : text; }

pcapmend::Bytes CallersBytes(const void* bytes, size_t size) {
  if (bytes == nullptr && size != 0) throw LibraryRun::Misuse("the bytes are null");
  return {static_cast<const uint8_t*>(bytes), size};
}

}  // namespace

const char* pcapmend_version() { return PCAPMEND_VERSION; }

pcapmend_run* pcapmend_new(const char* name) try {
  return new pcapmend_run{LibraryRun(OrEmpty(name))};
} catch (const std::bad_alloc&) {
  return nullptr;
}

void pcapmend_free(pcapmend_run* run) { delete run; }

pcapmend_status pcapmend_set(pcapmend_run* run, pcapmend_option option, uint64_t value) {
  return Guarded(run, [&] { run->run.Set(option, value); });
}

pcapmend_status pcapmend_set_like(pcapmend_run* run, const void* bytes, size_t size) {
  return Guarded(run, [&] { run->run.SetLike(CallersBytes(bytes, size)); });
}

pcapmend_status pcapmend_write_to_file(pcapmend_run* run, const char* path, int replace) {
  return Guarded(run, [&] { run->run.WriteToFile(OrEmpty(path), replace != 0); });
}

pcapmend_status pcapmend_write_to_memory(pcapmend_run* run) {
  return Guarded(run, [&] { run->run.WriteToMemory(); });
}

pcapmend_status pcapmend_write_to_callback(pcapmend_run* run, pcapmend_callback callback, void* context) {
  return Guarded(run, [&] { run->run.WriteToCallback(callback, context); });
}

pcapmend_status pcapmend_feed(pcapmend_run* run, const void* bytes, size_t size) {
  bool wants_more = true;
  const pcapmend_status status = Guarded(run, [&] { wants_more = run->run.Feed(CallersBytes(bytes, size)); });
  return wants_more ? status : PCAPMEND_STOP;
}

pcapmend_status pcapmend_finish(pcapmend_run* run) {
  return Guarded(run, [&] { run->run.Finish(); });
}

pcapmend_verdict pcapmend_get_verdict(const pcapmend_run* run) {
  if (run == nullptr || !run->run.report()) return PCAPMEND_REFUSED;
  return static_cast<pcapmend_verdict>(run->run.report()->verdict);
}

uint64_t pcapmend_get_packets(const pcapmend_run* run) {
  return run == nullptr || !run->run.report() ? 0 : run->run.report()->packets;
}

const char* pcapmend_get_report(pcapmend_run* run, pcapmend_report_style style) try {
  return run == nullptr ? nullptr : run->run.Rendered(style);
} catch (const std::bad_alloc&) {
  return nullptr;
}

const uint8_t* pcapmend_get_output(const pcapmend_run* run, size_t* size) {
  const pcapmend::Bytes bytes = run == nullptr ? pcapmend::Bytes() : run->run.memory();
  if (size != nullptr) *size = bytes.size();
  return bytes.data();
}

const char* pcapmend_get_error(const pcapmend_run* run) { return run == nullptr ? kOutOfMemory : run->message.data(); }

pcapmend_bundle* pcapmend_bundle_new() try { return new pcapmend_bundle; } catch (const std::bad_alloc&) {
  return nullptr;
}

void pcapmend_bundle_free(pcapmend_bundle* bundle) { delete bundle; }

pcapmend_status pcapmend_bundle_add(pcapmend_bundle* bundle, const char* name, uint64_t size, pcapmend_reader reader,
                                    void* context) {
  return Guarded(bundle, [&] { bundle->bundle.Add(OrEmpty(name), size, reader, context); });
}

pcapmend_status pcapmend_bundle_list(pcapmend_bundle* bundle, unsigned flags) {
  return Guarded(bundle, [&] { bundle->bundle.List(flags); });
}

size_t pcapmend_bundle_get_count(const pcapmend_bundle* bundle) {
  return bundle == nullptr || bundle->error != PCAPMEND_OK ? 0 : bundle->bundle.size();
}

const char* pcapmend_bundle_get_name(const pcapmend_bundle* bundle, size_t entry) {
  const pcapmend::Entry* const found = EntryOf(bundle, entry);
  return found == nullptr ? nullptr : found->name.c_str();
}

const char* pcapmend_bundle_get_output_name(const pcapmend_bundle* bundle, size_t entry) {
  const pcapmend::Entry* const found = EntryOf(bundle, entry);
  return found == nullptr ? nullptr : found->output_name.c_str();
}

const char* pcapmend_bundle_get_error(const pcapmend_bundle* bundle) {
  return bundle == nullptr ? kOutOfMemory : bundle->message.data();
}

pcapmend_status pcapmend_read_entry(pcapmend_run* run, pcapmend_bundle* bundle, size_t entry) {
  return Guarded(run, [&] {
    if (EntryOf(bundle, entry) == nullptr) throw LibraryRun::Misuse("the bundle has no such entry");
    run->run.ReadEntry(bundle->bundle, entry);
  });
}
