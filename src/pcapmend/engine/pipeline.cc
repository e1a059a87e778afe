#include "pcapmend/engine/pipeline.h"

#include <algorithm>
#include <utility>

#include "pcapmend/engine/layer_stack.h"

namespace pcapmend {

Pipeline::Pipeline(const Settings& settings, Output* output)
    : policy_(settings), stack_(std::make_unique<LayerStack>(settings, output)) {}

Pipeline::~Pipeline() = default;

void Pipeline::Feed(Bytes bytes) {
  // In pieces, so that a caller's large chunk is never copied whole.
  bytes = bytes.first(policy_.Admit(bytes.size()));
  while (!bytes.empty() && !stack_->refused()) {
    const Bytes piece = Slice(bytes, 0, kInflatedPieceBytes);
    std::copy(piece.begin(), piece.end(), Space(piece.size()).begin());
    stack_->Commit(piece.size());
    bytes = Slice(bytes, piece.size());
  }
}

std::span<uint8_t> Pipeline::Space(size_t size) { return stack_->Space(size); }

void Pipeline::Commit(size_t size) { stack_->Commit(policy_.Admit(size)); }

bool Pipeline::refused() const { return stack_->refused() || policy_.input_too_long(); }

void Pipeline::NextInput(std::string name) {
  if (std::exchange(has_input_, true)) stack_->EndInput();
  stack_->NameInput(std::move(name));
}

void Pipeline::NextInput(std::string name, std::unique_ptr<Unwrapper> layer) {
  NextInput(std::move(name));
  if (layer) stack_->StartInside(std::move(layer));
}

void Pipeline::NoteMissing(std::string_view name, std::optional<Time> start) {
  Log& log = stack_->log();
  log.AddGap(Code::kPieceMissing, Kept(log.file_offset(), 0), {latest(), start}, "{}", {name});
}

std::optional<Time> Pipeline::latest() const { return stack_->log().report().latest; }

Report Pipeline::Finish() {
  stack_->EndInput();
  return policy_.Judge(stack_->Finish());
}

}  // namespace pcapmend
