#include "support/run.h"

#include <list>
#include <ostream>
#include <stdexcept>
#include <utility>

#include "pcapmend/api/pipeline.h"

namespace pcapmend {

std::ostream& operator<<(std::ostream& stream, Verdict verdict) { return stream << Name(verdict); }
std::ostream& operator<<(std::ostream& stream, Code code) { return stream << Describe(code).name; }

}  // namespace pcapmend

namespace pcapmend::test {
namespace {

struct MemoryOutput final : Output {
  explicit MemoryOutput(bool is_stream) : stream(is_stream) {}

  void Write(Bytes more, std::optional<uint64_t> /*source_offset*/) override {
    bytes.insert(bytes.end(), more.begin(), more.end());
  }
  bool IsStream() const override { return stream; }
  void Patch(uint64_t offset, Bytes patch) override {
    RequireFile();
    bytes = Overwrite(bytes, offset, Text(AsText(patch)));
  }
  void Rewrite(const std::function<void(Bytes)>& replay) override {
    RequireFile();
    replay(std::exchange(bytes, {}));
  }
  Output* Another(uint16_t /*linktype*/) override { return stream ? nullptr : &further.emplace_back(false); }

  void RequireFile() const {
    if (stream) throw std::logic_error("a stream cannot take bytes back");
  }

  bool stream;
  Buffer bytes;
  std::list<MemoryOutput> further;
};

Report Run(Bytes input, const Settings& settings, Output* output, size_t chunk_bytes) {
  Pipeline pipeline(settings, output);
  for (; !input.empty(); input = Slice(input, chunk_bytes)) pipeline.Feed(Slice(input, 0, chunk_bytes));
  return pipeline.Finish();
}

}  // namespace

std::string Outcome::Faults() const {
  std::string names;
  for (const Finding& finding : report.findings) {
    const CodeInfo& info = Describe(finding.code);
    if (info.severity != Severity::kNote) names.append(names.empty() ? "" : " ").append(info.name);
  }
  return names;
}

std::ostream& operator<<(std::ostream& stream, const Outcome& outcome) {
  stream << outcome.verdict() << ", " << outcome.report.packets << " packets";
  for (const Finding& finding : outcome.report.findings) {
    stream << "\n  " << finding.code << " x" << finding.count;
    for (const Place& place : finding.places) {
      stream << " [" << place.offset << "+" << place.length << " " << place.detail << "]";
    }
  }
  return stream;
}

Outcome Repair(const Buffer& input, const Settings& settings, Delivery delivery) {
  MemoryOutput output(delivery.to_stream);
  Outcome outcome = {.report = Run(input, settings, &output, delivery.chunk_bytes)};
  outcome.output = std::move(output.bytes);
  for (MemoryOutput& further : output.further) outcome.further_outputs.push_back(std::move(further.bytes));
  return outcome;
}

Outcome Check(const Buffer& input, const Settings& settings) {
  return {.report = Run(input, settings, nullptr, SIZE_MAX)};
}

}  // namespace pcapmend::test
