// libpcap as a second reader of what we call valid and of what we write.
#include <cstdio>

#include "fuzz/targets/target.h"

namespace pcapmend::fuzz {
namespace {

// Tells at exit how well the mutants got past another reader's checks.
struct Tally {
  size_t inputs = 0;
  size_t read = 0;

  ~Tally() { std::fprintf(stderr, "libpcap read %zu of %zu inputs to the end\n", read, inputs); }
};

Tally tally;

}  // namespace

std::string Probe(Bytes input) {
  ++tally.inputs;
  tally.read += LibpcapReadsToEnd(input) ? 1U : 0U;
  return UnderTrial(input, LibpcapDisagreement);
}

}  // namespace pcapmend::fuzz
