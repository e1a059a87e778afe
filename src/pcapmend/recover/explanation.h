// What to make of a record at which a parser has stopped in doubt. Each file in explanations/ proposes one reading of
// the same bytes, and the best wins. They only read: the driver carries the winner out.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/parse/mend.h"
#include "pcapmend/recover/fault.h"
#include "pcapmend/recover/gap.h"
#include "pcapmend/recover/search.h"

namespace pcapmend {

// What an explanation reports.
struct Diagnosis {
  Code code{};
  Region place;
  std::string detail;
  std::optional<Loss> loss;
};

struct Explanation {
  // The points of evidence that it must ignore, and of rules that it must break, beyond its cost in the table.
  int penalty = 0;

  std::optional<Diagnosis> diagnosis;
  std::optional<Mend> take;  // what to pass on of the record
  std::optional<Swap> swap;  // or of it and the next
  std::optional<Gap> gap;    // what follows, up to where `next` leads
  SearchResult next;
  uint64_t valid_up_to = 0;  // so that no record of this capture before there need be weighed
};

// The explanations. Each gives nothing where it does not fit.
std::optional<Explanation> ExplainAsStated(Fault& fault);
std::optional<Explanation> ExplainByOtherLength(Fault& fault);
std::optional<Explanation> ExplainByBlockContent(Fault& fault);
std::optional<Explanation> ExplainBySwappedWrites(Fault& fault);
std::optional<Explanation> ExplainByRepeat(Fault& fault);
std::optional<Explanation> ExplainByLostBytes(Fault& fault);

// The explanation whose cost and penalty are least. There always is one.
Explanation Explain(Fault& fault);

// The points of the records that start inside `record` and are no payload. An explanation that takes it whole ignores
// them.
int SwallowedPoints(const CandidateReader& reader, const Candidate& record);

}  // namespace pcapmend
