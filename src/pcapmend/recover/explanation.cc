#include "pcapmend/recover/explanation.h"

#include <array>
#include <climits>
#include <utility>

#include "pcapmend/base/check.h"
#include "pcapmend/recover/resume.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

struct Explainer {
  int cost;
  std::optional<Explanation> (*explain)(Fault&);
};

// Cheapest first, so that those which can no longer win are not tried.
constexpr std::array<Explainer, 6> kExplainers = {{
    {0, ExplainAsStated},
    {kRepeatCost, ExplainByRepeat},
    {kOtherLengthCost, ExplainByOtherLength},
    {kOtherLengthCost, ExplainByBlockContent},
    {kSwappedCost, ExplainBySwappedWrites},
    {kLostBytesCost, ExplainByLostBytes},
}};

std::optional<Candidate> HeldPacket(const CandidateReader& reader, Candidate record) {
  if (!record.is_packet || record.caplen == 0) return std::nullopt;
  if (record.legality == Legality::kIllegal) return std::nullopt;
  if (record.caplen > MaxCaplen(record.linktype.value_or(kLinkUser0))) return std::nullopt;
  Score score = ScoreOf(reader, record, reader.profile());
  if (!reader.classic() && score.block <= 0) {
    // The block's length does not fit its packet, so the packet says where the block ends.
    if (record.block_type == pcapng::kSimplePacket) return std::nullopt;
    record.end = record.start + Padded(record.data_end() - record.start) + pcapng::kTrailerBytes;
    score.block = 0;
  }
  if (score.total() < kCrediblePoints) return std::nullopt;
  return record;
}

}  // namespace

Fault::Fault(const CandidateReader& reader, uint64_t longest_block)
    : reader_(reader), start_(reader.window().position()), record_(reader.At(start_)) {
  if (!record_) return;
  // Here the structure has led to the block, so its trailer is looked for however far it is.
  const uint64_t size = record_->size();
  if (!reader.classic() && pcapng::IsBlockLength(size) && size <= longest_block) {
    if (reader.BlockLengthAt(record_->end - pcapng::kTrailerBytes) == size) record_->legality = Legality::kLegal;
  }
  held_ = HeldPacket(reader, *record_);
}

const SearchResult& Fault::Resumption() {
  if (resumption_) return *resumption_;
  if (!held_) return resumption_.emplace(FindResumption(reader_, start_, std::nullopt));
  return resumption_.emplace(FindResumption(reader_, held_->end, HeldRecord{*held_, reader_.ChecksumClears(*held_)}));
}

int SwallowedPoints(const CandidateReader& reader, const Candidate& record) {
  const std::optional<Chain> chain = FindRecords(reader, record.start + 1, record.end, HeldRecord{record}).chain;
  return chain ? chain->points : 0;
}

Explanation Explain(Fault& fault) {
  Explanation best;
  int least = INT_MAX;
  for (const Explainer& explainer : kExplainers) {
    if (explainer.cost >= least || fault.reader().window().starved()) break;
    std::optional<Explanation> explanation = explainer.explain(fault);
    if (!explanation || explainer.cost + explanation->penalty >= least) continue;
    least = explainer.cost + explanation->penalty;
    best = std::move(*explanation);
  }
  PCAPMEND_DCHECK(least != INT_MAX || fault.reader().window().starved(), "lost bytes explain anything");
  return best;
}

}  // namespace pcapmend
