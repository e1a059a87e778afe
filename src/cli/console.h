// All that the command prints: reports, errors and the progress bar.
#pragma once

#include <chrono>
#include <cstdint>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include "cli/arguments.h"
#include "pcapmend/io/file.h"

namespace pcapmend::cli {

// Keeps the three from garbling one another. Any thread may call it.
class Console {
 public:
  // Text goes to `text`, and all else to standard error. The terminal is asked here, which the sandbox would forbid.
  Console(File text, ColorMode color);

  bool color() const { return color_; }

  // Text for a pipe or a file is gathered, so that many small reports share one write.
  void Print(std::string_view text);

  // One line on standard error, behind the program's name.
  void Complain(std::string_view message);

  // Whether there is a terminal for a progress bar.
  bool can_show_progress() const { return columns_.has_value(); }

  // From now on, Advance draws a bar once the work has taken a while. `total_bytes` is 0 where it is not known.
  void StartProgress(uint64_t total_bytes);
  void Advance(uint64_t bytes);

  // Starts the bar again where `done_bytes` is 0.
  void ShowCompression(uint64_t done_bytes, uint64_t total_bytes);

  // Whether all text could be written so far.
  bool ok();

  // Writes what was gathered and removes the bar. Gives the first failure to write text.
  absl::Status Flush();

 private:
  using Clock = std::chrono::steady_clock;

  void FlushLocked();
  void DrawLocked(std::string_view label);

  File text_;
  bool text_is_terminal_;
  bool color_;
  std::optional<size_t> columns_;

  std::mutex mutex_;
  std::string gathered_;
  Clock::time_point flushed_ = Clock::now();
  absl::Status status_;

  std::optional<uint64_t> total_bytes_;  // only where there is a bar
  uint64_t done_bytes_ = 0;
  Clock::time_point started_;
  Clock::time_point next_draw_;
  bool bar_visible_ = false;
};

}  // namespace pcapmend::cli
