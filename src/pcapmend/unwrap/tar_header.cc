#include "pcapmend/unwrap/tar_header.h"

#include <charconv>
#include <numeric>

namespace pcapmend::tar {
namespace {

struct Field {
  size_t at;
  size_t size;
};

constexpr size_t kNumberBytes = 12;

constexpr Field kName = {0, 100};
constexpr size_t kSizeAt = 124;
constexpr Field kChecksum = {148, 8};
constexpr size_t kTypeAt = 156;
constexpr size_t kMagicAt = 257;
constexpr Field kPrefix = {345, 155};

// A byte after each of these says whether a further block follows.
constexpr Field kFirstMapEntries = {386, 96};
constexpr Field kFurtherMapEntries = {0, 504};
constexpr size_t kSparseFileSizeAt = 483;

constexpr std::string_view kMagic = "ustar";
constexpr std::string_view kTypesWithoutData = "123456V";  // links, devices, folders, pipes and the label of tar -V

// Keeps sums of sizes far from overflowing.
constexpr uint64_t kLargestNumber = uint64_t{1} << 60U;

std::string_view UpToNul(std::string_view text) { return text.substr(0, text.find('\0')); }
std::string_view TextOf(Bytes block, Field field) { return UpToNul(AsText(Slice(block, field.at, field.size))); }

std::optional<uint64_t> ParseNumber(std::string_view text, int base) {
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  uint64_t number = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), number, base).ec != std::errc()) return std::nullopt;
  return std::min(number, kLargestNumber);
}

// Removes a decimal number and the `separator` after it from `text`.
std::optional<uint64_t> TakeNumber(std::string_view& text, char separator) {
  const std::string_view digits = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(text.size(), digits.size() + 1));
  return ParseNumber(digits, 10);
}

// Octal, or from 8 GiB on binary after a set top bit.
std::optional<uint64_t> NumberAt(Bytes block, size_t at) {
  if (block[at] != 0x80) return ParseNumber(TextOf(block, {at, kNumberBytes}), 8);
  return std::min(ByteReader(block, ByteOrder::kBig).U64(at + 4), kLargestNumber);
}

// The sum of all bytes, with spaces in place of the checksum itself.
bool HasRightChecksum(Bytes block) {
  const std::optional<uint64_t> stated = ParseNumber(TextOf(block, kChecksum), 8);
  if (!stated) return false;
  const auto sum = [](Bytes bytes) { return std::accumulate(bytes.begin(), bytes.end(), uint64_t{0}); };
  return *stated == sum(block) - sum(Slice(block, kChecksum.at, kChecksum.size)) + kChecksum.size * ' ';
}

Header::Type TypeOf(char letter) {
  switch (letter) {
    case '0':
    case '7':
    case '\0':
      return Header::Type::kFile;
    case 'S':
      return Header::Type::kSparseFile;
    case 'L':
      return Header::Type::kLongName;
    case 'x':
      return Header::Type::kPaxRecords;
    default:
      return Header::Type::kOther;
  }
}

void AddPaxRecord(std::string_view key, std::string_view value, Extensions& extensions) {
  constexpr std::string_view kSparsePrefix = "GNU.sparse.";
  // A sparse file's path is a made-up one.
  if (key == "path" && !(extensions.sparse && extensions.name)) extensions.name = value;
  if (key == "size") extensions.size = ParseNumber(value, 10);
  if (!key.starts_with(kSparsePrefix)) return;
  key.remove_prefix(kSparsePrefix.size());
  SparseMap& map = extensions.sparse ? *extensions.sparse : extensions.sparse.emplace();
  if (key == "name") extensions.name = value;
  if (key == "major") extensions.map_starts_data = true;
  if (key == "size" || key == "realsize") map.file_bytes = ParseNumber(value, 10).value_or(0);
  if (key != "map" && key != "offset" && key != "numbytes") return;
  while (const std::optional<uint64_t> number = TakeNumber(value, ',')) map.numbers.push_back(*number);
}

}  // namespace

std::optional<Header> ReadHeader(Bytes bytes) {
  const Bytes block = Slice(bytes, 0, kBlockBytes);
  if (block.size() < kBlockBytes || !HasRightChecksum(block)) return std::nullopt;
  const auto letter = static_cast<char>(block[kTypeAt]);
  const bool has_data = kTypesWithoutData.find(letter) == std::string_view::npos;
  const std::optional<uint64_t> size = has_data ? NumberAt(block, kSizeAt) : 0;
  if (!size) return std::nullopt;
  Header header{std::string(TextOf(block, kName)), *size, TypeOf(letter)};
  // GNU tar writes a space after the magic, and uses the prefix's place for other fields.
  const bool posix = TextOf(block, {kMagicAt, kMagic.size() + 1}) == kMagic;
  const std::string_view prefix = TextOf(block, kPrefix);
  if (posix && !prefix.empty()) header.name = std::string(prefix) + "/" + header.name;
  return header;
}

size_t FindHeader(Bytes bytes, size_t limit) {
  const std::string_view magics = AsText(Slice(bytes, kMagicAt));
  size_t at = magics.find(kMagic);
  while (at < limit && !ReadHeader(Slice(bytes, at))) at = magics.find(kMagic, at + 1);
  return std::min(at, limit);
}

// Each pax record is a line of its length, a space, a key, an equals sign and a value.
void Extensions::Add(Header::Type type, std::string_view text) {
  if (type == Header::Type::kLongName) {
    name = UpToNul(text);
    return;
  }
  sparse.reset();  // so that no row of such entries makes a map without bound
  while (const std::optional<uint64_t> length = ParseNumber(text, 10)) {
    if (*length == 0 || *length > text.size()) break;
    std::string_view record = text.substr(0, static_cast<size_t>(*length) - 1);
    text.remove_prefix(record.size() + 1);
    TakeNumber(record, ' ');
    const size_t equals = record.find('=');
    if (equals != std::string_view::npos) AddPaxRecord(record.substr(0, equals), record.substr(equals + 1), *this);
  }
}

std::optional<size_t> ReadMapInHeaders(Bytes bytes, SparseMap& map) {
  for (size_t start = 0; start + kBlockBytes <= bytes.size(); start += kBlockBytes) {
    const Bytes block = Slice(bytes, start, kBlockBytes);
    if (start == 0) map.file_bytes = NumberAt(block, kSparseFileSizeAt).value_or(0);
    const Field entries = start == 0 ? kFirstMapEntries : kFurtherMapEntries;
    const size_t end = entries.at + entries.size;
    for (size_t at = entries.at; at < end; at += kNumberBytes) {
      if (const std::optional<uint64_t> number = NumberAt(block, at)) map.numbers.push_back(*number);
    }
    if (block[end] == 0) return start + kBlockBytes;
  }
  return std::nullopt;
}

// A line with the number of stretches, and then two lines for each.
std::optional<size_t> ReadMapInData(Bytes bytes, SparseMap& map) {
  std::string_view text = AsText(bytes);
  const std::optional<uint64_t> stretches = TakeNumber(text, '\n');
  if (!stretches) return std::nullopt;
  for (uint64_t i = 0; i < 2 * *stretches; ++i) {
    const std::optional<uint64_t> number = TakeNumber(text, '\n');
    if (!number) return std::nullopt;
    map.numbers.push_back(*number);
  }
  const size_t size = bytes.size() - text.size();
  const size_t padded = size + static_cast<size_t>(PaddingAfter(size));
  return padded <= bytes.size() ? std::optional(padded) : std::nullopt;
}

}  // namespace pcapmend::tar
