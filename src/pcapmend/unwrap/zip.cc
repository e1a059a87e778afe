// A zip archive, read from the front by the header before each member. The directory at its end is not needed, so a
// cut archive reads like a whole one. No byte is read for two members, so members that overlap make no bomb.
#include "pcapmend/diagnostics/log.h"
#include "pcapmend/unwrap/archive.h"
#include "pcapmend/unwrap/codecs/codecs.h"
#include "pcapmend/unwrap/openers.h"

namespace pcapmend {

#if PCAPMEND_WITH_GZIP

namespace {

using enum LayerStep::Status;

constexpr std::string_view kMemberMagic = "PK\3\4";
constexpr std::string_view kDescriptorMagic = "PK\7\10";
constexpr std::string_view kDirectoryMagic = "PK\1\2";
constexpr size_t kMagicBytes = 4;

// An archive that was split starts with one of these. The second is for one that came to fit a single piece.
constexpr std::array<std::string_view, 2> kSplitMarkers = {kDescriptorMagic, "PK00"};

constexpr size_t kLocalHeaderBytes = 30;
constexpr size_t kLongestDescriptorBytes = 24;  // magic, checksum and two sizes of 64 bits

constexpr uint16_t kEncryptedFlag = 1;
constexpr uint16_t kDescriptorFlag = 8;  // the checksum and sizes follow the data

constexpr uint16_t kStored = 0;
constexpr uint16_t kDeflated = 8;
constexpr uint16_t kDeflated64 = 9;
constexpr uint16_t kLzma = 14;

// bzip2, zstd and xz. Their data starts with their own signature, which tells the decoder.
constexpr std::array<uint16_t, 3> kCodecMethods = {12, 93, 95};

struct LocalHeader {
  std::string name;
  uint16_t method = 0;
  bool encrypted = false;
  bool has_descriptor = false;
  uint32_t crc = 0;
  std::optional<uint64_t> data_bytes;
};

uint64_t HeaderBytes(const ByteReader& header) { return kLocalHeaderBytes + header.U16(26) + header.U16(28); }

// The zip64 field holds the plain size and then the stored one.
std::optional<uint64_t> LargeDataBytes(const ByteReader& extra) {
  constexpr uint16_t kZip64 = 1;
  for (size_t at = 0; extra.Has(at, 4); at += size_t{4} + extra.U16(at + 2)) {
    if (extra.U16(at) == kZip64) return extra.U64(at + 12);
  }
  return std::nullopt;
}

LocalHeader ReadHeader(const ByteReader& bytes) {
  const uint16_t flags = bytes.U16(6);
  const uint16_t name_bytes = bytes.U16(26);
  LocalHeader header{.name = MemberName(AsText(bytes.Child(kLocalHeaderBytes, name_bytes).bytes())),
                     .method = bytes.U16(8),
                     .encrypted = (flags & kEncryptedFlag) != 0,
                     .has_descriptor = (flags & kDescriptorFlag) != 0,
                     .crc = bytes.U32(14),
                     .data_bytes = bytes.U32(18)};
  if (header.data_bytes == UINT32_MAX) header.data_bytes = LargeDataBytes(bytes.Child(kLocalHeaderBytes + name_bytes));
  if (header.has_descriptor && header.data_bytes == 0U) header.data_bytes.reset();
  return header;
}

// Null for a member that is stored, or cannot be read.
std::unique_ptr<Decoder> DecoderFor(uint16_t method, Bytes data, uint64_t max_window_bytes) {
  if (method == kDeflated) return MakeDeflateDecoder();
  if (std::find(kCodecMethods.begin(), kCodecMethods.end(), method) == kCodecMethods.end()) return nullptr;
  const Codec* const codec = Recognize(data).codec;
  return codec == nullptr || codec->make_decoder == nullptr ? nullptr : codec->make_decoder(max_window_bytes);
}

std::string WhyUnreadable(const LocalHeader& header) {
  if (header.encrypted) return "is encrypted";
  if (header.method == kDeflated64) return "is compressed with Deflate64";
  if (header.method == kLzma) return "is compressed with LZMA";
  return Substitute("is compressed with method {}", {header.method});
}

class Zip final : public Unwrapper {
 public:
  explicit Zip(uint64_t max_window_bytes)
      : Unwrapper(ArchiveInfo("zip", true, Resume)), max_window_bytes_(max_window_bytes) {}

