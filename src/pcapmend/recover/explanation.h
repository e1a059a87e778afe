// What to make of a record at which a parser has stopped in doubt. Each file in explanations/ proposes one reading of
// the same bytes, and the best wins. They only read: the driver carries the winner out.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/parse/mend.h"
#include "pcapmend/recover/blemish.h"
#include "pcapmend/recover/gap.h"
#include "pcapmend/recover/search.h"

namespace pcapmend {

// The place in doubt, which is the window's position.
class Fault {
 public:
  // `longest_block` is the limit on a pcapng block here. A live output is not held up to look for other damage.
  Fault(const CandidateReader& reader, uint64_t longest_block, bool is_live)
      : Fault(reader, reader.window().position(), longest_block, is_live) {}

  // The place at `offset`, as it will be once the records before it have taught the profile of `reader`.
  Fault Later(const CandidateReader& reader, uint64_t offset) const { return {reader, offset, longest_block_, is_live_}; }

  const CandidateReader& reader() const { return reader_; }
  uint64_t start() const { return start_; }

  // What the header here states. Nothing where the input ends within it.
  const std::optional<Candidate>& record() const { return record_; }

  // The record, if its header can be believed to be a packet's although nothing confirms its end.
  const std::optional<Candidate>& held() const { return held_; }

  // The next records, from inside the held record on. The search is made once.
  const SearchResult& Resumption();

  // An undamaged live capture is not held up to look for damage.
  bool MayLookAhead() const { return !is_live_ || reader_.profile().is_damaged; }

  // Whether the record is as a writer makes them, and the capture has shown no damage before it.
  bool MayBeValid() const;

  // Whether the capture is damaged, however this record or the next is read.
  bool IsDamaged(const Candidate& record) const;

  // The blemish of this record or the next, if the capture is damaged whatever they are. In a capture that may be
  // valid, an odd field is the writer's.
  Blemish BlemishIfDamaged(const Candidate& record, std::optional<Time> before);

  // Nothing at a file header, or where the input ends within the header.
  std::optional<Candidate> RecordAt(uint64_t offset) const;

 private:
  Fault(const CandidateReader& reader, uint64_t start, uint64_t longest_block, bool is_live);

  const CandidateReader& reader_;
  uint64_t longest_block_;
  bool is_live_;
  uint64_t start_;
  std::optional<Candidate> record_;
  std::optional<Candidate> held_;
  std::optional<SearchResult> resumption_;
};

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
