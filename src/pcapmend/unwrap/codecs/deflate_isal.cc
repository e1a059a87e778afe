// Deflate by ISA-L, which is faster than zlib. For a valid or cut stream, it is made to read and put out what zlib
// does.
//
// zlib starts each member: only there can a match reach back too far, and ISA-L cannot tell where that happens. Then
// ISA-L gets one block at a time, marked as the last. So its blocks can be counted, and zlib can take over at any one.
#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>

#include <algorithm>

#include "pcapmend/unwrap/codecs/zlib_stream.h"

namespace pcapmend {
namespace {

constexpr size_t kHistoryBytes = 32 * kKiB;
constexpr size_t kLongestMatchBytes = 258;
constexpr size_t kLongestBlockHeaderBytes = kKiB;

// ISA-L may spend 12 microseconds on the tables of a block of 17 bytes. So it gets a member only while the blocks so
// far have been this long on average.
constexpr uint64_t kLeastMeanBlockBytes = 256;

// Bits that were read and are not yet decoded, the first one lowest.
struct Bits {
  uint64_t value = 0;
  int count = 0;
};

class IsalDecoder final : public Decoder {
 public:
  IsalDecoder() { isal_inflate_init(&isal_); }

  Step Decode(Bytes input, std::span<uint8_t> output) override {
    if (state_ == State::kAtBlock && first_bits_.count != 0) StartBlock();
    Step step;
    switch (state_) {
      case State::kStarting:
        step = DecodeStart(input, output);
        break;
      case State::kAtBlock:
        if (input.empty()) return {};
        first_bits_ = {input[0], 8};
        return {.consumed = 1};
      case State::kInBlock:
        step = DecodeBlock(input, output);
        break;
      case State::kWithZlib:
        step = zlib_.Inflate(input, output, Z_NO_FLUSH);
        break;
    }
    consumed_bytes_ += step.consumed;
    return step;
  }

  bool Restart() override {
    state_ = State::kStarting;
    blocks_ = consumed_bytes_ = 0;
    history_.clear();
    return zlib_.Restart();
  }

 private:
  enum class State : uint8_t { kStarting, kAtBlock, kInBlock, kWithZlib };

  Step DecodeStart(Bytes input, std::span<uint8_t> output) {
    const bool has_history = history_.size() >= kHistoryBytes;
    const Step step = zlib_.Inflate(input, output, has_history ? Z_BLOCK : Z_NO_FLUSH);
    Remember(output.first(step.produced));
    if (has_history && step.status == Status::kMore && step.consumed != 0 && zlib_.IsAtBlock()) {
      const int count = zlib_.unused_bits();
      first_bits_ = {uint64_t{input[step.consumed - 1]} >> (8 - count), count};
      state_ = State::kAtBlock;
      zlib_.Restart();
    }
    return step;
  }

  void StartBlock() {
    const std::span<uint8_t> recent = std::span(history_).last(kHistoryBytes);
    if (blocks_ > consumed_bytes_ / kLeastMeanBlockBytes) {
      zlib_.SetHistory(recent);
      zlib_.SetBits(first_bits_.value, first_bits_.count);
      state_ = State::kWithZlib;
      return;
    }
    ++blocks_;
    isal_inflate_reset(&isal_);
    isal_inflate_set_dict(&isal_, recent.data(), static_cast<uint32_t>(recent.size()));
    isal_.read_in = first_bits_.value | 1U;  // the first bit of a block says that it is the last
    isal_.read_in_length = first_bits_.count;
    first_bytes_.clear();
    state_ = State::kInBlock;
  }

  Step DecodeBlock(Bytes input, std::span<uint8_t> output) {
    int result = ISAL_DECOMP_OK;
    Step step = DecodeWith(isal_, input, output, [&] {
      result = isal_inflate(&isal_);
      return Step{};
    });
    // At a fault near the end of its input, ISA-L may count a byte more than it was given.
    step.consumed = std::min(step.consumed, input.size());
    if (result < 0) {
      // A match that fails counts as put out, although its bytes were never written.
      if (result != ISAL_INVALID_BLOCK) step.produced -= std::min(step.produced, kLongestMatchBytes);
      return {step.consumed, step.produced, Status::kCorrupt, kInvalidData};
    }
    const bool has_ended = isal_.block_state == ISAL_BLOCK_FINISH;
    if (has_ended || step.produced == output.size()) step.consumed -= GiveBack(step.consumed);
    const size_t header_bytes = std::min(step.consumed, kLongestBlockHeaderBytes - first_bytes_.size());
    ByteWriter(first_bytes_, ByteOrder::kLittle).Append(input.first(header_bytes));
    Remember(output.first(step.produced));
    if (has_ended) {
      if ((first_bits_.value & 1U) != 0) step.status = Status::kEnd;
      first_bits_ = {isal_.read_in, isal_.read_in_length};
      state_ = State::kAtBlock;
    } else if (input.empty() && step.produced == 0 && isal_.block_state == ISAL_BLOCK_CODED) {
      return DecodeLastBits(output);
    }
    return step;
  }

  // ISA-L reads up to eight bytes ahead, and those may follow the block. Returns how many it has given back.
  size_t GiveBack(size_t consumed) {
    if (isal_.block_state == ISAL_BLOCK_HDR) return 0;  // it keeps the bytes of an unfinished header elsewhere
    const size_t bytes = std::min(consumed, static_cast<size_t>(isal_.read_in_length / 8));
    isal_.read_in_length -= static_cast<int>(8 * bytes);
    if (isal_.read_in_length < 64) isal_.read_in &= (uint64_t{1} << isal_.read_in_length) - 1;
    return bytes;
  }

  void Remember(Bytes decoded) {
    if (decoded.size() >= kHistoryBytes) history_.clear();
    if (history_.size() > 2 * kHistoryBytes) history_.erase(history_.begin(), history_.end() - kHistoryBytes);
    ByteWriter(history_, ByteOrder::kLittle).Append(decoded.last(std::min(decoded.size(), kHistoryBytes)));
  }

  // ISA-L decodes up to three codes at once, and none of them where the last is cut. The others are short literals,
  // which zlib decodes once it has read the block's header.
  Step DecodeLastBits(std::span<uint8_t> output) {
    zlib_.SetBits(first_bits_.value, first_bits_.count);
    zlib_.Inflate(first_bytes_, output, Z_TREES);
    zlib_.SetBits(isal_.read_in, std::min(isal_.read_in_length, ZlibStream::kMostBits));
    state_ = State::kWithZlib;
    return zlib_.Inflate({}, output, Z_NO_FLUSH);
  }

  State state_ = State::kStarting;
  inflate_state isal_;  // ISA-L sets what it needs of these 85 KiB
  ZlibStream zlib_{ZlibStream::kDeflate};
  Buffer history_;

  // The start of the present block.
  Bits first_bits_;
  Buffer first_bytes_;

  // Of the present member.
  uint64_t blocks_ = 0;
  uint64_t consumed_bytes_ = 0;
};

}  // namespace

std::unique_ptr<Decoder> MakeDeflateDecoder() { return std::make_unique<IsalDecoder>(); }

uint32_t ExtendCrc32(uint32_t crc, Bytes bytes) { return crc32_gzip_refl(crc, bytes.data(), bytes.size()); }

}  // namespace pcapmend
