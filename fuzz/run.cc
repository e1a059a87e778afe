#include "fuzz/run.h"

#include <list>
#include <utility>

#include "fuzz/mutator/pieces.h"
#include "fuzz/mutator/random.h"
#include "pcapmend/engine/pipeline.h"
#include "pcapmend/repair/second_reading.h"

namespace pcapmend::fuzz {
namespace {

class MemoryOutput final : public Output {
 public:
  MemoryOutput(Bytes input, bool stream) : input_(input), stream_(stream) {}

  void Write(Bytes bytes, std::optional<uint64_t> source_offset) override {
    if (source_offset && AsText(Slice(input_, *source_offset, bytes.size())) != AsText(bytes)) wrong_source_ = true;
    bytes_.insert(bytes_.end(), bytes.begin(), bytes.end());
  }

  bool IsStream() const override { return stream_; }

  void Patch(uint64_t offset, Bytes bytes) override {
    misused_ |= stream_ || offset + bytes.size() > bytes_.size();
    Overwrite(bytes_, offset, bytes);
  }

  void ReadBack(const std::function<bool(Bytes)>& take) override {
    misused_ |= stream_;
    for (const Bytes piece : Chunks(bytes_, bytes_.size())) {
      if (!take(piece)) return;
    }
  }

  void Rewrite(const std::function<void(Bytes)>& replay) override {
    misused_ |= stream_;
    const Buffer old = std::exchange(bytes_, {});
    for (const Bytes piece : Chunks(old, old.size())) replay(piece);
  }

  Output* Another(uint16_t /*linktype*/) override {
    misused_ |= stream_;
    return &others_.emplace_back(input_, stream_);
  }

  void MoveInto(Outcome& outcome) {
    // A refusal need not list the layers.
    const bool is_plain = outcome.report.layers.empty() && outcome.report.verdict != Verdict::kRefused;
    outcome.output_misused |= misused_ || (wrong_source_ && is_plain);
    if (HasOutput(outcome.report.verdict)) outcome.files.push_back(std::move(bytes_));
    for (MemoryOutput& other : others_) other.MoveInto(outcome);
  }

 private:
  Bytes input_;
  bool stream_;
  Buffer bytes_;
  std::list<MemoryOutput> others_;
  bool misused_ = false;
  bool wrong_source_ = false;
};

// Each chunk gets an allocation of its own, so that ASan sees a read past it or a view that outlives it.
void Pass(Bytes chunk, Pipeline& pipeline, Random& random) {
  if (random.OneIn(2)) {
    pipeline.Feed(Copy(chunk));
    return;
  }
  std::copy(chunk.begin(), chunk.end(), pipeline.Space(chunk.size() + random.Below(4)).begin());
  pipeline.Commit(chunk.size());
}

}  // namespace

std::vector<Bytes> Chunks(Bytes input, uint64_t chunking) {
  if (chunking == kWhole) return {input};
  Random random(chunking);
  const uint32_t bits = 5 + random.Below(8);
  std::vector<Bytes> chunks;
  for (size_t at = 0; at < input.size(); at += chunks.back().size()) {
    chunks.push_back(Slice(input, at, chunking == kBytewise ? 1 : random.Size(bits) - random.Below(2)));
  }
  return chunks;
}

Outcome RunPipeline(Bytes input, const Settings& settings, Sink sink, uint64_t chunking) {
  MemoryOutput output(input, sink == Sink::kStream);
  SecondReading again([&](Output& tap, const bool& /*wants_more*/) {
    Pipeline second(settings, &tap);
    second.Feed(input);
    second.Finish();
  });
  Pipeline pipeline(settings, sink == Sink::kNone ? static_cast<Output*>(&again) : &output);
  Random random(chunking);
  for (const Bytes chunk : Chunks(input, chunking)) {
    if (chunking == kWhole || chunking == kBytewise) {
      pipeline.Feed(chunk);
    } else {
      Pass(chunk, pipeline, random);
    }
  }
  Outcome outcome = {pipeline.Finish()};
  if (sink != Sink::kNone) output.MoveInto(outcome);
  return outcome;
}

bool WasCompressed(const Report& report) {
  static constexpr std::string_view kCodecs = "gzip zstd lz4 xz bzip2 zip image base64 hex-dump";
  return std::any_of(report.layers.begin(), report.layers.end(), [&](const Layer& layer) {
    const bool fills_holes = layer.name == "tar" && report.bytes.input > layer.input_bytes;
    return fills_holes || kCodecs.find(layer.name) != std::string_view::npos;
  });
}

}  // namespace pcapmend::fuzz
