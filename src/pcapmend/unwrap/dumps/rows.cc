// Dumps whose rows start with an offset. The first two rows show the layout of all.
//
//   00000000: d4c3 b2a1 0200 0400 0000 0000 0000 0000  ................   xxd
//   00000000  d4 c3 b2 a1 02 00 04 00  00 00 00 00 ...  |...............|   hexdump -C, and much the same Format-Hex
//   0000000 c3d4 a1b2 0002 0004 0000 0000 0000 0000                        hexdump: words in the processor's order
//   0000000 141724 120662 000002 000004 000000 000000 000000 000000        od: the same in octal, offsets too
//
// A line of "*" stands for repeats of the row before it, up to the next offset. A last offset alone is the file's size.
#include <algorithm>
#include <charconv>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "pcapmend/diagnostics/log.h"
#include "pcapmend/unwrap/dumps/reader.h"

namespace pcapmend {
namespace {

constexpr size_t kLeastOffsetDigits = 4;

// Keeps sums of offsets far from overflowing.
constexpr uint64_t kLargestDumpOffset = uint64_t{1} << 48U;

// od writes a byte in three octal digits, and a word in six.
constexpr size_t kOctalDigitsPerByte = 3;

struct RowLayout {
  size_t offset_digits = 0;
  int offset_radix = 0;
  size_t group_digits = 0;
  size_t row_bytes = 0;
  size_t columns = 0;     // from the offset to the last digit; the text after that may look like digits too
  bool reversed = false;  // a group is a little-endian number

  bool is_octal() const { return group_digits % kOctalDigitsPerByte == 0; }
  size_t group_bytes() const { return group_digits / (is_octal() ? kOctalDigitsPerByte : 2); }
};

// Removes the next word from `text`.
std::string_view TakeWord(std::string_view& text) {
  constexpr std::string_view kBlanks = " \t";
  text.remove_prefix(std::min(text.find_first_not_of(kBlanks), text.size()));
  const std::string_view word = text.substr(0, text.find_first_of(kBlanks));
  text.remove_prefix(word.size());
  return word;
}

std::string_view TakeOffset(std::string_view& text) {
  std::string_view word = TakeWord(text);
  if (word.ends_with(':')) word.remove_suffix(1);
  return word;
}

std::optional<uint64_t> NumberOf(std::string_view word, int radix) {
  uint64_t number = 0;
  const std::from_chars_result result = std::from_chars(word.data(), word.data() + word.size(), number, radix);
  if (result.ec != std::errc() || result.ptr != word.data() + word.size()) return std::nullopt;
  return number <= kLargestDumpOffset ? std::optional(number) : std::nullopt;
}

// Appends the bytes of a group, if `word` is one.
bool ReadGroup(std::string_view word, const RowLayout& layout, Buffer& row) {
  const size_t start = row.size();
  if (layout.is_octal()) {
    if (layout.group_bytes() > sizeof(uint64_t)) return false;
    const std::optional<uint64_t> number = NumberOf(word, 8);
    if (!number || word.size() != layout.group_digits) return false;
    for (size_t i = layout.group_bytes(); i > 0; --i) row.push_back(static_cast<uint8_t>(*number >> (8 * (i - 1))));
  } else {
    if (word.empty() || word.size() > layout.group_digits || word.size() % 2 != 0) return false;
    if (!std::all_of(word.begin(), word.end(), absl::ascii_isxdigit)) return false;
    DecodeHex(word, row);
  }
  if (layout.reversed) std::reverse(row.begin() + static_cast<ptrdiff_t>(start), row.end());
  return true;
}

// The bytes of the groups that follow an offset.
Buffer ReadGroups(std::string_view text, const RowLayout& layout) {
  const bool has_text_column = text.size() > layout.columns;
  text = text.substr(0, layout.columns);
  Buffer row;
  while (row.size() < layout.row_bytes) {
    const std::string_view word = TakeWord(text);
    const bool is_short = word.size() < layout.group_digits;
    // Of a little-endian number that is cut, the first byte is the one that is missing.
    if (is_short && layout.reversed && !has_text_column) break;
    if (!ReadGroup(word, layout, row) || is_short) break;
  }
  return row;
}

std::optional<RowLayout> LayoutOf(const DumpStart& start) {
  std::string_view rest = start.first;
  const std::string_view offset = TakeOffset(rest);
  if (offset.size() < kLeastOffsetDigits || !NumberOf(offset, 16)) return std::nullopt;
  // hexdump and od write shorter offsets than xxd, and numbers in place of bytes.
  RowLayout layout{.offset_digits = offset.size(), .reversed = offset.size() == 6 || offset.size() == 7};
  const size_t all_columns = rest.size();
  std::string_view word = TakeWord(rest);
  layout.group_digits = word.size();
  Buffer row;
  for (; !word.empty() && word.size() == layout.group_digits && ReadGroup(word, layout, row); word = TakeWord(rest)) {
    layout.columns = all_columns - rest.size();
  }
  layout.row_bytes = row.size();
  if (row.empty()) return std::nullopt;

  std::string_view second = start.second;
  const std::string_view next_offset = TakeOffset(second);
  for (const int radix : {16, 8, 10}) {
    layout.offset_radix = radix;
    const std::optional<uint64_t> from = NumberOf(offset, radix);
    if (from && NumberOf(next_offset, radix) == *from + layout.row_bytes) return layout;
  }
  return std::nullopt;
}

class RowReader final : public DumpReader {
 public:
  explicit RowReader(const RowLayout& layout) : layout_(layout) {}

