#include "pcapmend/engine/engine.h"

#include <utility>

#include "pcapmend/engine/driver.h"
#include "pcapmend/repair/repairer.h"
#include "pcapmend/unwrap/text_layer.h"

namespace pcapmend {

struct Engine::Parts final : LateLayers {
  Parts(const Settings& settings, Output* output)
      : log(settings.max_places, settings.charts),
        repairer(settings, output, log),
        driver(settings, window, guesses, *this, log, repairer),
        writes(output != nullptr) {}

  bool TryAt(const BrokenRecord& record) override {
    // Translated line ends break the framing early and often, so only the first few faults are tested for them.
    constexpr unsigned kMostTrials = 4;
    if (text || trials == kMostTrials) return false;
    const auto damage = TextDamageInRecords(window, record.framing, record.saw_line_feeds, record.trusts_checksums);
    if (window.starved()) return false;
    if (std::exchange(tried_at, window.position()) != window.position()) ++trials;
    if (damage) text.emplace(*damage, window, guesses, log);
    return damage.has_value();
  }

  void Run() {
    if (!opened) {
      if (!window.Ready()) return;
      const std::optional<TextDamage> damage = TextDamageInMagic(window);
      if (window.starved()) return;
      if (damage) text.emplace(*damage, window, guesses, log);
      opened = true;
    }
    do {
      driver.Run();
      guesses.ForgetBefore(window.position());
      log.ForgetRestoredBefore(window.position());
    } while (text && !log.refused() && text->Pump());
  }

  void EndInput() {
    if (gave_up) return;
    if (text) {
      text->Close();
    } else {
      window.Close();
    }
    Run();
    if (text && !log.refused()) text->Finish();
  }

  Window window;
  Guesses guesses;
  Log log;
  Repairer repairer;
  Driver driver;
  std::optional<TextLayer> text;
  bool opened = false;
  bool gave_up = false;
  unsigned trials = 0;
  uint64_t tried_at = UINT64_MAX;
  bool writes;
  uint64_t input_bytes = 0;
};

Engine::Engine(const Settings& settings, Output* output) : parts_(std::make_unique<Parts>(settings, output)) {}

Engine::~Engine() = default;

void Engine::Feed(Bytes bytes) {
  // In pieces, so that a caller's large chunk is never copied whole.
  constexpr size_t kPieceBytes = 128 * kKiB;
  for (size_t at = 0; at < bytes.size() && !refused(); at += kPieceBytes) {
    const Bytes piece = Slice(bytes, at, kPieceBytes);
    std::copy(piece.begin(), piece.end(), Space(piece.size()).begin());
    Commit(piece.size());
  }
}

std::span<uint8_t> Engine::Space(size_t size) {
  return parts_->text ? parts_->text->Space(size) : parts_->window.Space(size);
}

void Engine::Commit(size_t size) {
  if (refused() || parts_->gave_up) return;
  parts_->input_bytes += size;
  if (parts_->text) {
    parts_->text->Commit(size);
  } else {
    parts_->window.Commit(size);
  }
  parts_->Run();
  parts_->repairer.Flush();
}

bool Engine::refused() const { return parts_->log.refused(); }

void Engine::Refuse(Code code, std::string_view detail, Arguments arguments) {
  parts_->window.StopWaiting();
  parts_->Run();
  parts_->repairer.Flush();
  parts_->log.Refuse(code, parts_->input_bytes, detail, arguments);
}

Log& Engine::log() { return parts_->log; }

void Engine::NextInput() {
  if (refused()) return;
  parts_->EndInput();
  parts_->text.reset();
  parts_->opened = parts_->gave_up = false;
  parts_->trials = 0;
  parts_->window.TakeBack();
  parts_->driver.Restart();
}

void Engine::NameInput(std::string name) { parts_->log.EnterFile(std::move(name), parts_->window.end()); }

void Engine::GiveUp(std::string_view detail, Arguments arguments) {
  parts_->log.Add(Code::kNotACapture, Kept(parts_->window.end(), 0), detail, arguments);
  parts_->gave_up = true;
}

Report Engine::Finish() {
  if (!refused()) parts_->EndInput();
  if (!refused()) parts_->driver.Finish();
  std::vector<WrittenFile> files = parts_->repairer.Finish();
  parts_->repairer.Flush();
  if (parts_->writes) parts_->log.report().outputs = std::move(files);
  return parts_->log.Finish(parts_->input_bytes);
}

}  // namespace pcapmend
