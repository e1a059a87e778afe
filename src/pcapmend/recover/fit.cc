#include "pcapmend/recover/fit.h"

#include "pcapmend/recover/capture_start.h"
#include "pcapmend/recover/input_start.h"
#include "pcapmend/recover/offset_filter.h"
#include "pcapmend/recover/survey.h"

namespace pcapmend {
namespace {

static_assert(kPossibleRecordReachBytes >= OffsetFilter::kReachBytes);

// A sample, as an input of its own.
class SampleInput {
 public:
  explicit SampleInput(Bytes bytes) : budget_(WorkBudget::ForSample(bytes.size())) {
    window_.Append(bytes);
    window_.Close();
  }

  Workspace workspace() { return {window_, budget_, settings_}; }

  // Tallies the records from `offset` on, and those after each further file header.
  Fit Measure(uint64_t offset, Framing framing) {
    Fit fit;
    while (offset < window_.end()) {
      if (const std::optional<FileHeader> header = HeaderAt(offset, framing)) {
        framing = ReadHeader(workspace(), offset, *header).framing;
        const uint64_t end = std::clamp(header->end, offset + 1, window_.end());
        fit.bytes += end - offset;
        offset = end;
      }
      const Tally tally = TallyRecords({workspace(), framing}, offset, window_.end() - offset + 1);
      fit.records += tally.records;
      fit.bytes += tally.bytes;
      fit.breaks += tally.breaks;
      offset = tally.end;
      if (tally.ending != Ending::kClean || !HeaderAt(offset, framing)) break;
    }
    return fit;
  }

 private:
  std::optional<FileHeader> HeaderAt(uint64_t offset, const Framing& framing) {
    if (!CandidateReader(workspace(), framing).IsFileHeaderAt(offset)) return std::nullopt;
    return FileHeaderAt(window_, offset);
  }

  Window window_;
  WorkBudget budget_;
  Settings settings_;
};

}  // namespace

Fit MeasureFit(Bytes sample, const Framing& framing) { return SampleInput(sample).Measure(0, framing); }

Fit MeasureFit(Bytes sample) {
  SampleInput input(sample);
  if (const std::optional<FileHeader> header = FileHeaderAt(input.workspace().window, 0)) {
    return input.Measure(0, header->framing);
  }
  // The search tries every framing, and must leave the tally its budget.
  WorkBudget budget(true);
  const SearchResult start =
      FindCaptureStart({input.workspace().window, budget, input.workspace().settings}, 0, sample.size());
  if (!start.new_framing) return {.breaks = 1};
  Fit fit = input.Measure(start.resume, *start.new_framing);
  if (start.resume != 0) ++fit.breaks;
  return fit;
}

size_t NextPossibleRecord(Bytes bytes, const Framing& framing, size_t from, size_t limit) {
  return OffsetFilter(framing, false, true).Next(bytes, from, limit);
}

}  // namespace pcapmend
