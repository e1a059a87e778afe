#include "pcapmend/engine/pipeline.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "pcapmend/engine/engine.h"
#include "pcapmend/unwrap/decompressor.h"

namespace pcapmend {
namespace {

// A capture gets compressed twice by accident, as when a transfer compresses a .gz. More is an attack.
constexpr size_t kMaxLayers = 4;

// `zstd --long` and `zstd --ultra -22` need 128 MiB, `xz -9` needs 64. All layers together stay well under 512 MiB.
constexpr uint64_t kMaxOuterWindowBytes = 128 * kMiB;
constexpr uint64_t kMaxInnerWindowBytes = 64 * kMiB;

// Settings::max_ratio applies once a layer has put out this much: a small capture of one repeated packet is no bomb.
constexpr uint64_t kRatioFloorBytes = 256 * kMiB;

// The same where the output is another layer's input. Compressed bytes do not shrink again, and a flood of empty
// members or blocks is far slower to read than a capture.
constexpr uint64_t kNestedRatioFloorBytes = 16 * kMiB;

// Fits the processor's cache, and a whole block of zstd with room to spare, which tells that the block has ended.
constexpr size_t kPieceBytes = 192 * kKiB;

}  // namespace

// Stage n takes the output of stage n - 1. The last is the engine, and each before it undoes a layer of compression.
// The first bytes that reach the last stage either prove plain, or put one more layer in front of the engine.
class Pipeline::Stages {
 public:
  Stages(const Settings& settings, Output* output) : settings_(settings), engine_(settings, output) {}

  bool refused() const { return engine_.refused(); }

  void Feed(size_t stage, Bytes bytes) {
    while (!bytes.empty() && !refused()) {
      const Bytes piece = Slice(bytes, 0, kPieceBytes);
      std::copy(piece.begin(), piece.end(), Space(stage, piece.size()).begin());
      Commit(stage, piece.size());
      bytes = Slice(bytes, piece.size());
    }
  }

  std::span<uint8_t> Space(size_t stage, size_t size) {
    if (stage < layers_.size()) return layers_[stage]->Space(size);
    engine_space_ = engine_.Space(size);
    return engine_space_;
  }

  void Commit(size_t stage, size_t size) {
    if (size == 0 || refused()) return;
    if (stage < layers_.size()) {
      layers_[stage]->Commit(size);
      Drain(stage);
    } else if (plain_) {
      Deliver(size);
    } else {
      Sniff(engine_space_.first(size));
    }
  }

  void BeginInput(std::string name) {
    if (std::exchange(begun_, true)) {
      EndLayers();
      engine_.NextInput();
      layers_.clear();
      plain_ = false;
    }
    engine_.NameInput(std::move(name));
  }

  Report Finish() {
    EndLayers();
    return engine_.Finish();
  }

 private:
  void EndLayers() {
    for (size_t stage = 0; stage < layers_.size(); ++stage) {
      layers_[stage]->EndInput();
      Drain(stage);
    }
    plain_ = true;
    Feed(layers_.size(), std::exchange(undecided_, {}));
  }

  // `fresh` lies in the engine's space, and stays there if it is plain and the first to come.
  void Sniff(Bytes fresh) {
    if (undecided_.empty() && IsPlain(Recognize(fresh))) {
      plain_ = true;
      return Deliver(fresh.size());
    }
    undecided_.insert(undecided_.end(), fresh.begin(), fresh.end());
    const Recognition found = Recognize(undecided_);
    if (found.needs_more) return;
    const size_t stage = layers_.size();
    plain_ = IsPlain(found);
    if (!plain_) AddLayer(*found.codec);
    Feed(stage, std::exchange(undecided_, {}));
  }

  static bool IsPlain(Recognition found) { return found.codec == nullptr && !found.needs_more; }

  void AddLayer(const Codec& codec) {
    if (codec.make_decoder == nullptr) {
      plain_ = true;
      return engine_.GiveUp("it is compressed with {}, which this build cannot read: unpack it with {} -d first",
                            {codec.name, codec.name});
    }
    if (layers_.size() == kMaxLayers) {
      return engine_.Refuse(Code::kLimitLayers, "found {} inside {} layers of compression, which is the limit",
                            {codec.name, kMaxLayers});
    }
    const uint64_t window = layers_.empty() ? kMaxOuterWindowBytes : kMaxInnerWindowBytes;
    layers_.push_back(std::make_unique<Decompressor>(codec, window, engine_.log()));
  }

  void Drain(size_t stage) {
    Decompressor& layer = *layers_[stage];
    while (!refused() && layer.ready()) {
      Commit(stage + 1, layer.Step(Space(stage + 1, kPieceBytes)));
      CheckLimits(stage);
    }
  }

  void CheckLimits(size_t stage) {
    const Decompressor& layer = *layers_[stage];
    if (layer.window_too_large()) {
      engine_.Refuse(Code::kLimitWindow, "layer {} asks for a window over the limit of {} MiB",
                     {stage + 1, layer.max_window_bytes() / kMiB});
    }
    const uint64_t produced = layer.produced_bytes();
    const uint64_t consumed = layers_.front()->consumed_bytes();
    const uint64_t floor = stage + 1 < layers_.size() ? kNestedRatioFloorBytes : kRatioFloorBytes;
    if (produced > floor && (produced - 1) / consumed >= settings_.max_ratio) {
      engine_.Refuse(Code::kLimitRatio, "{} bytes have become {}, which is more than {} times as many (--max-ratio)",
                     {consumed, produced, settings_.max_ratio});
    }
  }

  // The engine gets exactly the bytes within the limit, so that what it has found by then is the same each time.
  void Deliver(size_t size) {
    const size_t allowed = std::min<uint64_t>(size, settings_.max_bytes - delivered_bytes_);
    engine_.Commit(allowed);
    delivered_bytes_ += allowed;
    if (allowed < size) {
      engine_.Refuse(Code::kLimitBytes, "the capture goes on past {} bytes (--max-bytes)", {settings_.max_bytes});
    }
  }

  const Settings& settings_;
  Engine engine_;
  std::vector<std::unique_ptr<Decompressor>> layers_;
  std::span<uint8_t> engine_space_;
  Buffer undecided_;    // first bytes of the last stage, too few to tell whether they are compressed
  bool plain_ = false;  // whether they proved not to be
  bool begun_ = false;
  uint64_t delivered_bytes_ = 0;
};

Pipeline::Pipeline(const Settings& settings, Output* output)
    : policy_(settings), stages_(std::make_unique<Stages>(settings, output)) {}
Pipeline::~Pipeline() = default;

void Pipeline::Feed(Bytes bytes) { stages_->Feed(0, bytes.first(policy_.Admit(bytes.size()))); }
std::span<uint8_t> Pipeline::Space(size_t size) { return stages_->Space(0, size); }
void Pipeline::Commit(size_t size) { stages_->Commit(0, policy_.Admit(size)); }
bool Pipeline::refused() const { return stages_->refused() || policy_.input_too_long(); }
Report Pipeline::Finish() { return policy_.Judge(stages_->Finish()); }
void Pipeline::NextInput(std::string name) { stages_->BeginInput(std::move(name)); }

}  // namespace pcapmend
