// Notices, among the files of a batch, those that --join would make one capture of.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "pcapmend/bundle/series.h"
#include "pcapmend/diagnostics/report.h"

namespace pcapmend {

class JoinFinder {
 public:
  struct Set {
    std::vector<std::string> paths;
    Format format = Format::kPcap;
    bool is_archive = false;
    bool is_split = false;  // pieces of one file; otherwise whole captures that follow one another in time
  };

  // Takes the reports in the order of their names.
  void Add(const Report& report);

  // The first few sets. Call it once.
  std::vector<Set> Finish();

 private:
  void EndSeries();

  std::vector<Set> sets_;
  Set series_;
  std::vector<TimeSpan> spans_;
};

}  // namespace pcapmend
