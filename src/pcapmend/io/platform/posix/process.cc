#include "pcapmend/io/process.h"

#include <fcntl.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <csignal>

#include "pcapmend/io/platform.h"

namespace pcapmend {
namespace {

void (*last_work)() = nullptr;

void CleanUpAndDie(int signal_number) {
  last_work();
  std::signal(signal_number, SIG_DFL);
  sigset_t own;
  sigemptyset(&own);
  sigaddset(&own, signal_number);
  pthread_sigmask(SIG_UNBLOCK, &own, nullptr);
  raise(signal_number);
  _exit(128 + signal_number);  // A container's first process survives its own signal.
}

// Opened the wrong way round, so that using the stream still fails.
void FillClosedStandardStreams() {
  for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(descriptor, F_GETFD) < 0) open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
}

}  // namespace

std::vector<std::string> CommandLine(int argc, char** argv) { return {argv, argv + argc}; }

// The shell has done it.
std::vector<std::string> ExpandWildcards(const std::string& word) { return {word}; }

void KeepWindowOpen() {}

std::optional<size_t> ForegroundColumns() {
  constexpr size_t kUsualColumns = 80;
  winsize size{};
  if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) != 0) return std::nullopt;
  const pid_t foreground = tcgetpgrp(STDERR_FILENO);
  if (foreground > 0 && foreground != getpgrp()) return std::nullopt;
  return size.ws_col == 0 ? kUsualColumns : size.ws_col;
}

namespace platform {

void Prepare(void (*clean_up)()) {
  FillClosedStandardStreams();
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  last_work = clean_up;
  struct sigaction action {};
  action.sa_handler = CleanUpAndDie;
  sigfillset(&action.sa_mask);
  for (const int signal_number : {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU}) {
    struct sigaction inherited {};
    sigaction(signal_number, nullptr, &inherited);
    if (inherited.sa_handler != SIG_IGN) sigaction(signal_number, &action, nullptr);  // nohup keeps its effect
  }
}

void WithoutSignals(absl::FunctionRef<void()> work) {
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &before);
  work();
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
}

}  // namespace platform
}  // namespace pcapmend
