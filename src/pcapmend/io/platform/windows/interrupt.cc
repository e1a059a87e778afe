#include "pcapmend/io/interrupt.h"

#include <atomic>
#include <thread>

#include "pcapmend/io/platform/windows/win32.h"

namespace pcapmend {
namespace {

std::atomic<bool> interrupted = false;
std::atomic<bool> grace_is_over = false;
HANDLE live_input = nullptr;

// Each Ctrl-C gets a thread of its own. A second one is passed on, and ends the process.
BOOL WINAPI NoteInterrupt(DWORD event) {
  if (event != CTRL_C_EVENT || interrupted.exchange(true)) return FALSE;
  std::this_thread::sleep_for(kInterruptGrace);
  grace_is_over = true;
  // Windows cannot wait for a pipe without reading it, so the read is aborted. It may be just about to start.
  while (true) {
    CancelIoEx(live_input, nullptr);
    std::this_thread::sleep_for(kInterruptGrace / 10);
  }
}

}  // namespace

bool DeferInterruptWhileReading(const File& input) {
  live_input = win32::HandleOf(input.descriptor());
  return GetFileType(live_input) == FILE_TYPE_PIPE && SetConsoleCtrlHandler(NoteInterrupt, TRUE);
}

void ResumeInterrupt() {
  if (interrupted) ExitProcess(STATUS_CONTROL_C_EXIT);
}

bool WasInterrupted() { return interrupted; }

bool InterruptibleWait::UntilReadable(const File& /*input*/) { return !grace_is_over; }

}  // namespace pcapmend
