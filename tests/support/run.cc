#include "support/run.h"

#include <ostream>
#include <stdexcept>
#include <utility>

namespace pcapmend {

std::ostream& operator<<(std::ostream& stream, Verdict verdict) { return stream << Name(verdict); }
std::ostream& operator<<(std::ostream& stream, Code code) { return stream << Describe(code).name; }

}  // namespace pcapmend

namespace pcapmend::test {
namespace {

Outcome Run(const Buffer& input, const Settings& settings, fuzz::Sink sink, uint64_t chunking) {
  fuzz::Outcome run = fuzz::RunPipeline(input, settings, sink, chunking);
  if (run.output_misused) throw std::logic_error("a call broke the contract of Output");
  if (run.files.empty()) return {std::move(run.report)};
  return {std::move(run.report), std::move(run.files[0]), {run.files.begin() + 1, run.files.end()}};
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
  return Run(input, settings, delivery.to_stream ? fuzz::Sink::kStream : fuzz::Sink::kFile, delivery.chunking);
}

Outcome Check(const Buffer& input, const Settings& settings) {
  return Run(input, settings, fuzz::Sink::kNone, fuzz::kWhole);
}

}  // namespace pcapmend::test
