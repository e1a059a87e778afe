// When packets are missing from a capture, and which of its packets not to trust. All text is plain, and not escaped.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "pcapmend/diagnostics/report.h"
#include "pcapmend/report/wording.h"

namespace pcapmend {

// Whether the input lacks bytes and nothing shows how many, as after a cut. No share of it can be called saved then.
bool HasUnknownLoss(const Report& report);

// A line for each of the first `most` gaps, in the order of the packets, and one for each end that was cut.
std::vector<Fact> MissingPackets(const Report& report, uint64_t most);

// What became of the packets that damage touched, and a Wireshark filter for those that a repair keeps.
std::vector<Fact> DoubtedPackets(const Report& report);

}  // namespace pcapmend
