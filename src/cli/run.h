// Carries out a command line.
#pragma once

#include <string>
#include <vector>

namespace pcapmend::cli {

// Those of sysexits.h. Verdicts give 0 to 3.
inline constexpr int kExitUsage = 64;
inline constexpr int kExitIo = 74;

// `words` starts with the program's name. Gives the exit status, and throws only std::bad_alloc.
int Run(std::vector<std::string> words);

}  // namespace pcapmend::cli
