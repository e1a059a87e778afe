#include "pcapmend/io/interrupt.h"

#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>

namespace pcapmend {
namespace {

std::atomic<bool> interrupted = false;
struct sigaction usual_action;

// The handler writes to this pipe, which wakes poll whichever thread took the signal, and however early.
std::array<int, 2> alarm_pipe = {-1, -1};

void NoteInterrupt(int /*signal_number*/) {
  const int saved_errno = errno;
  interrupted = true;
  sigaction(SIGINT, &usual_action, nullptr);
  [[maybe_unused]] const ssize_t written = write(alarm_pipe[1], "!", 1);
  errno = saved_errno;
}

}  // namespace

bool DeferInterruptWhileReading(const File& input) {
  struct stat status {};
  if (fstat(input.descriptor(), &status) != 0) return false;
  if (!S_ISFIFO(status.st_mode) && !S_ISSOCK(status.st_mode)) return false;
  sigaction(SIGINT, nullptr, &usual_action);
  if (usual_action.sa_handler == SIG_IGN) return false;  // as in a shell script's background job
  if (pipe(alarm_pipe.data()) != 0) return false;
  struct sigaction action {};
  action.sa_handler = NoteInterrupt;
  action.sa_flags = SA_RESTART;
  sigfillset(&action.sa_mask);
  return sigaction(SIGINT, &action, nullptr) == 0;
}

void ResumeInterrupt() {
  if (interrupted) raise(SIGINT);
}

bool WasInterrupted() { return interrupted; }

bool InterruptibleWait::UntilReadable(const File& input) {
  std::array<pollfd, 2> watched = {{{input.descriptor(), POLLIN, 0}, {alarm_pipe[0], POLLIN, 0}}};
  while (true) {
    const auto now = std::chrono::steady_clock::now();
    if (interrupted && !deadline_) deadline_ = now + kInterruptGrace;
    int timeout_ms = -1;
    if (deadline_) {
      if (now >= *deadline_) return false;
      timeout_ms = static_cast<int>(std::chrono::ceil<std::chrono::milliseconds>(*deadline_ - now).count());
      watched[1].fd = -1;
    }
    const int ready = poll(watched.data(), watched.size(), timeout_ms);
    if (ready < 0 && errno != EINTR) return true;  // The read will give the reason.
    if (ready > 0 && watched[0].revents != 0) return true;
  }
}

}  // namespace pcapmend
