// Gives a check its finishing pass. A check keeps no output to read back, so this makes it again from the input.
#pragma once

#include <cstdint>
#include <functional>
#include <list>
#include <optional>
#include <utility>

#include "pcapmend/format/settings.h"
#include "pcapmend/repair/output.h"

namespace pcapmend {

class SecondReading final : public Output {
 public:
  // Runs a pipeline like the first over the same input, into `output`. It may stop once `wants_more` is false.
  using RunAgain = std::function<void(Output& output, const bool& wants_more)>;

  explicit SecondReading(RunAgain run, size_t file = 0) : run_(std::move(run)), file_(file) {}

  void Write(Bytes /*bytes*/, std::optional<uint64_t> /*source_offset*/) override {}
  bool IsStream() const override { return false; }
  bool KeepsBytes() const override { return false; }
  void Patch(uint64_t /*offset*/, Bytes /*bytes*/) override {}
  void ReadBack(const std::function<bool(Bytes)>& take) override;
  void Rewrite(const std::function<void(Bytes)>& /*replay*/) override {}
  Output* Another(uint16_t /*linktype*/) override { return &further_.emplace_back(run_, further_.size() + 1); }

 private:
  RunAgain run_;
  size_t file_;  // counted as in Report::outputs
  std::list<SecondReading> further_;
};

// The first reading has printed the trace.
inline Settings WithoutTrace(Settings settings) {
  settings.trace = nullptr;
  return settings;
}

}  // namespace pcapmend
