// A tar archive: blocks of 512 bytes, with a header block before each member. Reads the long names and large sizes of
// both GNU tar and pax.
#include <charconv>
#include <numeric>

#include "pcapmend/unwrap/archive.h"
#include "pcapmend/unwrap/openers.h"

namespace pcapmend {
namespace {

using enum LayerStep::Status;

constexpr size_t kBlockBytes = 512;

struct Field {
  size_t at;
  size_t size;
};

constexpr Field kName = {0, 100};
constexpr Field kSize = {124, 12};
constexpr Field kChecksum = {148, 8};
constexpr size_t kTypeAt = 156;
constexpr size_t kMagicAt = 257;
constexpr Field kPrefix = {345, 155};

constexpr std::string_view kMagic = "ustar";
constexpr std::string_view kRegularTypes("07\0", 3);
constexpr std::string_view kTypesWithoutData = "123456";  // links, devices, folders and pipes
constexpr char kLongName = 'L';
constexpr char kPaxRecords = 'x';
constexpr char kSparse = 'S';

// Of a long name or pax records. Real ones take a block or two.
constexpr uint64_t kLongestExtensionBytes = 64 * kKiB;

// Keeps sums of sizes far from overflowing.
constexpr uint64_t kLargestMemberBytes = uint64_t{1} << 60U;

struct Header {
  std::string name;
  uint64_t size = 0;
  char type = 0;
};

std::string_view UpToNul(std::string_view text) { return text.substr(0, text.find('\0')); }
std::string_view TextOf(Bytes block, Field field) { return UpToNul(AsText(Slice(block, field.at, field.size))); }
uint64_t PaddingAfter(uint64_t size) { return (kBlockBytes - size % kBlockBytes) % kBlockBytes; }

std::optional<uint64_t> ParseNumber(std::string_view text, int base) {
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  uint64_t number = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), number, base).ec != std::errc()) return std::nullopt;
  return std::min(number, kLargestMemberBytes);
}

// Octal, or from 8 GiB on binary after a set top bit.
std::optional<uint64_t> SizeOf(Bytes block) {
  if (block[kSize.at] != 0x80) return ParseNumber(TextOf(block, kSize), 8);
  return std::min(ByteReader(block, ByteOrder::kBig).U64(kSize.at + 4), kLargestMemberBytes);
}

// The sum of all bytes, with spaces in place of the checksum itself.
bool HasRightChecksum(Bytes block) {
  const std::optional<uint64_t> stated = ParseNumber(TextOf(block, kChecksum), 8);
  if (!stated) return false;
  const auto sum = [](Bytes bytes) { return std::accumulate(bytes.begin(), bytes.end(), uint64_t{0}); };
  return *stated == sum(block) - sum(Slice(block, kChecksum.at, kChecksum.size)) + kChecksum.size * ' ';
}

std::optional<Header> ReadMemberHeader(Bytes bytes) {
  const Bytes block = Slice(bytes, 0, kBlockBytes);
  if (block.size() < kBlockBytes || !HasRightChecksum(block)) return std::nullopt;
  const std::optional<uint64_t> size = SizeOf(block);
  if (!size) return std::nullopt;
  Header header{std::string(TextOf(block, kName)), *size, static_cast<char>(block[kTypeAt])};
  if (kTypesWithoutData.find(header.type) != std::string_view::npos) header.size = 0;
  // GNU tar writes a space after the magic, and uses the prefix's place for other fields.
  const bool posix = TextOf(block, {kMagicAt, kMagic.size() + 1}) == kMagic;
  const std::string_view prefix = TextOf(block, kPrefix);
  if (posix && !prefix.empty()) header.name = std::string(prefix) + "/" + header.name;
  return header;
}

// Each pax record is a line of its length, a space, a key, an equals sign and a value.
std::optional<std::string_view> PaxValue(std::string_view records, std::string_view key) {
  while (const std::optional<uint64_t> length = ParseNumber(records, 10)) {
    if (*length == 0 || *length > records.size()) break;
    const std::string_view record = records.substr(0, static_cast<size_t>(*length) - 1);
    const std::string_view entry = record.substr(std::min(record.find(' '), record.size()));
    if (entry.starts_with(key)) return entry.substr(key.size());
    records.remove_prefix(record.size() + 1);
  }
  return std::nullopt;
}

// The first offset below `limit` where a header starts, or `limit`.
size_t FindHeader(Bytes bytes, size_t limit) {
  const std::string_view magics = AsText(Slice(bytes, kMagicAt));
  size_t at = magics.find(kMagic);
  while (at < limit && !ReadMemberHeader(Slice(bytes, at))) at = magics.find(kMagic, at + 1);
  return std::min(at, limit);
}

class Tar final : public Unwrapper {
 public:
  Tar() : Unwrapper(ArchiveInfo("tar", false)) {}

  LayerStep Next(Stream& in, Stream& out) override {
    switch (state_) {
      case State::kAtHeader:
        return ReadEntry(in);
      case State::kInMember:
        return PassMember(in, out);
      case State::kSkipping:
        return Skip(in);
      case State::kWithoutHeader:
        return PassUpToHeader(in, out);
    }
    return {};
  }