  static std::unique_ptr<Unwrapper> Resume(const Head& head) { return std::make_unique<Zip>(head.max_window_bytes); }

  LayerStep Next(Stream& in, Stream& out) override {
    switch (state_) {
      case State::kSearching:
        return Search(in);
      case State::kAtHeader:
        return StartEntry(in);
      case State::kCopying:
        return Copy(in, out);
      case State::kInflating:
        return Inflate(in, out);
      case State::kAfterData:
        return Verify(in);
      case State::kSkipping:
        return SkipUnreadable(in);
    }
    return {};
  }

 private:
  enum class State : uint8_t { kSearching, kAtHeader, kCopying, kInflating, kAfterData, kSkipping };

  // Skips to the next member: past a descriptor, damage, or the directory of an archive that another follows.
  LayerStep Search(Stream& in) {
    const std::string_view text = AsText(in.Peek(kPieceBytes + kMagicBytes));
    if (in.starved()) return {};
    if (text.empty()) return in_directory_ ? LayerStep{kEnded} : EndCutArchive(in, "before its directory");
    const size_t limit = std::min(text.size(), kPieceBytes);
    const size_t member = std::min(text.find(kMemberMagic), limit);
    size_t next = member;
    if (!in_directory_) next = std::min(member, text.substr(0, member + kMagicBytes).find(kDirectoryMagic));
    in.Skip(next);
    if (next == limit) return {};
    if (next == member) state_ = State::kAtHeader;
    in_directory_ = next != member;
    const uint64_t start = std::exchange(sound_end_, std::nullopt).value_or(in.position());
    if (in.position() - start <= kLongestDescriptorBytes) return {};
    return {.fault = Unreadable(start, in.position() - start, "these bytes belong to no member")};
  }

  LayerStep StartEntry(Stream& in) {
    const uint64_t size = HeaderBytes({in.Peek(kLocalHeaderBytes), ByteOrder::kLittle});
    const Bytes bytes = in.Peek(size + kLongestSignature);
    if (in.starved()) return {};
    if (bytes.size() < size) return EndCutArchive(in, "within a header");
    entry_offset_ = in.position();
    header_ = ReadHeader({bytes.first(size), ByteOrder::kLittle});
    decoder_ = DecoderFor(header_.method, Slice(bytes, size), max_window_bytes_);
    in.Skip(size);
    data_start_ = in.position();
    crc_ = 0;
    if (header_.data_bytes == 0U) {
      state_ = State::kSearching;
      return {};
    }
    if (header_.encrypted || (!decoder_ && header_.method != kStored)) {
      state_ = State::kSkipping;
      return {};
    }
    state_ = decoder_ ? State::kInflating : State::kCopying;
    return StartMember(header_.name, entry_offset_, data_start_);
  }

  LayerStep SkipUnreadable(Stream& in) {
    const Bytes view = in.Peek(kPieceBytes + kLongestDescriptorBytes);
    if (in.starved()) return {};
    if (!header_.data_bytes) FindDescriptor(view, in.position() - data_start_);
    size_t size = Slice(view, 0, std::min<uint64_t>(kPieceBytes, LeftBytes(in))).size();
    // Without a size or a descriptor, only the next header shows the end.
    const size_t next_member = AsText(Slice(view, 0, size + kMagicBytes - 1)).find(kMemberMagic);
    const bool ends_early = !header_.data_bytes && next_member < size;
    if (ends_early) size = next_member;
    in.Skip(size);
    if (size != 0 && !ends_early) return {};
    state_ = State::kSearching;
    return LoseMember(header_.name, entry_offset_, in.position() - entry_offset_, WhyUnreadable(header_));
  }

  uint64_t LeftBytes(const Stream& in) const {
    return header_.data_bytes.value_or(UINT64_MAX) - (in.position() - data_start_);
  }

