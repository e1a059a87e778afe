// The limits on the layers of one input, against bombs.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "pcapmend/engine/engine.h"
#include "pcapmend/engine/stage.h"
#include "pcapmend/unwrap/choice.h"

namespace pcapmend {

// Each check refuses the input through the engine.
class LayerLimits {
 public:
  // All arguments outlive the limits.
  LayerLimits(const Settings& settings, const Stages& stages, Engine& engine)
      : settings_(settings), stages_(stages), engine_(engine) {}

  // The largest window of a decompressor at this depth.
  uint64_t MaxWindowBytes(size_t depth) const;

  // Returns whether one more layer may be added.
  bool CheckRoomFor(const LayerInfo& layer);

  // After a step of the stage at `depth`, once the stages after it have taken its output.
  void CheckStep(size_t depth, const LayerStep& step, uint64_t output_bytes);

  // For bytes of a member that is no capture.
  void CheckSkipped(uint64_t bytes);

  void StartInput() {
    inflated_bytes_ = {};
    fresh_starts_ = 0;
  }

 private:
  size_t InflatingLayersBefore(size_t depth) const;
  uint64_t StoredBytesRead() const;
  void CheckRatio(size_t depth);
  void CheckFreshStart();

  const Settings& settings_;
  const Stages& stages_;
  Engine& engine_;
  std::array<uint64_t, kMaxLayers> inflated_bytes_{};  // by depth, over all members
  uint64_t skipped_bytes_ = 0;
  uint64_t fresh_starts_ = 0;
};

}  // namespace pcapmend
