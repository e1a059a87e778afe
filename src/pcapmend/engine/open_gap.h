// A gap that the driver is crossing: it drops the bytes, and reports the gap and what it shows once its end is known.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/parse/common_checks.h"
#include "pcapmend/recover/explanation.h"

namespace pcapmend {

class OpenGap {
 public:
  // `gap` follows what is `taken` of the record at the window's position.
  OpenGap(const Gap& gap, const CandidateReader& reader, const std::optional<Mend>& taken);

  void NoteTextAround() { gap_.NoteTextAround(); }

  // Drops the bytes up to `end`, which `path` passes over.
  void Extend(const Path& path, uint64_t end, CommonChecks& checks);

  // `steps` are those after the gap.
  void CloseBefore(std::span<const PathStep> steps, bool starts_capture, CommonChecks& checks) const;
  void CloseAtEnd(bool can_be_truncated, CommonChecks& checks) const;

 private:
  // A block that claims to be over the limit. If its trailer bears that out, it is no damage, and is refused.
  struct Oversize {
    uint64_t start;
    uint64_t length;
    uint64_t limit;
    ByteOrder order;
  };

  void CheckOversize(uint64_t up_to, CommonChecks& checks);
  std::optional<Code> CloseAfterCapture(CommonChecks& checks) const;
  void ReportPayload(Log& log) const;

  Gap gap_;
  uint64_t intact_end_;   // of the last record that needed no mending
  bool is_valid_before_;  // the records up to there would be by themselves, if they have no error and none is in doubt
  std::optional<uint64_t> payload_records_;
  std::optional<Oversize> oversize_;
};

}  // namespace pcapmend
