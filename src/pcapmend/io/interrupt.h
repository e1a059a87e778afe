// Lets Ctrl-C end a live capture without losing it. Only the command calls this.
#pragma once

#include <chrono>
#include <optional>

#include "pcapmend/io/file.h"

namespace pcapmend {

// Ctrl-C reaches the whole pipeline. tcpdump then flushes its buffer and exits, which takes far less than this.
inline constexpr std::chrono::milliseconds kInterruptGrace{1000};

// If `input` is a pipe, a FIFO or a socket, makes the first SIGINT only end that input. A second one ends the process
// as before. Call it before the sandbox is shut. Returns whether it did.
bool DeferInterruptWhileReading(const File& input);

// Ends the process as that SIGINT would have. Returns if there was none.
void ResumeInterrupt();

bool WasInterrupted();

// Waits for the input of DeferInterruptWhileReading.
class InterruptibleWait {
 public:
  // Returns true once a read will not block, and false once the input is to count as ended.
  bool UntilReadable(const File& input);

 private:
  std::optional<std::chrono::steady_clock::time_point> deadline_;
};

}  // namespace pcapmend
