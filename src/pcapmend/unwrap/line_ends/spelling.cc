#include "pcapmend/unwrap/line_ends/spelling.h"

namespace pcapmend {

size_t Spelt::Append(Bytes input, const Spellings& spellings, size_t most) {
  ByteWriter writer(bytes, ByteOrder::kLittle);
  size_t taken = 0;
  for (const Spelling spelling : spellings) {
    const Bytes rest = Slice(input, taken, most - bytes.size());
    const size_t line = AsText(rest).find('\n');
    if (line == std::string_view::npos) break;
    writer.Append(rest.first(line));
    taken += line;
    if (spelling == Spelling::kCrLf) {
      pairs.push_back(bytes.size());
      bytes.push_back('\r');
      if (bytes.size() == most) break;  // the LF is the first byte of what follows
    }
    bytes.push_back(spelling == Spelling::kCr ? '\r' : '\n');
    ++taken;
  }
  const Bytes rest = Slice(input, taken, most - bytes.size());
  writer.Append(rest);
  taken += rest.size();
  line_feeds += CountLineFeeds(input.first(taken));
  return taken;
}

size_t Spelt::CountPairsOutsideText(size_t text_bytes) const {
  const auto follows_binary = [&](size_t at) {
    return at < text_bytes || !IsText(Slice(bytes, at - text_bytes, text_bytes));
  };
  return static_cast<size_t>(std::count_if(pairs.begin(), pairs.end(), follows_binary));
}

}  // namespace pcapmend
