#include "pcapmend/recover/fit.h"

#include "pcapmend/recover/search.h"

namespace pcapmend {

Fit MeasureFit(Bytes sample) {
  Window window;
  window.Append(sample);
  window.Close();
  WorkBudget budget = WorkBudget::ForSample(sample.size());
  const Settings settings;
  const Path path = Search({window, budget, settings, kNoProfile}, {});
  Fit fit{.bits = path.total / kBit, .breaks = path.StartOf(0) != 0 ? 1U : 0U};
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
