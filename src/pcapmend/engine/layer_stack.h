// The layers around one input, outermost first, each feeding the next and the last feeding the engine.
//
//   input -> stage 0 -> stage 1 -> ... -> engine
//
// The first bytes to reach the engine's stream either are read, or put one more stage in front of it. Where a layer
// has members, the stages after it are built anew for each. A stage takes a step only once all after it have starved,
// so that memory stays bounded and findings come in one order.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "pcapmend/engine/engine.h"
#include "pcapmend/engine/late_layers.h"
#include "pcapmend/engine/layer_limits.h"
#include "pcapmend/engine/stage.h"
#include "pcapmend/unwrap/choice.h"

namespace pcapmend {

class LayerStack final : private LateLayers {
 public:
  // Without an `output` this is a check. Both arguments outlive the stack.
  LayerStack(const Settings& settings, Output* output);

  std::span<uint8_t> Space(size_t size) { return StreamInto(0).window.Space(size); }
  void Commit(size_t size);
  bool refused() const { return log_.refused(); }

  void NameInput(std::string name);
  void StartInside(std::unique_ptr<Unwrapper> layer);
  void EndInput();
  Log& log() { return log_; }
  Report Finish() { return engine_.Finish(); }

 private:
  // What becomes of the bytes in the engine's stream.
  enum class Phase : uint8_t {
    kChoosing,  // too few have come to tell
    kReading,
    kSkipping,  // a field of a form that is no capture
    kGivenUp,   // nothing came out of a broken layer
  };

  // The state of the stream that the last stage feeds: an input, or a member.
  struct Tail {
    Phase phase = Phase::kChoosing;
    uint64_t skipped_bytes = 0;
    uint64_t packets_before = 0;
    uint64_t offset = 0;       // of its start in the engine's stream
    size_t carved_before = 0;  // listed, and not
    uint64_t carved_omitted_before = 0;
    bool is_passed_over = false;
    unsigned late_trials = 0;
    std::optional<uint64_t> tried_at;
  };

  bool TryAt(const BrokenRecord& record) override;
  bool PassOver() override;
  bool IsCorrupt() const override;

  Stream& StreamInto(size_t depth) { return depth < stages_.size() ? stages_[depth]->input : engine_.stream(); }
  Stage* Container();

  void Drain(size_t depth);
  void TakeStep(size_t depth);
  void ReportFault(Stage& stage, const LayerFault& fault);
  void StartMember(Stage& stage, LayerStep& step);
  void EndMember(size_t depth);

  void FeedTail();
  void ChooseLayer();
  void ReadWithoutLayer(const Head& head, bool whole, bool finds_capture);
  void Push(std::unique_ptr<Unwrapper> layer);

  void EndStream(size_t depth);
  void EndTail();
  void ListCarved(const Tail& tail, const Stage& container);
  void PopStage();
  void GiveUp(const Stage& stage);

  const Settings& asked_;
  Settings settings_;  // for the present input or member: it is carved only if it does not start as a capture
  Log log_;
  Engine engine_;
  Stages stages_;
  Tail tail_;
  LayerChooser chooser_;
  LayerLimits limits_;
  std::string file_;       // the present input and member, for places
  bool read_any_ = false;  // of the present input
};

}  // namespace pcapmend
