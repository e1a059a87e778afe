#include "pcapmend/engine/layer_limits.h"

#include <numeric>

namespace pcapmend {
namespace {

// A capture gets compressed twice by accident, as when a transfer compresses a .gz. More is an attack.
constexpr size_t kMaxInflatingLayers = 4;

// `zstd --long` and `zstd --ultra -22` need 128 MiB, `xz -9` needs 64. The first may be a member of a compressed
// archive. All layers together stay well under 512 MiB.
constexpr size_t kOuterLayers = 2;
constexpr uint64_t kMaxOuterWindowBytes = 128 * kMiB;
constexpr uint64_t kMaxInnerWindowBytes = 64 * kMiB;

// Beyond the first ones, each fresh start must come with this many bytes, read or put out. A writer that compresses
// each packet on its own has more.
constexpr uint64_t kFreeFreshStarts = 1024;
constexpr uint64_t kBytesPerFreshStart = 128;

// Settings::max_ratio applies once a layer has put out this much: a small capture of one repeated packet is no bomb.
constexpr uint64_t kRatioFloorBytes = 256 * kMiB;

// The same where the output is inflated again. Compressed bytes do not shrink again, and a flood of empty members or
// blocks is far slower to read than a capture.
constexpr uint64_t kNestedRatioFloorBytes = 16 * kMiB;

}  // namespace

size_t LayerLimits::InflatingLayersBefore(size_t depth) const {
  size_t count = 0;
  for (size_t i = 0; i < depth; ++i) count += static_cast<size_t>(stages_[i]->info().inflates);
  return count;
}

uint64_t LayerLimits::MaxWindowBytes(size_t depth) const {
  return InflatingLayersBefore(depth) < kOuterLayers ? kMaxOuterWindowBytes : kMaxInnerWindowBytes;
}

bool LayerLimits::CheckRoomFor(const LayerInfo& layer) {
  if (layer.inflates && InflatingLayersBefore(stages_.size()) == kMaxInflatingLayers) {
    engine_.Refuse(Code::kLimitLayers, "found {} inside {} layers of compression, which is the limit",
                   {layer.name, kMaxInflatingLayers});
    return false;
  }
  if (stages_.size() == kMaxLayers) {
    engine_.Refuse(Code::kLimitLayers, "found {} inside {} layers, which is the limit", {layer.name, kMaxLayers});
    return false;
  }
  return true;
}

void LayerLimits::CheckStep(size_t depth, const LayerStep& step, uint64_t output_bytes) {
  const Stage& stage = *stages_[depth];
  if (step.status == LayerStep::Status::kWindowTooLarge) {
    engine_.Refuse(Code::kLimitWindow, "layer {} asks for a window over the limit of {} MiB",
                   {depth + 1, MaxWindowBytes(depth) / kMiB});
  }
  if (step.starts_afresh) CheckFreshStart();
  if (stage.info().inflates || step.fills_hole) {
    inflated_bytes_[depth] += output_bytes;
    CheckRatio(depth);
  } else if (stage.info().has_members && stage.input.position() > settings_.max_bytes) {
    engine_.RefuseSize();  // its headers and padding may never reach the engine
  }
}

void LayerLimits::CheckSkipped(uint64_t bytes) {
  skipped_bytes_ += bytes;
  if (skipped_bytes_ > settings_.max_bytes) engine_.RefuseSize();
}

// By the outermost decompressor or archive. How far those before it have read may depend on chunking.
uint64_t LayerLimits::StoredBytesRead() const {
  for (const std::unique_ptr<Stage>& stage : stages_) {
    const bool steps_evenly = stage->info().inflates || stage->info().has_members;
    if (steps_evenly) return stage->input.position() + stage->layer->held_bytes();
  }
  return 0;
}

void LayerLimits::CheckFreshStart() {
  const uint64_t bytes = std::accumulate(inflated_bytes_.begin(), inflated_bytes_.end(), StoredBytesRead());
  if (++fresh_starts_ <= kFreeFreshStarts + bytes / kBytesPerFreshStart) return;
  engine_.Refuse(Code::kLimitLayers, "found {} compressed streams or form fields, with under {} bytes for each",
                 {fresh_starts_, kBytesPerFreshStart});
}

void LayerLimits::CheckRatio(size_t depth) {
  const uint64_t produced = inflated_bytes_[depth];
  if (produced <= kNestedRatioFloorBytes) return;
  const bool inflated_again = InflatingLayersBefore(stages_.size()) > InflatingLayersBefore(depth + 1);
  if (!inflated_again && produced <= kRatioFloorBytes) return;
  const uint64_t consumed = std::max<uint64_t>(StoredBytesRead(), 1);
  if ((produced - 1) / consumed < settings_.max_ratio) return;
  engine_.Refuse(Code::kLimitRatio, "{} bytes became {}, which is more than {} times as many (--max-ratio)",
                 {consumed, produced, settings_.max_ratio});
}

}  // namespace pcapmend
