// A tar archive: blocks of 512 bytes, with a header block before each member.
#include <deque>

#include "pcapmend/unwrap/archive.h"
#include "pcapmend/unwrap/openers.h"
#include "pcapmend/unwrap/tar_header.h"

namespace pcapmend {
namespace tar {
namespace {

using enum LayerStep::Status;

// Of a long name or pax records. Real ones take a block or two.
constexpr uint64_t kLongestExtensionBytes = 64 * kKiB;

// Of a sparse member's map: room for over 40,000 holes.
constexpr uint64_t kLongestMapBytes = kMiB;

// A part of a member: zeros that are not stored, and then bytes that are.
struct Stretch {
  uint64_t hole_bytes = 0;
  uint64_t data_bytes = 0;
};

// Empty unless the map is in order, and places exactly `stored_bytes`.
std::deque<Stretch> StretchesOf(const SparseMap& map, uint64_t stored_bytes) {
  std::deque<Stretch> stretches;
  uint64_t end = 0;
  for (size_t i = 0; i + 1 < map.numbers.size(); i += 2) {
    const uint64_t offset = map.numbers[i];
    const uint64_t size = map.numbers[i + 1];
    if (offset < end || size > stored_bytes) return {};
    stretches.push_back({offset - end, size});
    stored_bytes -= size;
    end = offset + size;
  }
  if (stored_bytes != 0 || end > map.file_bytes) return {};
  stretches.push_back({map.file_bytes - end, 0});
  return stretches;
}

class Tar final : public Unwrapper {
 public:
  Tar() : Unwrapper(ArchiveInfo("tar", false, Resume)) {}

  static std::unique_ptr<Unwrapper> Resume(const Head& /*head*/) { return std::make_unique<Tar>(); }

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
    const std::optional<Header> header = ReadHeader(block);
    if (!header) return LoseHeader(in);
    const bool extends = header->type == Header::Type::kLongName || header->type == Header::Type::kPaxRecords;
    if (extends && header->size <= kLongestExtensionBytes) return ReadExtension(in, *header);
    return StartEntry(in, *header);
  }

  LayerStep ReadExtension(Stream& in, const Header& header) {
    const uint64_t entry_bytes = kBlockBytes + header.size + PaddingAfter(header.size);
    const Bytes entry = in.Peek(entry_bytes);
    if (in.starved()) return {};
    if (entry.size() < entry_bytes) return EndCutArchive(in, "within a header");
    extensions_.Add(header.type, AsText(Slice(entry, kBlockBytes, header.size)));
    if (!extensions_offset_) extensions_offset_ = in.position();
    in.Skip(entry_bytes);
    return {};
  }

  LayerStep StartEntry(Stream& in, const Header& header) {
    const bool has_map_in_headers = header.type == Header::Type::kSparseFile;
    const bool has_map_ahead = has_map_in_headers || extensions_.map_starts_data;
    const Bytes ahead = in.Peek(has_map_ahead ? kLongestMapBytes : kBlockBytes);
    if (in.starved()) return {};
    Extensions extensions = std::exchange(extensions_, {});
    const uint64_t entry_offset = std::exchange(extensions_offset_, std::nullopt).value_or(in.position());
    const std::string name = extensions.name.value_or(header.name);
    uint64_t data_bytes = extensions.size.value_or(header.size);
    skipped_bytes_ = PaddingAfter(data_bytes);

    uint64_t header_bytes = kBlockBytes;
    if (has_map_in_headers) {
      header_bytes = ReadMapInHeaders(ahead, extensions.sparse.emplace()).value_or(kBlockBytes);
    } else if (extensions.sparse && extensions.map_starts_data) {
      const size_t map_bytes = ReadMapInData(Slice(ahead, kBlockBytes, data_bytes), *extensions.sparse).value_or(0);
      header_bytes += map_bytes;
      data_bytes -= map_bytes;
    }
    in.Skip(header_bytes);

    const bool is_file = extensions.sparse || (header.type == Header::Type::kFile && data_bytes != 0);
    stretches_ = extensions.sparse ? StretchesOf(*extensions.sparse, data_bytes) : std::deque{Stretch{0, data_bytes}};
    if (is_file && !stretches_.empty()) {
      state_ = State::kInMember;
      return StartMember(name, entry_offset, in.position());
    }
    skipped_bytes_ += data_bytes;
    state_ = State::kSkipping;
    if (!is_file) return {};
    lost_ = LoseMember(name, entry_offset, 0, "has a map of holes that cannot be read");
    return {};
  }

  LayerStep PassMember(Stream& in, Stream& out) {
    Stretch& stretch = stretches_.front();
    LayerStep step;
    if (stretch.hole_bytes != 0) {
      const std::span<uint8_t> space = out.window.Space(std::min<uint64_t>(stretch.hole_bytes, kInflatedPieceBytes));
      std::fill(space.begin(), space.end(), 0);
      out.window.Commit(space.size());
      stretch.hole_bytes -= space.size();
      step.fills_hole = true;
    } else if (stretch.data_bytes != 0) {
      const size_t size = in.Peek(std::min<uint64_t>(stretch.data_bytes, kPieceBytes)).size();
      if (in.starved()) return {};
      if (size == 0) return EndCutArchive(in, "within a member");
      in.Pass(size, out);
      stretch.data_bytes -= size;
    }
    if (stretch.hole_bytes == 0 && stretch.data_bytes == 0) stretches_.pop_front();
    if (!stretches_.empty()) return step;
    state_ = State::kSkipping;
    step.status = kMemberEnds;
    return step;
  }

  LayerStep Skip(Stream& in) {
    const uint64_t wanted = std::min<uint64_t>(skipped_bytes_, kPieceBytes);
    const size_t size = in.Peek(wanted).size();
    if (in.starved()) return {};
    in.Skip(size);
    skipped_bytes_ -= size;
    if (skipped_bytes_ == 0) state_ = State::kAtHeader;
    if (skipped_bytes_ != 0 && size == wanted) return {};
    if (!lost_.fault) return skipped_bytes_ == 0 ? LayerStep() : EndCutArchive(in, "before its closing blocks");
    lost_.fault->length = in.position() - lost_.fault->offset;
    return std::exchange(lost_, {});
  }

  // What follows a destroyed header may be a capture, so it becomes a member without a name.
  LayerStep LoseHeader(Stream& in) {
    const Bytes blocks = in.Peek(2 * kBlockBytes);
    if (in.starved()) return {};
    const uint64_t offset = in.position();
    in.Skip(FindHeader(blocks, kBlockBytes));
    extensions_ = {};
    extensions_offset_.reset();
    state_ = State::kWithoutHeader;
    LayerStep step = StartMember("", offset, in.position());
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
  std::optional<uint64_t> extensions_offset_;
  std::deque<Stretch> stretches_;  // what is left of the member
  uint64_t skipped_bytes_ = 0;     // after those
  LayerStep lost_;                 // for the member that is being skipped, if it cannot be read
  bool after_end_ = false;
};

}  // namespace
}  // namespace tar

std::unique_ptr<Unwrapper> OpenTar(const Head& head) {
  return tar::ReadHeader(head.bytes) ? tar::Tar::Resume(head) : nullptr;
}

}  // namespace pcapmend
