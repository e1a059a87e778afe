// The guarantees, on the whole pipeline.
#include "fuzz/targets/target.h"

namespace pcapmend::fuzz {

std::string Probe(Bytes input, const Trial& trial) { return BrokenGuarantee(input, trial); }

}  // namespace pcapmend::fuzz
