// What a renderer must know of the run behind a report.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace pcapmend {

struct Invocation {
  bool repair = false;  // a repair ran, so the report says what was done and not what could be
  bool strict = false;  // warnings fail the check
  bool batch = false;   // the report is one of several
  // Suggested commands start with `program`, and repeat `options`: the words that changed how the input was read,
  // such as {"--linktype", "RAW"}. Neither is quoted yet.
  std::string program = "pcapmend";
  std::vector<std::string> options;
  std::vector<std::string> operands;   // the files and folders that were named
  std::optional<uint64_t> max_places;  // as in the settings
};

}  // namespace pcapmend
