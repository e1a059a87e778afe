// What is worth doing after a report, as data. next_steps.h turns it into commands, and a page can offer it as buttons.
#pragma once

#include <cstdint>
#include <vector>

#include "pcapmend/diagnostics/report.h"
#include "pcapmend/report/invocation.h"

namespace pcapmend {

// What a piece of advice needs to know is in the report, in the field that is named here.
enum class Advice : uint8_t {
  // Run a repair of the same input.
  kRepair,
  kCarveArchive,
  kCarveImage,
  kDropPartial,
  kUseLikelyLinktype,  // likely_linktype
  kSplitByLinktype,    // for tcpdump
  kAlignInterfaces,    // likewise
  kScrub,

  // Ask the user for a link type, or for an intact file from the same source.
  kNameLinktype,
  kSupplyHeader,  // nothing shows that the input is a capture at all

  // Use another program.
  kOpenOutput,  // outputs
  kTruncate,    // truncation
  kSortByTime,
  kUnpackArchive,  // one of its members cannot be read
  kSplitBzip2,
  kApplyRemedy,  // foreign_name, and remedies.h
};

// The most useful first. What the invocation has done already is not advised again.
std::vector<Advice> Advise(const Report& report, const Invocation& invocation);

// That of the first output, or of the one that a repair would write.
Format OutputFormat(const Report& report);

}  // namespace pcapmend
