#include "pcapmend/engine/engine.h"

#include <utility>

namespace pcapmend {

Engine::Engine(const Settings& settings, Output* output, LateLayers& layers, Log& log)
    : settings_(settings),
      log_(log),
      writes_(output != nullptr && output->KeepsBytes()),
      repairer_(settings, output, log),
      driver_(settings, stream_.window, stream_.guesses, layers, log, repairer_) {}

void Engine::Run() {
  has_read_ = true;
  if (stream_.window.end() > settings_.max_bytes) {
    RunUpToLimit();
  } else {
    RunDriver();
  }
}

void Engine::RunDriver() {
  log_.Follow(&stream_.window);
  driver_.Run();
  log_.Follow(nullptr);
  stream_.guesses.ForgetBefore(stream_.position());
  log_.ledger().SettleBefore(stream_.position());
}

// The driver gets exactly the bytes within the limit, so that what it has found by then is the same each time.
void Engine::RunUpToLimit() {
  Window& window = stream_.window;
  const bool closed = window.closed();
  const Buffer unsettled = window.TakeBack();
  const uint64_t allowed = settings_.max_bytes - window.position();
  window.Append(Slice(unsettled, 0, allowed));
  const Bytes excess = Slice(unsettled, allowed);
  excess_ = {Buffer(excess.begin(), excess.end()), closed};
  RunDriver();
  if (excess_) RefuseSize();  // unless a late layer has taken it
}

void Engine::GiveBack(Stream& to) {
  to.window.Append(stream_.window.Arrived());
  bool closed = stream_.window.closed();
  if (const std::optional<Excess> excess = std::exchange(excess_, std::nullopt)) {
    to.window.Append(excess->bytes);
    closed = excess->closed;
  }
  to.guesses = stream_.guesses.TakeFrom(stream_.position());
  if (closed) to.window.Close();
  stream_.window.TakeBack();
}

uint64_t Engine::Discard() {
  stream_.guesses.TakeFrom(stream_.position());
  return stream_.window.TakeBack().size();
}

void Engine::Reopen() {
  Discard();
  repairer_.EndInput(stream_.position());
  if (std::exchange(has_read_, false)) driver_.Restart();
}

void Engine::Refuse(Code code, std::string_view detail, Arguments arguments) {
  if (has_read_) {
    stream_.window.StopWaiting();
    RunDriver();
  }
  // Bytes that the driver has not been given may have arrived or not, as the input was chunked.
  const uint64_t offset = has_read_ ? stream_.window.end() : stream_.position();
  log_.Refuse(code, offset, detail, arguments);
}

void Engine::RefuseSize() {
  Refuse(Code::kLimitBytes, "the capture has more than {} bytes (--max-bytes)", {settings_.max_bytes});
}

Report Engine::Finish() {
  const uint64_t capture_bytes = stream_.window.end();
  // What layers removed counts too.
  if (log_.ledger().InputBytes(capture_bytes) > settings_.max_bytes) RefuseSize();
  if (!log_.refused()) driver_.Finish();
  std::vector<WrittenFile> files;
  const bool found_capture = log_.report().format.has_value();
  if (found_capture && !log_.refused()) files = repairer_.Finish(capture_bytes);
  repairer_.Flush();
  if (writes_) log_.report().outputs = std::move(files);
  return log_.Finish(capture_bytes);
}

}  // namespace pcapmend
