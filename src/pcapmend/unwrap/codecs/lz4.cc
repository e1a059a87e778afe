// Decodes an lz4 frame, and also the front of a block that is cut or corrupt: blocks hold up to 4 MiB, so liblz4's
// frame decoder alone would lose all of a small file that lacks one byte.
#include <lz4frame.h>

#include <algorithm>
#include <new>
#include <utility>

#include "pcapmend/unwrap/codecs/codecs.h"

namespace pcapmend {
namespace {

constexpr size_t kWordBytes = 4;  // a block's size, the end mark, or a checksum
constexpr uint32_t kStoredBlockFlag = 0x8000'0000;
constexpr size_t kFlagsAt = 4;
constexpr uint8_t kBlockChecksumFlag = 0x10;
constexpr size_t kLongestMatchDistance = 64 * kKiB;

// A byte of a block adds at most 255 to the length of a match.
constexpr size_t kMostExpansion = 255;
constexpr size_t kLargestBlockBytes = 4 * kMiB;

// Appends the sequences of a block, each some literals and a match, up to a cut or a fault. `out` holds what came
// before the block. liblz4 can do this only from version 1.9.4 on, and yields nothing where a length is cut.
void DecodeFront(Bytes front, Buffer& out) {
  constexpr size_t kLongLength = 15;
  constexpr size_t kShortestMatch = 4;
  const ByteReader block(front, ByteOrder::kLittle);
  const size_t most_bytes = out.size() + kLargestBlockBytes;
  size_t at = 0;
  const auto read_length = [&](size_t length) {
    for (bool goes_on = length == kLongLength; goes_on; ++at) {
      length += block.U8(at);
      goes_on = block.U8(at) == UINT8_MAX;
    }
    return length;
  };
  while (at < block.size()) {
    const uint8_t token = block.U8(at++);
    const size_t literals = read_length(token >> 4U);
    ByteWriter(out, ByteOrder::kLittle).Append(Slice(front, at, literals));
    const size_t distance = block.U16(at + literals);
    at += literals + sizeof(uint16_t);
    const size_t end = out.size() + kShortestMatch + read_length(token & kLongLength);
    if (at > block.size() || distance == 0 || distance > out.size() || end > most_bytes) return;
    while (out.size() < end) out.push_back(out[out.size() - distance]);
  }
}

// Hands liblz4 one whole part of the frame at a time, so that the bytes of an unfinished block are still at hand.
class Lz4Decoder final : public Decoder {
 public:
  Lz4Decoder() {
    if (LZ4F_isError(LZ4F_createDecompressionContext(&context_, LZ4F_VERSION)) != 0) throw std::bad_alloc();
  }
  ~Lz4Decoder() override { LZ4F_freeDecompressionContext(context_); }

  Step Decode(Bytes input, std::span<uint8_t> output) override {
    const size_t consumed = decoded_.empty() ? Gather(input) : 0;
    const Bytes piece = Slice(decoded_, 0, output.size());
    std::copy(piece.begin(), piece.end(), output.begin());
    decoded_ = Slice(decoded_, piece.size());
    if (!decoded_.empty()) return {consumed, piece.size()};
    return {consumed, piece.size(), status_, fault_, std::exchange(block_verified_, false)};
  }

  bool Restart() override {
    if (status_ != Status::kEnd) return false;
    status_ = Status::kMore;
    history_.clear();
    Expect(Part::kHeaderStart, LZ4F_MIN_SIZE_TO_KNOW_HEADER_LENGTH);
    return true;
  }

 private:
  enum class Part : uint8_t { kHeaderStart, kHeader, kWord, kBlock };

  size_t Gather(Bytes input) {
    const Bytes piece = Slice(input, 0, part_bytes_ - gathered_.size());
    gathered_.insert(gathered_.end(), piece.begin(), piece.end());
    if (input.empty()) {
      Salvage();
    } else if (gathered_.size() == part_bytes_ && part_ == Part::kHeaderStart) {
      Expect(Part::kHeader, LZ4F_headerSize(gathered_.data(), gathered_.size()));
    } else if (gathered_.size() == part_bytes_) {
      DecodePart();
    }
    return piece.size();
  }

  void Expect(Part part, size_t size) {
    part_ = part;
    part_bytes_ = size;
  }

  void DecodePart() {
    if (part_ == Part::kWord) block_word_ = ByteReader(gathered_, ByteOrder::kLittle).U32(0);
    if (part_ == Part::kBlock) MakeRoom();
    size_t consumed = gathered_.size();
    size_t produced = block_.size();
    const size_t wanted = LZ4F_decompress(context_, block_.data(), &produced, gathered_.data(), &consumed, nullptr);
    if (LZ4F_isError(wanted) != 0) return Fail(LZ4F_getErrorName(wanted));
    if (part_ == Part::kHeader) has_block_checksums_ = (gathered_[kFlagsAt] & kBlockChecksumFlag) != 0;
    block_verified_ = part_ == Part::kBlock && has_block_checksums_;
    decoded_ = Slice(block_, 0, produced);
    Remember(decoded_);
    gathered_.clear();
    if (wanted == 0) status_ = Status::kEnd;
    // With a block, liblz4 asks for the word behind it too.
    const bool block_follows = wanted > kWordBytes;
    Expect(block_follows ? Part::kBlock : Part::kWord, block_follows ? wanted - kWordBytes : kWordBytes);
  }

  void MakeRoom() {
    block_.resize(std::max(block_.size(), std::min(gathered_.size() * kMostExpansion, kLargestBlockBytes)));
  }

  // Keeps what the next block may refer to.
  void Remember(Bytes decoded) {
    if (history_.size() > 2 * kLongestMatchDistance) {
      history_.erase(history_.begin(), history_.end() - kLongestMatchDistance);
    }
    const Bytes recent = decoded.last(std::min(decoded.size(), kLongestMatchDistance));
    history_.insert(history_.end(), recent.begin(), recent.end());
  }

  // liblz4 names its errors in its stable interface, and numbers them only outside it.
  void Fail(std::string_view error) {
    if (error == "ERROR_allocation_failed") throw std::bad_alloc();
    status_ = Status::kCorrupt;
    fault_ = error;
    Salvage();
  }

  // Decodes the gathered bytes of a block as far as they go, and forgets them.
  void Salvage() {
    if (part_ == Part::kBlock) {
      const Bytes front = Slice(gathered_, 0, block_word_ & ~kStoredBlockFlag);
      const size_t start = history_.size();
      if ((block_word_ & kStoredBlockFlag) != 0) {
        ByteWriter(history_, ByteOrder::kLittle).Append(front);
      } else {
        DecodeFront(front, history_);
      }
      decoded_ = Slice(history_, start);
    }
    gathered_.clear();
  }

  LZ4F_dctx* context_ = nullptr;
  Part part_ = Part::kHeaderStart;
  size_t part_bytes_ = LZ4F_MIN_SIZE_TO_KNOW_HEADER_LENGTH;
  Buffer gathered_;
  bool has_block_checksums_ = false;
  bool block_verified_ = false;
  uint32_t block_word_ = 0;
  Buffer block_;
  Bytes decoded_;  // what is still to be handed out
  Buffer history_;
  Status status_ = Status::kMore;
  std::string_view fault_;
};

}  // namespace

// The format's own bound on a block is below every limit on windows.
std::unique_ptr<Decoder> MakeLz4Decoder(uint64_t /*max_window_bytes*/) { return std::make_unique<Lz4Decoder>(); }

}  // namespace pcapmend
