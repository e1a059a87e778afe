// The reports in each of their forms.
#include "fuzz/targets/target.h"

namespace pcapmend::fuzz {

std::string Probe(Bytes input, const Trial& trial) {
  return RenderingFault(RunPipeline(input, trial.settings, trial.sink).report);
}

}  // namespace pcapmend::fuzz
