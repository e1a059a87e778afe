// Infers from the records what a lost or misleading header would have said.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "pcapmend/base/work_budget.h"
#include "pcapmend/diagnostics/log.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/recover/frames.h"

namespace pcapmend {

struct InferredInterface {
  Interface interface;
  std::string linktype_evidence;  // empty where the caller named the link type
  std::string unit_evidence;
  bool settled = true;  // false: the link type is a user one, for want of evidence

  void ReportUnit(Log& log) const;
  void ReportTo(Log& log, uint64_t offset) const;
};

// Looks at the packets of interface `id` from `offset` on. --linktype and --like go before what they show.
InferredInterface InferInterface(const FrameReader& frames, uint64_t offset, uint32_t id, const Settings& settings);

// Another dialect of classic pcap that reads the records from `offset` on clearly better than the present one.
std::optional<pcap::Dialect> InferDialect(const FrameReader& frames, uint64_t offset, WorkBudget& budget);

}  // namespace pcapmend
