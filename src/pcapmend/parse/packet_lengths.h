// Checks a packet's two lengths against each other and against its interface, and mends them.
#pragma once

#include <optional>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/parse/link.h"
#include "pcapmend/parse/records.h"

namespace pcapmend {

// The outcome of a packet's checks: why each length changed, or why the packet is left out.
struct Admission {
  std::optional<Code> dropped;
  std::optional<Code> caplen_cause;
  std::optional<Code> original_cause;
};

// Whether the damage that makes a packet partial has been reported as an error. Some packets are only suspected.
bool HasErrorToItsName(const Packet& packet);

Admission CheckLengths(Packet& packet, Region place, const Link& link, const Settings& settings, Log& log);

}  // namespace pcapmend
