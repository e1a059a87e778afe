// The records from one step of a path on, and then as far as their lengths lead. Inference takes its samples from them.
#pragma once

#include <span>

#include "pcapmend/recover/path.h"

namespace pcapmend {

class Ahead {
 public:
  // Without steps, it follows the lengths from `offset`.
  Ahead(const CandidateReader& reader, uint64_t offset, std::span<const PathStep> steps = {})
      : reader_(reader), offset_(offset), steps_(steps) {}

  // Calls `visit(record, is_after_gap)` until that returns false, or the capture or the look-ahead ends.
  template <typename Visit>
  void ForEach(Visit visit) const {
    constexpr unsigned kMostRecords = 4096;
    unsigned count = 0;
    for (const PathStep& step : steps_) {
      if (step.record.is_file_header() || step.record.lane != steps_.front().record.lane) return;
      if (!visit(step.record, count != 0 && !step.follows()) || ++count == kMostRecords) return;
    }
    std::optional<Candidate> record = steps_.empty() ? reader_.At(offset_) : reader_.After(steps_.back().record);
    while (record && record->block_type != pcapng::kSectionHeader && count++ < kMostRecords && visit(*record, false)) {
      record = reader_.After(*record);
    }
  }

  const CandidateReader& reader() const { return reader_; }

 private:
  CandidateReader reader_;
  uint64_t offset_;
  std::span<const PathStep> steps_;
};

}  // namespace pcapmend
