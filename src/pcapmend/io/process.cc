#include "pcapmend/io/process.h"

#include <fcntl.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdint>

#include "pcapmend/io/paths.h"
#include "pcapmend/io/platform.h"

namespace pcapmend {
namespace {

// A signal handler cannot take a mutex, so a spin lock guards the list.
std::atomic_flag names_locked;
TemporaryName* first_name = nullptr;

void LockNames() {
  while (names_locked.test_and_set(std::memory_order_acquire)) sched_yield();
}

// Signals wait meanwhile, or the handler could spin on its own thread's lock.
template <typename Change>
void ChangeNames(Change change) {
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &before);
  LockNames();
  change();
  names_locked.clear(std::memory_order_release);
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
}

// Opened the wrong way round, so that using the stream still fails.
void FillClosedStandardStreams() {
  for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(descriptor, F_GETFD) < 0) open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
}

}  // namespace

void PrepareProcess() {
  FillClosedStandardStreams();
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  struct sigaction action {};
  action.sa_handler = TemporaryName::RemoveAllAndDie;
  sigfillset(&action.sa_mask);
  for (const int signal_number : {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU}) {
    struct sigaction inherited {};
    sigaction(signal_number, nullptr, &inherited);
    if (inherited.sa_handler != SIG_IGN) sigaction(signal_number, &action, nullptr);  // nohup keeps its effect
  }
}

size_t UsableProcessors() { return platform::UsableProcessors(); }

std::optional<size_t> ForegroundColumns() {
  constexpr size_t kUsualColumns = 80;
  winsize size{};
  if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) != 0) return std::nullopt;
  const pid_t foreground = tcgetpgrp(STDERR_FILENO);
  if (foreground > 0 && foreground != getpgrp()) return std::nullopt;
  return size.ws_col == 0 ? kUsualColumns : size.ws_col;
}

TemporaryName::TemporaryName(const std::string& folder)
    : path_(JoinPath(folder, ".pcapmend-" + std::to_string(platform::RandomNumber()))) {
  ChangeNames([this] {
    next_ = first_name;
    first_name = this;
  });
}

TemporaryName::~TemporaryName() {
  unlink(c_str());
  ChangeNames([this] {
    TemporaryName** link = &first_name;
    while (*link != this) link = &(*link)->next_;
    *link = next_;
  });
}

void TemporaryName::RemoveAllAndDie(int signal_number) {
  LockNames();
  for (const TemporaryName* name = first_name; name != nullptr; name = name->next_) unlink(name->c_str());
  std::signal(signal_number, SIG_DFL);
  sigset_t own;
  sigemptyset(&own);
  sigaddset(&own, signal_number);
  pthread_sigmask(SIG_UNBLOCK, &own, nullptr);
  raise(signal_number);
  _exit(128 + signal_number);  // A container's first process survives its own signal.
}

}  // namespace pcapmend
