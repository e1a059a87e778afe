#include "pcapmend/recover/descriptions.h"

#include "pcapmend/format/pcapng_options.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {

Interface ReadDescription(const CandidateReader& reader, const Candidate& block) {
  const ByteReader description = reader.BlockRest(block, 0);
  return pcapng::ReadInterface(description, description.Child(pcapng::kInterfaceOptionsAt));
}

InterfaceTable ReadFirstInterfaces(const CandidateReader& reader, uint64_t offset) {
  InterfaceTable interfaces;
  while (interfaces.size() < kUsualInterfaces) {
    const std::optional<Candidate> block = reader.At(offset);
    if (!block || !block->legal() || block->block_type != pcapng::kInterfaceDescription) break;
    if (block->size() > kUsualOptionsBytes) break;
    interfaces.Describe(Link(ReadDescription(reader, *block), Format::kPcapng));
    offset = block->end;
  }
  return interfaces;
}

}  // namespace pcapmend
