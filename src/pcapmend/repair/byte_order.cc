#include "pcapmend/repair/byte_order.h"

#include "pcapmend/format/linktype.h"
#include "pcapmend/format/pcapng.h"
#include "pcapmend/format/pcapng_options.h"

namespace pcapmend {
namespace {

using pcapng::kOptionHeaderBytes;
using pcapng::OptionInfo;

void Reverse(Buffer& bytes, size_t at, size_t size) {
  const std::span<uint8_t> field = std::span(bytes).subspan(at, size);
  std::reverse(field.begin(), field.end());
}

void SwapValue(const OptionInfo& info, Buffer& lists, size_t at, size_t length) {
  using enum OptionInfo::Value;
  switch (info.value) {
    case kNumber:
    case kFlags:
      Reverse(lists, at, length);
      break;
    case kTwoNumbers:
      Reverse(lists, at, 4);
      Reverse(lists, at + 4, 4);
      break;
    case kCustomText:
    case kCustomBinary:
      Reverse(lists, at, 4);
      break;
    case kVerdict:
      // Those of Linux's TC and XDP are 64-bit numbers.
      if (lists[at] == 1 || lists[at] == 2) Reverse(lists, at + 1, 8);
      break;
    default:
      break;
  }
}

}  // namespace

Bytes SwappedLists(uint32_t block_type, const ByteReader& lists, Buffer& scratch) {
  scratch.assign(lists.bytes().begin(), lists.bytes().end());
  bool in_names = block_type == pcapng::kNameResolution;
  for (size_t at = 0; at < lists.size(); at += kOptionHeaderBytes + Padded(lists.U16(at + 2))) {
    const uint16_t type = lists.U16(at);
    Reverse(scratch, at, 2);
    Reverse(scratch, at + 2, 2);
    if (type == 0) in_names = false;
    if (in_names) continue;
    const OptionInfo* info = pcapng::FindOptionInfo(block_type, type);
    if (info != nullptr) SwapValue(*info, scratch, at + kOptionHeaderBytes, lists.U16(at + 2));
  }
  return scratch;
}

std::optional<Bytes> SwappedContent(const Block& block, Buffer& scratch) {
  scratch.assign(block.content.begin(), block.content.end());
  switch (block.type) {
    case pcapng::kInterfaceStatistics:  // the two halves of a time
    case pcapng::kDecryptionSecrets:    // the secrets' type and length
      Reverse(scratch, 0, 4);
      Reverse(scratch, 4, 4);
      return scratch;
    case pcapng::kNameResolution:
    case pcapng::kJournalExport:  // text
      return scratch;
    default:
      // Even in a Custom Block, only its owner knows where the numbers and options are.
      return std::nullopt;
  }
}

size_t SwapPacket(uint16_t linktype, Bytes& data, Buffer& scratch) {
  const std::vector<Field> fields = CanFields(linktype, data);
  if (fields.empty()) return 0;
  scratch.assign(data.begin(), data.end());
  size_t changed_bytes = 0;
  for (const Field field : fields) {
    Reverse(scratch, field.at, field.size);
    changed_bytes += field.size;
  }
  data = scratch;
  return changed_bytes;
}

}  // namespace pcapmend
