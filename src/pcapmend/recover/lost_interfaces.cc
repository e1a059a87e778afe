#include "pcapmend/recover/lost_interfaces.h"

#include <map>
#include <vector>

#include "pcapmend/parse/interface_table.h"
#include "pcapmend/recover/descriptions.h"
#include "pcapmend/recover/survey.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

// The descriptions in a row at the start of a stretch, and for each id after them one packet that shows most.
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
    const Candidate& record = survey.record();
    if (!record.legal()) continue;
    if (record.block_type == pcapng::kInterfaceDescription) {
      // A later one, or one after a further gap, may describe any id beyond these.
      if (saw_packet || !survey.is_linked()) break;
      stretch.descriptions.push_back(ReadDescription(reader, record));
    }
    if (!record.is_packet) continue;
    saw_packet = true;
    if (record.interface - next_id >= stretch.descriptions.size() + kMostLostInterfaces) continue;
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

// How many ids are left unexplained if the first description gets `first_id`.
unsigned CountMisfits(const CandidateReader& reader, const Stretch& stretch, uint64_t first_id) {
  unsigned misfits = 0;
  for (const auto& [id, packet] : stretch.packets) {
    if (id < first_id) continue;  // its description was in the gap
    const auto index = static_cast<size_t>(id - first_id);
    if (index >= stretch.descriptions.size() || Contradicts(reader, packet, stretch.descriptions[index])) ++misfits;
  }
  return misfits;
}

}  // namespace

bool LacksInterface(const CandidateReader& reader, const Candidate& block) {
  if (!block.is_packet || block.linktype) return false;
  if (block.caplen == 0) return block.legal() && HasFramedLists(reader, block);
  const Score score = ScoreOf(reader, block, reader.profile());
  if (score.block <= 0) return score.total() - score.block >= kConvincingPoints;
  // Bytes that reached from the id into the time leave an id that no section has.
  const bool is_possible = block.interface < reader.framing().interfaces->next_id() + kMostLostInterfaces;
  if (!is_possible && score.clock < 0) return false;
  return score.total() - score.block > 0 || is_possible;
}

unsigned CountLostInterfaces(const CandidateReader& reader, uint64_t offset, uint32_t next_id) {
  const std::optional<Candidate> block = reader.At(offset);
  if (!block || block->block_type != pcapng::kInterfaceDescription) return 0;
  const Stretch stretch = ReadStretch(reader, offset, next_id);
  unsigned best = 0;
  unsigned fewest_misfits = CountMisfits(reader, stretch, next_id);
  for (unsigned lost = 1; lost <= kMostLostInterfaces && fewest_misfits != 0; ++lost) {
    const unsigned misfits = CountMisfits(reader, stretch, uint64_t{next_id} + lost);
    if (misfits >= fewest_misfits) continue;
    best = lost;
    fewest_misfits = misfits;
  }
  return best;
}

}  // namespace pcapmend
