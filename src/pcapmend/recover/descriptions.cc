#include "pcapmend/recover/descriptions.h"

#include "pcapmend/parse/pcapng_lists.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {

Interface ReadDescription(const CandidateReader& reader, const Candidate& block) {
  constexpr size_t kSnaplenAt = 4;
  constexpr size_t kOptionsAt = 8;
  const ByteReader body = reader.BlockRest(block, pcapng::kBodyAt);
  const ByteReader options = body.Child(kOptionsAt);
  Interface interface;
  interface.linktype = body.U16(0);
  interface.snaplen = body.U32(kSnaplenAt);
  if (const auto value = FindOption(options, pcapng::kIfTsresol)) interface.resolution = value->U8(0);
  if (const auto value = FindOption(options, pcapng::kIfTsoffset)) {
    interface.offset_seconds = static_cast<int64_t>(value->U64(0));
  }
  return interface;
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
