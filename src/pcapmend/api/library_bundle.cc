#include "pcapmend/api/library_bundle.h"

#include <algorithm>
#include <utility>

#include "pcapmend/api/library_run.h"
#include "pcapmend/io/paths.h"
#include "pcapmend/report/escape.h"
#include "pcapmend/report/formatted.h"

namespace pcapmend {

class LibraryBundle::CallersSource final : public Source {
 public:
  CallersSource(std::string& failure, std::string name, uint64_t size_bytes, pcapmend_reader reader, void* context)
      : failure_(failure), name_(std::move(name)), size_bytes_(size_bytes), reader_(reader), context_(context) {}

  size_t ReadAt(uint64_t offset, std::span<uint8_t> space) override {
    if (!failure_.empty() || offset >= size_bytes_ || space.empty()) return 0;
    const auto size = static_cast<size_t>(std::min<uint64_t>(space.size(), size_bytes_ - offset));
    const int result = reader_(context_, offset, space.data(), size);
    if (result == 0) return size;
    failure_ = Formatted("the reader of '%s' returned %d", Printable(name_), result);
    return 0;
  }

 private:
  std::string& failure_;
  std::string name_;
  uint64_t size_bytes_;
  pcapmend_reader reader_;
  void* context_;
};

void LibraryBundle::Add(const std::string& name, uint64_t size_bytes, pcapmend_reader reader, void* context) {
  if (is_listed_) throw LibraryRun::Misuse("files must be added before the bundle is listed");
  if (reader == nullptr) throw LibraryRun::Misuse("the file has no reader");
  bundle_.Add(name, OutputName(name, kRepairedTag, std::nullopt), size_bytes,
              [this, name, size_bytes, reader, context] {
                return std::make_shared<CallersSource>(failure_, name, size_bytes, reader, context);
              });
}

void LibraryBundle::List(unsigned flags) {
  constexpr unsigned kJoinFlags = PCAPMEND_JOIN_RELATED | PCAPMEND_JOIN_ALL;
  constexpr unsigned kKnownFlags = PCAPMEND_OPEN_ARCHIVES | PCAPMEND_SEARCH_IMAGES | kJoinFlags;
  if (std::exchange(is_listed_, true)) throw LibraryRun::Misuse("the bundle is listed already");
  if ((flags & ~kKnownFlags) != 0) throw LibraryRun::Misuse("pcapmend " PCAPMEND_VERSION " has no such flag");
  if ((flags & kJoinFlags) == kJoinFlags) throw LibraryRun::Misuse("give only one of the flags for joining");
  BundleOptions options{(flags & PCAPMEND_OPEN_ARCHIVES) != 0, (flags & PCAPMEND_SEARCH_IMAGES) != 0};
  if ((flags & PCAPMEND_JOIN_RELATED) != 0) options.joining = Joining::kRelated;
  if ((flags & PCAPMEND_JOIN_ALL) != 0) options.joining = Joining::kAll;
  bundle_.List(std::move(options));
  ThrowIfFailed();
}

Report LibraryBundle::Read(size_t index, const Settings& settings, Output* output,
                           const std::function<void()>& after_each_read) {
  Report report = bundle_.Read(index, settings, output, [&](Bytes /*bytes*/) {
    after_each_read();
    return failure_.empty();
  });
  ThrowIfFailed();
  return report;
}

void LibraryBundle::ThrowIfFailed() {
  if (failure_.empty()) return;
  bundle_.CloseSources();
  throw InputFailure(std::exchange(failure_, ""));
}

}  // namespace pcapmend
