#include "pcapmend/engine/engine.h"

#include "pcapmend/engine/driver.h"
#include "pcapmend/repair/repairer.h"

namespace pcapmend {

struct Engine::Parts {
  Parts(const Settings& settings, Output* output)
      : log(settings.max_places, settings.charts),
        repairer(settings, output, log),
        reader(settings, log, repairer),
        writes(output != nullptr) {}

  Log log;
  Repairer repairer;
  Driver reader;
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

std::span<uint8_t> Engine::Space(size_t size) { return parts_->reader.Space(size); }

void Engine::Commit(size_t size) {
  if (refused()) return;
  parts_->input_bytes += size;
  parts_->reader.Commit(size);
  parts_->repairer.Flush();
}

bool Engine::refused() const { return parts_->log.refused(); }

void Engine::Refuse(Code code, std::string_view detail, Arguments arguments) {
  if (!refused()) parts_->reader.CatchUp();
  parts_->repairer.Flush();
  parts_->log.Refuse(code, parts_->input_bytes, detail, arguments);
}

Log& Engine::log() { return parts_->log; }

Report Engine::Finish() {
  if (!refused()) parts_->reader.Finish();
  std::vector<WrittenFile> files = parts_->repairer.Finish();
  parts_->repairer.Flush();
  if (parts_->writes) parts_->log.report().outputs = std::move(files);
  return parts_->log.Finish(parts_->input_bytes);
}

}  // namespace pcapmend
