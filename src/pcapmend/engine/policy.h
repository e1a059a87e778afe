// What a gate asks of an input as a whole: Settings::strict, gate, min_packets and expect_bytes.
#pragma once

#include <cstddef>
#include <cstdint>

#include "pcapmend/diagnostics/report.h"
#include "pcapmend/format/settings.h"

namespace pcapmend {

class Policy {
 public:
  // `settings` outlives the policy.
  explicit Policy(const Settings& settings) : settings_(settings) {}

  // Counts `size` more bytes of raw input. Returns how many of them lie within the expected size, and are to be read.
  size_t Admit(size_t size);

  // Whether more bytes came than were expected, so that the input will be refused.
  bool input_too_long() const { return input_too_long_; }

  // Returns the report of a finished run, as a refusal if the input breaks the policy.
  Report Judge(Report report) const;

 private:
  const Settings& settings_;
  uint64_t admitted_bytes_ = 0;
  bool input_too_long_ = false;
};

}  // namespace pcapmend
