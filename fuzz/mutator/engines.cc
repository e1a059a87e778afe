// The mutator under the names that libFuzzer and AFL++ look for.
#include "fuzz/mutator/mutator.h"

namespace {

using pcapmend::Buffer;
using pcapmend::Bytes;
using pcapmend::fuzz::Mutate;
using pcapmend::fuzz::Random;
using pcapmend::fuzz::Sources;

struct AflState {
  Random random;
  Buffer mutant;
};

size_t Deliver(const Buffer& mutant, uint8_t* out) {
  std::copy(mutant.begin(), mutant.end(), out);
  return mutant.size();
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

// Null outside libFuzzer.
__attribute__((weak)) size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t max_size);

size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t max_size, unsigned seed) {
  Sources sources = {Random(seed), {}, LLVMFuzzerMutate};
  return Deliver(Mutate({data, size}, max_size, sources), data);
}

// libFuzzer's own mutator is left out here: it works in the buffer that `out` points to.
size_t LLVMFuzzerCustomCrossOver(const uint8_t* data, size_t size, const uint8_t* donor, size_t donor_size,
                                 uint8_t* out, size_t max_size, unsigned seed) {
  Sources sources = {Random(seed), {donor, donor_size}};
  return Deliver(Mutate({data, size}, max_size, sources), out);
}

void* afl_custom_init(void* /*afl*/, unsigned seed) { return new AflState{Random(seed)}; }

// Mutants for each turn of an input. Left to itself, AFL++ makes so many that a campaign gets to few of its inputs.
unsigned afl_custom_fuzz_count(void* /*handle*/, const uint8_t* /*data*/, size_t /*size*/) { return 32; }

size_t afl_custom_fuzz(void* handle, uint8_t* data, size_t size, uint8_t** out, uint8_t* donor, size_t donor_size,
                       size_t max_size) {
  AflState& state = *static_cast<AflState*>(handle);
  Sources sources = {Random(state.random.Next()), donor == nullptr ? Bytes() : Bytes(donor, donor_size)};
  state.mutant = Mutate({data, size}, max_size, sources);
  // AFL++ takes a null pointer for a failure, even with a size of zero.
  *out = state.mutant.empty() ? data : state.mutant.data();
  return state.mutant.size();
}

void afl_custom_deinit(void* handle) { delete static_cast<AflState*>(handle); }

}  // extern "C"
#pragma GCC visibility pop
