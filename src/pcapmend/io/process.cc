#include "pcapmend/io/process.h"

#include <atomic>
#include <thread>

#include "pcapmend/io/paths.h"
#include "pcapmend/io/platform.h"

namespace pcapmend {
namespace {

// A signal handler cannot take a mutex, so a spin lock guards the list.
std::atomic_flag names_locked;
TemporaryName* first_name = nullptr;

void LockNames() {
  while (names_locked.test_and_set(std::memory_order_acquire)) std::this_thread::yield();
}

// Signals wait meanwhile, or the handler could spin on its own thread's lock.
void ChangeNames(absl::FunctionRef<void()> change) {
  platform::WithoutSignals([&] {
    LockNames();
    change();
    names_locked.clear(std::memory_order_release);
  });
}

}  // namespace

void PrepareProcess() { platform::Prepare(TemporaryName::RemoveAll); }

TemporaryName::TemporaryName(const std::string& folder)
    : path_(JoinPath(folder, ".pcapmend-" + std::to_string(platform::RandomNumber()))) {
  ChangeNames([this] {
    next_ = first_name;
    first_name = this;
  });
}

TemporaryName::~TemporaryName() {
  platform::Remove(path_);
  ChangeNames([this] {
    TemporaryName** link = &first_name;
    while (*link != this) link = &(*link)->next_;
    *link = next_;
  });
}

void TemporaryName::RemoveAll() {
  LockNames();
  for (const TemporaryName* name = first_name; name != nullptr; name = name->next_) platform::Remove(name->path_);
}

}  // namespace pcapmend
