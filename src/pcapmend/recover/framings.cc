#include "pcapmend/recover/framings.h"

#include "pcapmend/recover/clock.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

using enum ByteOrder;
using enum pcap::Dialect;

Framing UnknownFraming(Format format, ByteOrder order, pcap::Dialect dialect, const Settings& settings) {
  Framing framing{format, {.order = order, .nanos = true, .dialect = dialect}};  // nanoseconds allow both units
  if (!settings.like.interfaces.empty()) framing.snaplen = settings.like.interfaces.front().snaplen;
  return framing;
}

bool IsSame(const Framing& a, const Framing& b) {
  return a.format == b.format && a.length_order() == b.length_order() && a.layout.dialect == b.layout.dialect;
}

// The best chain that starts about where the record at `offset` does.
std::optional<Chain> ChainNear(const CandidateReader& reader, uint64_t offset) {
  uint64_t from = std::max(offset - std::min(offset, kOutOfStepBytes), reader.window().position());
  std::optional<Chain> best;
  while (const std::optional<Chain> chain = NextChain(reader, from, offset + kOutOfStepBytes + 1)) {
    if (!chain->file_header && (!best || chain->points > best->points)) best = chain;
    from = chain->start + 1;
  }
  return best;
}

// The points of the first records of a chain. Damage may end one reading sooner than the other.
int Merit(const CandidateReader& reader, const Chain& chain, unsigned records, bool only_headers) {
  int points = 0;
  for (Walk walk(reader, chain.start); records != 0 && walk.Next(); --records) {
    const Score score = walk.score();
    points += only_headers ? score.clock + score.lengths : score.total();
    if (walk.is_mended()) points -= kOtherLengthCost;
    // A byte out of step, the end of the fraction is read as seconds, which then go to and fro.
    const Time time = walk.record().time.value_or(Time{});
    const Time before = walk.profile().clock.value_or(time);
    if (time < before && !AreClose(before, time)) points += kStepBackPoints;
  }
  return points;
}

// Whether the lengths lead from the chain to the end of the input, or to a file header.
bool EndsCleanly(const CandidateReader& reader, const Chain& chain) {
  Walk walk(reader, chain.last_start);
  while (reader.budget().Covers(chain.start) && walk.Next()) reader.budget().Spend(sizeof(uint32_t));
  return walk.ending() == Ending::kClean;
}

bool IsBetter(const Framing& rival, const CandidateReader& reader, const Chain& own, const Framing& likelier) {
  if (IsSame(rival, reader.framing())) return false;
  const CandidateReader rival_reader(reader.workspace(), rival);
  const std::optional<Chain> chain = ChainNear(rival_reader, own.start);
  if (!chain || chain->records < std::min(own.records, kLayoutRecords)) return false;
  const unsigned records = std::min({chain->records, own.records, kSamplePackets});
  // One dialect can take a short link header for its further fields, and then finds a link type in what follows.
  const pcap::Layout& layout = reader.framing().layout;
  const bool are_dialects = rival.layout.dialect != kStandard && layout.dialect != kStandard;
  const bool only_headers = are_dialects && rival.layout.order == layout.order;
  const int merit = Merit(rival_reader, *chain, records, only_headers);
  const int own_merit = Merit(reader, own, records, only_headers);
  if (merit != own_merit) return merit > own_merit;
  const bool ends_cleanly = EndsCleanly(rival_reader, *chain);
  if (ends_cleanly != EndsCleanly(reader, own)) return ends_cleanly;
  if (chain->points != own.points) return chain->points > own.points;
  if (rival.format != reader.framing().format || rival.format == likelier.format) return IsSame(rival, likelier);
  return rival.layout.order == likelier.layout.order && layout.order != likelier.layout.order;
}

// Whether sound blocks start inside the first record of a classic chain, and go on past it. A row of equally long
// descriptions reads as such records, with a name for the time.
bool AreMisreadBlocks(const CandidateReader& reader, const Chain& chain) {
  if (!reader.classic() || chain.confirmed != 0) return false;
  const uint64_t head_end = HeadOf(reader, chain).end;
  reader.budget().Spend((head_end - chain.start) / kRecordCostBytes);
  return std::any_of(kByteOrders.begin(), kByteOrders.end(), [&](ByteOrder order) {
    const CandidateReader blocks(reader.workspace(),
                                 UnknownFraming(Format::kPcapng, order, kStandard, reader.settings()));
    uint64_t from = chain.start;
    const std::optional<Chain> rival = NextChain(blocks, from, head_end, head_end);
    return rival && rival->records >= kNeighbourRecords && rival->last_start >= head_end;
  });
}

}  // namespace

std::array<Framing, 4> UsualFramings(const Settings& settings) {
  return {UnknownFraming(Format::kPcapng, kLittle, kStandard, settings),
          UnknownFraming(Format::kPcapng, kBig, kStandard, settings),
          UnknownFraming(Format::kPcap, kLittle, kStandard, settings),
          UnknownFraming(Format::kPcap, kBig, kStandard, settings)};
}

std::array<Framing, 4> DialectFramings(const Settings& settings) {
  return {UnknownFraming(Format::kPcap, kLittle, kWideTimeval, settings),
          UnknownFraming(Format::kPcap, kBig, kWideTimeval, settings),
          UnknownFraming(Format::kPcap, kLittle, kKuznetzov, settings),
          UnknownFraming(Format::kPcap, kBig, kKuznetzov, settings)};
}

bool ReadsBetterOtherwise(const CandidateReader& reader, const Chain& chain, const Framing& likelier) {
  if (chain.file_header || !reader.budget().Covers(chain.start)) return false;
  if (AreMisreadBlocks(reader, chain)) return true;
  // The first record may be cut in the true framing, so the chain is also tried from its second.
  Walk walk(reader, chain.start);
  Chain rest = chain;
  if (chain.records > 1 && walk.Next()) {
    rest.start = walk.record().end;
    rest.points -= chain.head_points;
    --rest.records;
  }
  const auto is_better = [&](const Framing& rival) {
    return IsBetter(rival, reader, chain, likelier) || (chain.records > 1 && IsBetter(rival, reader, rest, likelier));
  };
  const std::array<Framing, 4> usual = UsualFramings(reader.settings());
  const std::array<Framing, 4> dialects = DialectFramings(reader.settings());
  return std::any_of(usual.begin(), usual.end(), is_better) || std::any_of(dialects.begin(), dialects.end(), is_better);
}

}  // namespace pcapmend
