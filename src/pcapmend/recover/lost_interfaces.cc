#include "pcapmend/recover/lost_interfaces.h"

#include <map>
#include <vector>

#include "pcapmend/parse/interface_table.h"
#include "pcapmend/recover/descriptions.h"
#include "pcapmend/recover/odd_content.h"
#include "pcapmend/recover/survey.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

// The descriptions in a row at the start of a stretch, and for each id the packet after them that shows most.
struct Stretch {
  std::vector<Interface> descriptions;
  std::map<uint32_t, Candidate> packets;
};

bool IsConfirmed(const CandidateReader& reader, const Candidate& packet) {
  return reader.EvidenceOf(packet).grade == Evidence::Grade::kConfirmed;
}

Stretch ReadStretch(const CandidateReader& reader, uint64_t offset, uint32_t next_id) {
  Stretch stretch;
  bool saw_packet = false;
  for (Survey survey(reader, offset, kLookAheadBytes); survey.Next();) {
    Candidate record = survey.record();
    if (!record.legal()) continue;
    if (record.block_type == pcapng::kInterfaceDescription) {
      // A later one, or one after a further gap, may describe any id beyond these.
      if (saw_packet || !survey.is_linked()) break;
      stretch.descriptions.push_back(ReadDescription(reader, record));
    }
    if (!record.is_packet) continue;
    saw_packet = true;
    if (record.interface >= next_id + stretch.descriptions.size() + kMostLostInterfaces) continue;
    record.linktype.reset();  // its id may be another section's
    const auto [known, is_new] = stretch.packets.emplace(record.interface, record);
    if (!is_new && !IsConfirmed(reader, known->second)) known->second = record;
  }
  return stretch;
}

bool Contradicts(const CandidateReader& reader, Candidate packet, const Interface& description) {
  const std::optional<uint8_t> resolution = ResolutionOf(packet.ticks);
  const bool is_telling = resolution >= kMicroseconds && description.offset_seconds == 0;
  if (is_telling && resolution != description.resolution && description.resolution <= kNanoseconds) return true;
  if (!IsConfirmed(reader, packet)) return false;
  packet.linktype = description.linktype;
  const Evidence::Grade grade = reader.EvidenceOf(packet).grade;
  return grade == Evidence::Grade::kContradicts || grade == Evidence::Grade::kPlausible;
}

bool DescribesLinktype(const Stretch& stretch, uint16_t linktype) {
  const auto has_it = [&](const Interface& description) { return description.linktype == linktype; };
  return std::any_of(stretch.descriptions.begin(), stretch.descriptions.end(), has_it);
}

// How many of the ids that the section has described are used by packets that do not fit them.
unsigned CountMisfitsOfKnown(const CandidateReader& reader, const Stretch& stretch, uint32_t next_id) {
  unsigned misfits = 0;
  for (auto [id, packet] : stretch.packets) {
    const Link* link = id < next_id ? FindLink(reader.framing(), id) : nullptr;
    if (link == nullptr) continue;
    const bool is_contradicted = Contradicts(reader, packet, link->interface);
    packet.linktype = link->interface.linktype;
    // A packet of an unknown protocol fits another description of its link type no better.
    const bool is_foreign = LacksUsualLinkHeader(reader, packet) && !DescribesLinktype(stretch, *packet.linktype);
    if (is_contradicted || is_foreign) ++misfits;
  }
  return misfits;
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
    reader.budget().Spend(kRecordCostBytes);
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
    if (!reader.budget().Covers(reader.window().position())) break;
    const Numbering numbering = NumberFrom(reader, stretch, next_id + lost);
    // Enough lost descriptions would explain any id, even a damaged one.
    if (lost > kUsualInterfaces && numbering.fits == 0) continue;
    if (numbering.misfits < best.misfits) best = numbering;
  }
  return best;
}

}  // namespace

bool LacksInterface(const CandidateReader& reader, const Candidate& block) {
  if (!block.is_packet || block.linktype) return false;
  if (block.caplen == 0) return block.legal() && HasFramedLists(reader, block);
  const Score score = ScoreOf(reader, block, reader.profile());
  if (score.block <= 0) return score.total() - score.block >= kConvincingPoints;
  // Bytes that reached from the id into the time leave an id that no section has, and no date. A merged file may have
  // an interface and a day for each of its parts.
  const unsigned most_lost = ResolutionOf(block.ticks) ? kMostLostInterfaces : kUsualInterfaces;
  const bool is_possible = block.interface < reader.framing().interfaces->next_id() + most_lost;
  if (!is_possible && score.clock < 0) return false;
  return score.total() - score.block > 0 || is_possible;
}

LostBlocks FindLostBlocks(const CandidateReader& reader, uint64_t offset) {
  const std::optional<Candidate> block = reader.At(offset);
  if (!block || block->block_type != pcapng::kInterfaceDescription) return {};
  const uint32_t next_id = reader.framing().interfaces->next_id();
  const Stretch stretch = ReadStretch(reader, offset, next_id);
  const Numbering going_on = BestNumbering(reader, stretch, next_id);
  const unsigned known_misfits = CountMisfitsOfKnown(reader, stretch, next_id);
  if (known_misfits != 0 && !reader.profile().HasWrongLinktype()) {
    const Numbering afresh = BestNumbering(reader, stretch, 0);
    const bool fits_better = afresh.fits > going_on.fits && afresh.misfits < going_on.misfits + known_misfits;
    if (fits_better) return {.section_header = true, .descriptions = afresh.first_id};
  }
  return {.descriptions = going_on.first_id - next_id};
}

}  // namespace pcapmend