  LayerStep Copy(Stream& in, Stream& out) {
    const Bytes view = in.Peek(kPieceBytes + kLongestDescriptorBytes);
    if (in.starved()) return {};
    if (!header_.data_bytes) FindDescriptor(view, in.position() - data_start_);
    const Bytes piece = Slice(view, 0, std::min<uint64_t>(kPieceBytes, LeftBytes(in)));
    crc_ = ExtendCrc32(crc_, piece);
    in.Pass(piece.size(), out);
    if (LeftBytes(in) == 0) {
      state_ = State::kAfterData;
    } else if (piece.empty()) {
      return EndCutArchive(in, "within a member");
    }
    return {};
  }

  // A member that was written to a pipe ends at the first descriptor that states its size.
  void FindDescriptor(Bytes view, uint64_t copied_bytes) {
    const std::string_view text = AsText(view);
    for (size_t at = text.find(kDescriptorMagic); at < kPieceBytes; at = text.find(kDescriptorMagic, at + 1)) {
      if (ByteReader(view, ByteOrder::kLittle).U32(at + 8) != static_cast<uint32_t>(copied_bytes + at)) continue;
      header_.data_bytes = copied_bytes + at;
      return;
    }
  }

  LayerStep Inflate(Stream& in, Stream& out) {
    const Bytes input = in.Peek(std::min<uint64_t>(kPieceBytes, LeftBytes(in)));
    if (in.starved()) return {};
    const std::span<uint8_t> space = out.window.Space(kInflatedPieceBytes);
    const Decoder::Step step = decoder_->Decode(input, space);
    crc_ = ExtendCrc32(crc_, space.first(step.produced));
    out.window.Commit(step.produced);
    in.Skip(step.consumed);
    if (step.status == Decoder::Status::kCorrupt) return Spoil(in, step.fault);
    if (step.status == Decoder::Status::kWindowTooLarge) return {kWindowTooLarge};
    if (step.status == Decoder::Status::kEnd) {
      state_ = State::kAfterData;
      return {};
    }
    if (!step.ShowsCut(input)) return {};
    if (LeftBytes(in) == 0) return Spoil(in, "it is longer than its header says");
    return EndCutArchive(in, "within a member");
  }

  LayerStep Verify(Stream& in) {
    const ByteReader descriptor(in.Peek(2 * kMagicBytes), ByteOrder::kLittle);
    if (in.starved()) return {};
    if (header_.has_descriptor) {
      if (descriptor.size() < 2 * kMagicBytes) return EndCutArchive(in, "before a member's checksum");
      // Writers may leave the magic out.
      header_.crc = descriptor.U32(AsText(descriptor.bytes()).starts_with(kDescriptorMagic) ? kMagicBytes : 0);
    }
    if (crc_ != header_.crc) return Spoil(in, "its checksum is wrong");
    sound_end_ = in.position();
    state_ = State::kSearching;
    return {kMemberEnds};
  }

  LayerStep Spoil(const Stream& in, std::string_view reason) {
    state_ = State::kSearching;
    return {kMemberEnds,
            LayerFault{LayerFault::Kind::kSpoiled, Code::kCompressedStreamCorrupt, in.position(), 0,
                       Substitute("the zip member that starts at {} fails here ({})", {data_start_, reason})}};
  }

  uint64_t max_window_bytes_;
  State state_ = State::kSearching;
  LocalHeader header_;
  uint64_t entry_offset_ = 0;
  uint64_t data_start_ = 0;
  uint32_t crc_ = 0;
  std::unique_ptr<Decoder> decoder_;
  std::optional<uint64_t> sound_end_;  // of the last member's data, unless a fault explains what follows
  bool in_directory_ = false;
};

}  // namespace

std::unique_ptr<Unwrapper> OpenZip(const Head& head) {
  std::string_view text = AsText(head.bytes);
  for (const std::string_view marker : kSplitMarkers) {
    if (text.starts_with(marker)) text.remove_prefix(marker.size());
  }
  return text.starts_with(kMemberMagic) ? Zip::Resume(head) : nullptr;
}

#else

// Without zlib, the driver names the file as a zip archive.
std::unique_ptr<Unwrapper> OpenZip(const Head& /*head*/) { return nullptr; }

#endif

}  // namespace pcapmend
