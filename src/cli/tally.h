// What became of the files of a batch, and what to do next with them all.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "pcapmend/diagnostics/report.h"
#include "pcapmend/job/join_finder.h"
#include "pcapmend/job/plan.h"
#include "pcapmend/report/invocation.h"
#include "pcapmend/report/next_steps.h"

namespace pcapmend::cli {

class Tally {
 public:
  // Both arguments outlive the tally.
  Tally(const Plan& plan, const Invocation& invocation) : plan_(plan), invocation_(invocation) {}

  void Add(const Report& report);
  void AddFailure() { ++failures_; }
  bool has_outputs() const { return outputs_ > 0; }
  bool has_failures() const { return failures_ > 0; }

  // Call it once, after the last file.
  std::vector<Step> Steps();

  // "5 files: 3 valid, 2 damaged"
  std::string Summary() const;

 private:
  Step JoinStep(const JoinFinder::Set& set, size_t number) const;
  std::string Operands() const;

  const Plan& plan_;
  const Invocation& invocation_;
  std::array<uint64_t, static_cast<size_t>(Verdict::kRefused) + 1> verdicts_{};
  uint64_t outputs_ = 0;
  uint64_t failures_ = 0;
  uint64_t repairable_ = 0;
  std::string first_with_advice_;
  std::vector<Step> unpacking_;  // for the first archive with a member that cannot be read
  JoinFinder join_finder_;
};

}  // namespace pcapmend::cli
