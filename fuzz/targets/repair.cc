// The guarantees, on the whole pipeline.
#include "fuzz/targets/target.h"

namespace pcapmend::fuzz {

std::string Probe(Bytes input) { return UnderTrial(input, BrokenGuarantee); }

}  // namespace pcapmend::fuzz
