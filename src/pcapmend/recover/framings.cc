#include "pcapmend/recover/framings.h"

#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

using enum ByteOrder;
using enum pcap::Dialect;

Framing UnknownFraming(Format format, ByteOrder order, pcap::Dialect dialect, const Settings& settings) {
  Framing framing{format, {.order = order, .nanos = true, .dialect = dialect}};  // nanoseconds allow both units
  if (!settings.like.empty()) framing.snaplen = settings.like.front().snaplen;
  return framing;
}

bool IsSame(const Framing& a, const Framing& b) {
  return a.format == b.format && a.length_order() == b.length_order() && a.layout.dialect == b.layout.dialect;
}

// The points of the best chain that starts about where the record at `offset` does.
int PointsNear(const CandidateReader& reader, uint64_t offset) {
  uint64_t from = std::max(offset - std::min(offset, kOutOfStepBytes), reader.window().position());
  int points = 0;
  while (const std::optional<Chain> chain = NextChain(reader, from, offset + kOutOfStepBytes + 1)) {
    if (!chain->file_header) points = std::max(points, chain->points);
    from = chain->start + 1;
  }
  return points;
}

// Whether `rival` reads the records from `offset` on better than the reader's framing, which gives them `points`.
bool IsBetter(const Framing& rival, const CandidateReader& reader, uint64_t offset, int points,
              const Framing& likelier) {
  if (rival.format != reader.framing().format || IsSame(rival, reader.framing())) return false;
  const int rival_points = PointsNear({reader.workspace(), rival}, offset);
  return IsSame(rival, likelier) ? rival_points >= points : rival_points > points;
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
          UnknownFraming(Format::kPcap, kLittle, kRedHat, settings),
          UnknownFraming(Format::kPcap, kBig, kRedHat, settings)};
}

bool ReadsBetterOtherwise(const CandidateReader& reader, const Chain& chain, const Framing& likelier) {
  if (chain.file_header || !reader.budget().Covers(chain.start)) return false;
  // The first record may be cut in the true framing, so the second is tried too.
  const uint64_t second_start = reader.At(chain.start).value_or(Candidate{}).end;
  for (const uint64_t offset : {chain.start, second_start}) {
    if (offset > chain.last_start) break;
    const int points = FollowChain(reader, offset, 0).value_or(chain).points;
    for (const auto& rivals : {UsualFramings(reader.settings()), DialectFramings(reader.settings())}) {
      const auto is_better = [&](const Framing& rival) { return IsBetter(rival, reader, offset, points, likelier); };
      if (std::any_of(rivals.begin(), rivals.end(), is_better)) return true;
    }
  }
  return false;
}

}  // namespace pcapmend
