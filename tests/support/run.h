// Runs the whole pipeline in memory.
#pragma once

#include <cstdint>
#include <iosfwd>
#include <string>
#include <vector>

#include "fuzz/run.h"
#include "pcapmend/diagnostics/report.h"
#include "pcapmend/format/settings.h"
#include "support/capture.h"
#include "support/reader.h"

namespace pcapmend {

// GoogleTest prints these by name.
std::ostream& operator<<(std::ostream& stream, Verdict verdict);
std::ostream& operator<<(std::ostream& stream, Code code);

}  // namespace pcapmend

namespace pcapmend::test {

struct Delivery {
  uint64_t chunking = fuzz::kWhole;  // or fuzz::kBytewise, or a seed for uneven pieces
  bool to_stream = false;
};

struct Outcome {
  Report report;
  Buffer output;                        // empty where the verdict has none
  std::vector<Buffer> further_outputs;  // of --to pcap, for further link types

  Verdict verdict() const { return report.verdict; }
  Packets packets() const { return Read(output).packets; }
  bool Has(Code code) const { return report.Find(code) != nullptr; }
  uint64_t Count(Code code) const { return Has(code) ? report.Find(code)->count : 0; }

  // The names of the errors and warnings, in the report's order and with spaces between them.
  std::string Faults() const;
};

// The verdict, and each finding with its places: for the message of a failed expectation.
std::ostream& operator<<(std::ostream& stream, const Outcome& outcome);

Outcome Repair(const Buffer& input, const Settings& settings = {}, Delivery delivery = {});

// With --partial keep, which shows all that recovery finds.
inline Outcome RepairKeepingAll(const Buffer& input) { return Repair(input, {.partial = Partial::kKeep}); }

Outcome Check(const Buffer& input, const Settings& settings = {});

}  // namespace pcapmend::test
