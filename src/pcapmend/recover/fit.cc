#include "pcapmend/recover/fit.h"

#include "pcapmend/recover/file_header.h"
#include "pcapmend/recover/search.h"
#include "pcapmend/recover/validity.h"

namespace pcapmend {
namespace {

bool StartsValidCapture(const Workspace& workspace) {
  const std::optional<FileHeader> header = FileHeaderAt(workspace.window, 0);
  if (!header) return false;
  return workspace.window.EndsAt(header->end) ||
         LookAhead({workspace, header->framing}, header->end).kind == Outlook::Kind::kValid;
}

}  // namespace

Fit MeasureFit(Bytes sample) {
  Window window;
  window.Append(sample);
  window.Close();
  WorkBudget budget = WorkBudget::ForSample(sample.size());
  const Settings settings;
  const Workspace workspace{window, budget, settings, kNoProfile};
  const Path path = Search(workspace, {});
  Fit fit{.bits = path.total / kBit, .breaks = path.StartOf(0) != 0 ? 1U : 0U};
  fit.is_valid = StartsValidCapture(workspace);
  for (size_t index = 0; index < path.steps.size(); ++index) {
    const Candidate& record = path.steps[index].record;
    const uint64_t next = path.StartOf(index + 1);
    const bool is_last = index + 1 == path.steps.size();
    if (next != record.end && !(is_last && record.end + pcapng::kPacketDataAt > next)) {
      ++fit.breaks;
    } else if (record.end <= next) {
      fit.records += record.is_file_header() ? 0U : 1U;
      fit.bytes += record.size();
    }
  }
  return fit;
}

}  // namespace pcapmend