  std::string_view layer_name() const override { return kHexDumpLayer; }

  LineReading Read(const DumpLine& line, Buffer& out) override {
    if (line.text == "*") {
      is_folded_ = held_.size() == layout_.row_bytes;
      return {.is_dump = is_folded_};
    }
    std::string_view rest = line.text;
    const std::string_view word = TakeOffset(rest);
    const std::optional<uint64_t> offset = NumberOf(word, layout_.offset_radix);
    if (!offset || word.size() < layout_.offset_digits) return {};
    Buffer row = ReadGroups(rest, layout_);
    const bool is_size = rest.empty() && !held_.empty();
    if (row.empty() && !is_size) return {};
    LineReading reading = ReachOffset(*offset);
    Finish(out);
    held_ = std::move(row);
    held_offset_ = *offset;
    return reading;
  }

  void Finish(Buffer& out) override {
    out.insert(out.end(), held_.begin(), held_.end());
    held_.clear();
  }

 private:
  // Explains the way from the held row to the next offset. Recovery deals with bytes that are missing or repeated.
  LineReading ReachOffset(uint64_t offset) {
    const bool is_folded = std::exchange(is_folded_, false);
    const uint64_t end = held_offset_ + held_.size();
    const bool starts_dump = held_.empty() || offset == 0;
    if (starts_dump || offset == end) return {.is_dump = true};
    const bool has_padded_word = offset < end && offset > held_offset_ && end - offset < layout_.group_bytes();
    if (has_padded_word) {
      held_.resize(offset - held_offset_);
      return {.is_dump = true};
    }
    if (is_folded && offset > end && (offset - end) % held_.size() == 0) {
      return {.is_dump = true, .repeated_row = held_, .repeats = (offset - end) / held_.size()};
    }
    return {.is_dump = true, .fault = Substitute("the row for byte {} is here, in place of byte {}", {offset, end})};
  }

  RowLayout layout_;
  Buffer held_;  // the latest row, which the next offset may shorten or repeat
  uint64_t held_offset_ = 0;
  bool is_folded_ = false;
};

}  // namespace

std::unique_ptr<DumpReader> MakeRowReader(const DumpStart& start) {
  const std::optional<RowLayout> layout = LayoutOf(start);
  return layout ? std::make_unique<RowReader>(*layout) : nullptr;
}

// For xxd -e, and for hexdump on a big-endian router.
std::unique_ptr<DumpReader> MakeOtherOrderRowReader(const DumpStart& start) {
  std::optional<RowLayout> layout = LayoutOf(start);
  if (!layout) return nullptr;
  layout->reversed = !layout->reversed;
  return std::make_unique<RowReader>(*layout);
}

}  // namespace pcapmend
