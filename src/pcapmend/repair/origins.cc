#include "pcapmend/repair/origins.h"

#include <algorithm>

namespace pcapmend {

RecordOrigin Origins::Of(uint64_t draft_offset) const {
  const auto is_not_later = [&](const RecordOrigin& origin) { return origin.draft_offset <= draft_offset; };
  const auto next = std::partition_point(noted_.begin(), noted_.end(), is_not_later);
  const RecordOrigin before = next == noted_.begin() ? RecordOrigin{} : *std::prev(next);
  if (before.draft_offset == draft_offset) return before;
  uint64_t input_offset = before.input_offset + (draft_offset - before.draft_offset);
  if (next != noted_.end()) input_offset = std::min(input_offset, next->input_offset - 1);
  return {draft_offset, input_offset};
}

}  // namespace pcapmend
