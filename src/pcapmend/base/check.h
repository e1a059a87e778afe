// Assertions for the core's invariants. They are on in the sanitized tests and in fuzzing, and cost nothing elsewhere.
#pragma once

#ifdef PCAPMEND_CHECKS

#include <cstdio>
#include <cstdlib>

namespace pcapmend {

[[noreturn]] inline void FailCheck(const char* file, int line, const char* condition, const char* reason) {
  static_cast<void>(std::fprintf(stderr, "%s:%d: %s does not hold: %s\n", file, line, condition, reason));
  std::abort();
}

}  // namespace pcapmend

// `reason` says in words what must hold. No input may be able to break it.
#define PCAPMEND_DCHECK(condition, reason) \
  ((condition) ? static_cast<void>(0) : ::pcapmend::FailCheck(__FILE__, __LINE__, #condition, reason))

#else

#define PCAPMEND_DCHECK(condition, reason) static_cast<void>(sizeof(!(condition)))

#endif
