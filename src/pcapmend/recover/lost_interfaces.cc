#include "pcapmend/recover/lost_interfaces.h"

#include <map>
#include <vector>

#include "pcapmend/format/pcapng_options.h"
#include "pcapmend/parse/interface_table.h"

namespace pcapmend {
namespace {

// Most sections describe no more interfaces.
constexpr unsigned kUsualInterfaces = 8;

// The descriptions in a row after the gap, and for each id the packet after them that shows most.
struct Stretch {
  std::vector<Interface> descriptions;
  std::map<uint32_t, Candidate> packets;
};

Stretch ReadStretch(const Ahead& ahead, uint32_t next_id) {
  const CandidateReader& reader = ahead.reader();
  Stretch stretch;
  ahead.ForEach([&](const Candidate& found, bool is_after_gap) {
    Candidate record = found;
    if (record.block_type == pcapng::kInterfaceDescription) {
      // A later one, or one after a further gap, may describe any id beyond these.
      if (!stretch.packets.empty() || is_after_gap) return false;
      const ByteReader block = reader.WithoutTrailer(record);
      stretch.descriptions.push_back(pcapng::ReadInterface(block, block.Child(pcapng::kInterfaceOptionsAt)));
    }
    if (record.is_packet && record.interface < next_id + stretch.descriptions.size() + kMostLostInterfaces) {
      Candidate& known = stretch.packets[record.interface];
      record.linktype.reset();  // its id may be another section's
      if (!known.is_confirmed()) reader.Examine(known = record);
    }
    return !stretch.descriptions.empty();
  });
  return stretch;
}

bool Contradicts(const CandidateReader& reader, Candidate packet, const Interface& description) {
  const std::optional<uint8_t> resolution = ResolutionOf(packet.ticks);
  const bool is_telling = resolution >= kMicroseconds && description.offset_seconds == 0;
  if (is_telling && resolution != description.resolution && description.resolution <= kNanoseconds) return true;
  if (!packet.is_confirmed()) return false;
  const Bytes data = reader.Data(packet, kExaminedBytes);
  return Examine(description.linktype, data, packet.wire_bytes()).grade != Evidence::Grade::kConfirmed;
}

// One way to number the descriptions of a stretch.
struct Numbering {
  uint32_t first_id = 0;
  unsigned fits = 0;     // ids whose packets fit their description
  unsigned misfits = 0;  // ids whose packets do not, or that have none
};

Numbering NumberFrom(const CandidateReader& reader, const Stretch& stretch, uint32_t first_id) {
  Numbering numbering{first_id};
  for (const auto& [id, packet] : stretch.packets) {
    if (id < first_id) continue;  // its description came earlier, or was in the gap
    const size_t index = id - first_id;
    const bool fits = index < stretch.descriptions.size() && !Contradicts(reader, packet, stretch.descriptions[index]);
    ++(fits ? numbering.fits : numbering.misfits);
  }
  return numbering;
}

// Of those with the fewest misfits, the one that takes the fewest lost descriptions after `next_id`.
Numbering BestNumbering(const CandidateReader& reader, const Stretch& stretch, uint32_t next_id) {
  Numbering best = NumberFrom(reader, stretch, next_id);
  for (unsigned lost = 1; lost <= kMostLostInterfaces && best.misfits != 0; ++lost) {
    const Numbering numbering = NumberFrom(reader, stretch, next_id + lost);
    // Enough lost descriptions would explain any id, even a damaged one.
    const bool is_credible = lost <= kUsualInterfaces || numbering.fits != 0;
    if (is_credible && numbering.misfits < best.misfits) best = numbering;
  }
  return best;
}

}  // namespace

LostBlocks FindLostBlocks(const Ahead& ahead) {
  const CandidateReader& reader = ahead.reader();
  const uint32_t next_id = reader.framing().interfaces->next_id();
  const Stretch stretch = ReadStretch(ahead, next_id);
  const Numbering going_on = BestNumbering(reader, stretch, next_id);
  // If packets do not fit the descriptions that the section has had, those after the gap may start another.
  unsigned misfits = 0;
  for (const auto& [id, packet] : stretch.packets) {
    const Link* link = FindLink(reader.framing(), id);
    if (link != nullptr && Contradicts(reader, packet, link->interface)) ++misfits;
  }
  if (misfits != 0 && !reader.profile().HasWrongLinktype()) {
    const Numbering afresh = BestNumbering(reader, stretch, 0);
    if (afresh.fits > going_on.fits && afresh.misfits < going_on.misfits + misfits) return {true, afresh.first_id};
  }
  return {.descriptions = going_on.first_id - next_id};
}

}  // namespace pcapmend
