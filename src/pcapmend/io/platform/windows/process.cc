#include "pcapmend/io/process.h"

#include <algorithm>
#include <random>
#include <thread>

#include "pcapmend/io/platform.h"
#include "pcapmend/io/platform/windows/win32.h"
#include "pcapmend/io/sandbox.h"

namespace pcapmend {
namespace {

void (*last_work)() = nullptr;

// Runs on a thread of its own, for Ctrl-C and for a window that is closed.
BOOL WINAPI CleanUpAndDie(DWORD /*event*/) {
  last_work();
  ExitProcess(STATUS_CONTROL_C_EXIT);
}

// For colours and the progress bar.
void AllowEscapes(DWORD stream) {
  const HANDLE console = GetStdHandle(stream);
  DWORD mode = 0;
  if (GetConsoleMode(console, &mode)) SetConsoleMode(console, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING);
}

}  // namespace

Sandbox EnterSandbox(const SandboxPolicy& /*policy*/) { return {.shortfall = "there is none on Windows"}; }

size_t UsableProcessors() { return std::max(std::thread::hardware_concurrency(), 1U); }

std::optional<size_t> ForegroundColumns() {
  CONSOLE_SCREEN_BUFFER_INFO screen{};
  if (!GetConsoleScreenBufferInfo(GetStdHandle(STD_ERROR_HANDLE), &screen)) return std::nullopt;
  return screen.srWindow.Right - screen.srWindow.Left + 1;
}

namespace platform {

void Prepare(void (*clean_up)()) {
  last_work = clean_up;
  SetConsoleCtrlHandler(CleanUpAndDie, TRUE);
  AllowEscapes(STD_OUTPUT_HANDLE);
  AllowEscapes(STD_ERROR_HANDLE);
}

void WithoutSignals(absl::FunctionRef<void()> work) { work(); }

uint64_t RandomNumber() {
  std::random_device device;
  return std::uniform_int_distribution<uint64_t>()(device);
}

}  // namespace platform
}  // namespace pcapmend