 private:
  enum class State : uint8_t { kAtHeader, kInMember, kSkipping, kWithoutHeader };

  // What the entries before a member say of it.
  struct Extensions {
    std::optional<std::string> name;
    std::optional<uint64_t> size;
    bool sparse = false;
  };

  LayerStep ReadEntry(Stream& in) {
    const Bytes block = in.Peek(kBlockBytes);
    if (in.starved()) return {};
    if (block.size() < kBlockBytes) {
      if (!after_end_) return EndCutArchive(in, "before its closing blocks");
      in.Skip(block.size());
      return {kEnded};
    }
    // Zeros close an archive, but another may be appended.
    after_end_ = AllZero(block);
    if (after_end_) {
      in.Skip(kBlockBytes);
      return {};
    }
    const std::optional<Header> header = ReadMemberHeader(block);
    if (!header) return LoseHeader(in);
    const bool extends = header->type == kLongName || header->type == kPaxRecords;
    if (extends && header->size <= kLongestExtensionBytes) return ReadExtension(in, *header);
    return StartEntry(in, *header);
  }

  LayerStep ReadExtension(Stream& in, const Header& header) {
    const uint64_t entry_bytes = kBlockBytes + header.size + PaddingAfter(header.size);
    const Bytes entry = in.Peek(entry_bytes);
    if (in.starved()) return {};
    if (entry.size() < entry_bytes) return EndCutArchive(in, "within a header");
    const std::string_view text = AsText(Slice(entry, kBlockBytes, header.size));
    if (header.type == kLongName) {
      extensions_.name = UpToNul(text);
    } else {
      if (const auto path = PaxValue(text, " path=")) extensions_.name = *path;
      if (const auto size = PaxValue(text, " size=")) extensions_.size = ParseNumber(*size, 10);
      extensions_.sparse = PaxValue(text, " GNU.sparse.").has_value();
    }
    in.Skip(entry_bytes);
    return {};
  }

  LayerStep StartEntry(Stream& in, const Header& header) {
    const Extensions extensions = std::exchange(extensions_, {});
    const uint64_t offset = in.position();
    in.Skip(kBlockBytes);
    left_bytes_ = extensions.size.value_or(header.size);
    padding_bytes_ = PaddingAfter(left_bytes_);
    const bool sparse = extensions.sparse || header.type == kSparse;
    const bool regular = !sparse && kRegularTypes.find(header.type) != std::string_view::npos;
    if (regular && left_bytes_ != 0) {
      state_ = State::kInMember;
      return StartMember(extensions.name.value_or(header.name), in.position());
    }
    left_bytes_ += padding_bytes_;
    state_ = State::kSkipping;
    if (!sparse) return {};
    return {.fault = Unreadable(offset, kBlockBytes + left_bytes_, "a sparse member: unpack it with tar")};
  }

  LayerStep PassMember(Stream& in, Stream& out) {
    const size_t size = in.Peek(std::min<uint64_t>(left_bytes_, kPieceBytes)).size();
    if (in.starved()) return {};
    if (size == 0) return EndCutArchive(in, "within a member");
    in.Pass(size, out);
    left_bytes_ -= size;
    if (left_bytes_ != 0) return {};
    left_bytes_ = padding_bytes_;
    state_ = State::kSkipping;
    return {kMemberEnds};
  }

  LayerStep Skip(Stream& in) {
    const uint64_t wanted = std::min<uint64_t>(left_bytes_, kPieceBytes);
    const size_t size = in.Peek(wanted).size();
    if (in.starved()) return {};
    if (size < wanted) return EndCutArchive(in, "before its closing blocks");
    in.Skip(size);
    left_bytes_ -= size;
    if (left_bytes_ == 0) state_ = State::kAtHeader;
    return {};
  }

  // What follows a destroyed header may be a capture, so it becomes a member without a name.
  LayerStep LoseHeader(Stream& in) {
    const Bytes blocks = in.Peek(2 * kBlockBytes);
    if (in.starved()) return {};
    const uint64_t offset = in.position();
    in.Skip(FindHeader(blocks, kBlockBytes));
    extensions_ = {};
    state_ = State::kWithoutHeader;
    LayerStep step = StartMember("", in.position());
    step.fault = Unreadable(offset, in.position() - offset, "no tar header is here; reading continues at the next");
    return step;
  }

  LayerStep PassUpToHeader(Stream& in, Stream& out) {
    const Bytes view = in.Peek(kPieceBytes + kBlockBytes);
    if (in.starved()) return {};
    if (view.empty()) return {kEnded};
    const size_t limit = std::min(view.size(), kPieceBytes);
    const size_t size = FindHeader(view, limit);
    in.Pass(size, out);
    if (size == limit) return {};
    state_ = State::kAtHeader;
    return {kMemberEnds};
  }

  State state_ = State::kAtHeader;
  Extensions extensions_;
  uint64_t left_bytes_ = 0;
  uint64_t padding_bytes_ = 0;
  bool after_end_ = false;
};

}  // namespace

std::unique_ptr<Unwrapper> OpenTar(const Head& head) {
  if (!ReadMemberHeader(head.bytes)) return nullptr;
  return std::make_unique<Tar>();
}

}  // namespace pcapmend
