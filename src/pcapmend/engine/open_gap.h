// A gap that the driver is crossing: it drops the bytes, and reports the gap and what it shows once its end is known.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/parse/common_checks.h"
#include "pcapmend/recover/explanation.h"

namespace pcapmend {

class OpenGap {
 public:
  // `gap` follows what was taken of the record at `fault`.
  OpenGap(const Gap& gap, const Fault& fault, const std::optional<Mend>& taken, uint64_t longest_block);

  void NoteTextAround() { gap_.NoteTextAround(); }

  // Drops the bytes up to where a search has got.
  void Extend(const SearchResult& found, CommonChecks& checks);

  void CloseBefore(const SearchResult& found, CommonChecks& checks) const;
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
  uint64_t intact_end_;          // of the last record that needed no mending
  bool is_valid_before_ = true;  // the records up to there would be by themselves, if they have no error
  std::optional<uint64_t> payload_records_;
  std::optional<Oversize> oversize_;
};

}  // namespace pcapmend
