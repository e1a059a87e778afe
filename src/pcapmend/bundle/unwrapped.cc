#include "pcapmend/bundle/unwrapped.h"

#include <algorithm>
#include <utility>

#include "pcapmend/unwrap/choice.h"

namespace pcapmend {
namespace {

// Enough for `zstd --long`. The layers that are open at one time are few.
constexpr uint64_t kLargestWindowBytes = 128 * kMiB;

// A tarball that was compressed twice and then sent in HTTP chunks has three.
constexpr size_t kMostPeeledLayers = 3;

// Output is kept for this long, which is more than any reader of it looks ahead.
constexpr uint64_t kKeptBytes = 2 * kMiB;

// Listing, comparing and repairing each read an archive once. More than that shows members wanted out of order.
constexpr uint64_t kPassesBeforeScratch = 4;

constexpr size_t kMostFaults = 16;

using LayerMaker = std::function<std::unique_ptr<Unwrapper>()>;

// A layer can only go forward, so for bytes further back it starts again.
class UnwrappedSource final : public Source {
 public:
  UnwrappedSource(std::shared_ptr<Source> stored, LayerMaker make_layer, std::shared_ptr<LayerHistory> history,
                  uint64_t size_bytes = UINT64_MAX)
      : stored_(std::move(stored)),
        make_layer_(std::move(make_layer)),
        history_(std::move(history)),
        size_bytes_(size_bytes) {}

  size_t ReadAt(uint64_t offset, std::span<uint8_t> space) override {
    if (offset >= size_bytes_) return 0;
    space = space.first(std::min<uint64_t>(space.size(), size_bytes_ - offset));
    if (!history_->scratch_offset && (!reader_ || offset < reader_->out().position())) {
      if (history_->decoded_bytes > kPassesBeforeScratch * history_->reached_bytes) Save();
      Restart();
    }
    if (!history_->scratch_offset) return Decode(offset, space);
    const uint64_t left_bytes = history_->reached_bytes - std::min(offset, history_->reached_bytes);
    return history_->scratch->ReadAt(*history_->scratch_offset + offset,
                                     space.first(std::min<uint64_t>(space.size(), left_bytes)));
  }

 private:
  void Restart() {
    reader_.reset();
    reader_ = std::make_unique<LayerReader>(stored_, make_layer_());
    steps_ = 0;
    verified_bytes_ = 0;
  }

  size_t Decode(uint64_t offset, std::span<uint8_t> space) {
    Stream& out = reader_->out();
    const uint64_t kept_from = offset - std::min(offset, kKeptBytes);
    while (out.window.end() < offset + space.size() && !reader_->ended() && out.window.end() <= history_->most_bytes) {
      TakeStep();
      out.Skip(std::clamp(kept_from, out.position(), out.window.end()) - out.position());
    }
    const Bytes bytes = Slice(out.window.Arrived(), offset - out.position(), space.size());
    std::copy(bytes.begin(), bytes.end(), space.begin());
    return bytes.size();
  }

  void TakeStep() {
    const Window& out = reader_->out().window;
    const uint64_t end_before = out.end();
    LayerStep step = reader_->Step();
    LayerHistory& history = *history_;
    history.decoded_bytes += out.end() - end_before;
    history.reached_bytes = std::max(history.reached_bytes, out.end());
    if (++steps_ > history.steps && step.fault) Remember(*std::move(step.fault), out.end());
    history.steps = std::max(history.steps, steps_);
    if (step.verified) verified_bytes_ = out.end();
  }

  void Remember(LayerFault fault, uint64_t end) {
    std::vector<PlacedFault>& faults = history_->faults;
    const bool spoils = fault.kind == LayerFault::Kind::kSpoiled;
    if (faults.size() < kMostFaults) {
      faults.push_back({std::move(fault), spoils ? verified_bytes_ : end, end});
    } else if (spoils) {
      faults.back() = {std::move(fault), std::min(faults.back().begin, verified_bytes_), end};
    }
  }

  // Without room, each step back goes on costing a pass.
  void Save() {
    Scratch* const scratch = std::exchange(history_->scratch, nullptr);
    if (scratch == nullptr) return;
    const uint64_t start = scratch->size();
    Restart();
    Buffer piece(kInflatedPieceBytes);
    for (uint64_t offset = 0; offset < history_->reached_bytes;) {
      const size_t size = Decode(offset, piece);
      const bool is_contiguous = scratch->size() == start + offset;  // an outer layer may have been saved meanwhile
      if (size == 0 || !is_contiguous || !scratch->Append(Slice(piece, 0, size))) return;
      offset += size;
    }
    history_->scratch = scratch;
    history_->scratch_offset = start;
  }

  std::shared_ptr<Source> stored_;
  LayerMaker make_layer_;
  std::shared_ptr<LayerHistory> history_;
  uint64_t size_bytes_;
  std::unique_ptr<LayerReader> reader_;
  uint64_t steps_ = 0;
  uint64_t verified_bytes_ = 0;
};

std::unique_ptr<Unwrapper> OutermostLayer(Bytes head) {
  return LayerChooser().Choose({head, kLargestWindowBytes}, head.size() < kHeadBytes).layer;
}

}  // namespace

LayerStep LayerReader::Step() {
  while (true) {
    if (in_.window.Ready()) {
      LayerStep step = layer_->Next(in_, out_);
      if (step.status == LayerStep::Status::kWindowTooLarge) {
        step.fault = {.code = Code::kLimitWindow, .offset = position(), .detail = "a layer of the archive asks for it"};
      }
      ended_ = step.status == LayerStep::Status::kEnded || step.status == LayerStep::Status::kWindowTooLarge;
      if (!in_.starved()) return step;
    }
    const size_t size = source_->ReadAt(in_.window.end(), in_.window.Space(kPieceBytes));
    in_.window.Commit(size);
    if (size < kPieceBytes) in_.window.Close();
  }
}

Peeled Peel(const ExhibitPtr& exhibit, uint64_t most_bytes, Scratch* scratch, Reader& reader) {
  Peeled peeled{exhibit};
  while (true) {
    Buffer head(kHeadBytes);
    head.resize(reader.Open(*peeled.inside).ReadAt(0, head));
    std::unique_ptr<Unwrapper> layer = OutermostLayer(head);
    if (!layer) break;
    const LayerInfo& info = layer->info();
    if (info.is_archive) peeled.archive = std::move(layer);
    // The others need the driver beside them.
    const bool stands_alone = !info.has_members && !info.is_innermost && info.inner == nullptr;
    if (!stands_alone || peeled.layers.size() == kMostPeeledLayers) break;

    const auto history = std::make_shared<LayerHistory>(LayerHistory{most_bytes, scratch});
    const ExhibitPtr outside = peeled.inside;
    peeled.layers.push_back(history);
    peeled.inside = PartOf(outside, 0, UINT64_MAX);
    peeled.inside->opener = [outside, history, head] {
      return std::make_shared<UnwrappedSource>(
          outside->Open(), [head] { return OutermostLayer(head); }, history);
    };
  }
  return peeled;
}

SourceOpener MemberOpener(const ExhibitPtr& archive, Opener resume, uint64_t begin, uint64_t end, uint64_t size_bytes) {
  return [=] {
    return std::make_shared<UnwrappedSource>(
        PartOf(archive, begin, end - begin)->Open(),
        [resume] {
          return resume({{}, kLargestWindowBytes});
        },
        std::make_shared<LayerHistory>(), size_bytes);
  };
}

}  // namespace pcapmend
