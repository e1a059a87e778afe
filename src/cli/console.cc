#include "cli/console.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "pcapmend/io/process.h"
#include "pcapmend/report/formatted.h"
#include "pcapmend/report/units.h"

namespace pcapmend::cli {
namespace {

using std::chrono::milliseconds;

// Shorter work is over before a bar could be read.
constexpr milliseconds kBarDelay{500};
constexpr milliseconds kRefreshInterval{100};
constexpr size_t kGatheredBytes = 64 * kKiB;
constexpr std::string_view kClearLine = "\r\x1b[K";

std::string_view Environment(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

bool TakesEscapes() { return Environment("TERM") != "dumb"; }

void WriteError(std::string_view text) { File::StandardError().Write(AsBytes(text)).IgnoreError(); }

// "1.5 GiB"
std::string Size(uint64_t bytes) {
  const bool large = bytes >= kMiB * kKiB;
  const uint64_t tenths = bytes / ((large ? kMiB * kKiB : kMiB) / 10);
  return Formatted("%d.%d %s", tenths / 10, tenths % 10, large ? "GiB" : "MiB");
}

// "[#######.......] 50%  2.0 GiB of 4.0 GiB  1.5 GiB/s  1.3 s left", without the bar where the line is too narrow.
std::string ProgressLine(uint64_t done_bytes, uint64_t total_bytes, std::chrono::duration<double> spent,
                         size_t columns) {
  constexpr size_t kFigureColumns = 62;
  constexpr size_t kMaxBarColumns = 40;
  const auto done = static_cast<double>(done_bytes);
  const std::string rate = Size(static_cast<uint64_t>(done / spent.count())) + "/s";
  if (done_bytes > total_bytes) return Formatted("%s read  %s", Size(done_bytes), rate);
  const double share = done / static_cast<double>(total_bytes);
  std::string figures =
      Formatted("%d%%  %s of %s  %s  %s left", static_cast<uint64_t>(100 * share), Size(done_bytes), Size(total_bytes),
                rate, Duration(static_cast<uint64_t>(1000 * spent.count() * (1 - share) / share)));
  if (columns <= kFigureColumns) return figures;
  const size_t width = std::min(kMaxBarColumns, columns - kFigureColumns);
  const auto filled = static_cast<size_t>(share * static_cast<double>(width));
  return Formatted("[%s%s] %s", std::string(filled, '#'), std::string(width - filled, '.'), figures);
}

}  // namespace

Console::Console(File text, ColorMode color)
    : text_(std::move(text)),
      text_is_terminal_(text_.IsTerminal()),
      color_(color == ColorMode::kAlways ||
             (color == ColorMode::kAuto && text_is_terminal_ && TakesEscapes() && Environment("NO_COLOR").empty())),
      columns_(TakesEscapes() ? ForegroundColumns() : std::nullopt) {}

void Console::Print(std::string_view text) {
  const std::lock_guard lock(mutex_);
  gathered_ += text;
  if (text_is_terminal_ || gathered_.size() >= kGatheredBytes || Clock::now() - flushed_ >= kRefreshInterval) {
    FlushLocked();
  }
}

void Console::Complain(std::string_view message) {
  const std::lock_guard lock(mutex_);
  FlushLocked();
  WriteError(Formatted("pcapmend: %s\n", message));
}

void Console::StartProgress(uint64_t total_bytes) {
  total_bytes_ = total_bytes;
  started_ = Clock::now();
  next_draw_ = started_ + kBarDelay;
}

void Console::Advance(uint64_t bytes) {
  const std::lock_guard lock(mutex_);
  done_bytes_ += bytes;
  DrawLocked("");
}

void Console::ShowCompression(uint64_t done_bytes, uint64_t total_bytes) {
  const std::lock_guard lock(mutex_);
  if (done_bytes == 0) started_ = Clock::now();
  if (bar_visible_ && done_bytes == 0) next_draw_ = started_;
  done_bytes_ = done_bytes;
  total_bytes_ = total_bytes;
  DrawLocked("compressing ");
}

void Console::DrawLocked(std::string_view label) {
  if (!total_bytes_ || !columns_ || done_bytes_ == 0) return;
  const Clock::time_point now = Clock::now();
  if (now < next_draw_) return;
  next_draw_ = now + kRefreshInterval;
  const size_t room = *columns_ - std::min(*columns_, label.size());
  const std::string line = std::string(label) + ProgressLine(done_bytes_, *total_bytes_, now - started_, room);
  // A line that wrapped could not be cleared.
  WriteError(std::string(kClearLine) + line.substr(0, *columns_ - 1));
  bar_visible_ = true;
}

bool Console::ok() {
  const std::lock_guard lock(mutex_);
  return status_.ok();
}

absl::Status Console::Flush() {
  const std::lock_guard lock(mutex_);
  FlushLocked();
  return status_;
}

void Console::FlushLocked() {
  if (std::exchange(bar_visible_, false)) WriteError(kClearLine);
  if (status_.ok()) status_ = text_.Write(AsBytes(gathered_));
  gathered_.clear();
  flushed_ = Clock::now();
}

}  // namespace pcapmend::cli
