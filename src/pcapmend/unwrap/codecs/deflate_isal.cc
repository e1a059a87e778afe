// Deflate by ISA-L, which is faster than zlib. For a valid or cut stream, it is made to read and put out what zlib
// does.
#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>

#include <algorithm>
#include <array>
#include <optional>

#include "pcapmend/unwrap/codecs/codecs.h"

namespace pcapmend {
namespace {

constexpr int kLongestCodeBits = 15;
constexpr size_t kLongestMatchBytes = 258;

constexpr uint64_t LowBits(int count) { return count < 64 ? (uint64_t{1} << count) - 1 : UINT64_MAX; }

class IsalDecoder final : public Decoder {
 public:
  IsalDecoder() { isal_inflate_init(&state_); }

  Step Decode(Bytes input, std::span<uint8_t> output) override {
    if (is_spent_) return {};
    Step step = Inflate(input, output);
    if (step.status == Status::kCorrupt) return step;
    if (step.status == Status::kEnd || step.produced == output.size()) {
      step.consumed -= GiveBack(step.consumed);
    } else if (input.empty() && step.produced == 0 && state_.block_state == ISAL_BLOCK_CODED) {
      step.produced = DecodeLastLiterals(output);
    }
    return step;
  }

  bool Restart() override {
    isal_inflate_init(&state_);
    is_spent_ = false;
    return true;
  }

 private:
  Step Inflate(Bytes input, std::span<uint8_t> output) {
    int result = ISAL_DECOMP_OK;
    Step step = DecodeWith(state_, input, output, [&]() -> Step {
      result = isal_inflate(&state_);
      if (result < 0) return {.status = Status::kCorrupt, .fault = kInvalidData};
      return {.status = state_.block_state == ISAL_BLOCK_FINISH ? Status::kEnd : Status::kMore};
    });
    // A match that fails counts as put out, although its bytes were never written.
    if (result < 0 && result != ISAL_INVALID_BLOCK)
      step.produced -= std::min<size_t>(step.produced, kLongestMatchBytes);
    return step;
  }

  // ISA-L reads up to eight bytes ahead, and those may follow the stream. Returns how many it has given back.
  size_t GiveBack(size_t consumed) {
    if (state_.block_state == ISAL_BLOCK_HDR) return 0;  // it keeps the bytes of an unfinished header elsewhere
    const size_t bytes = std::min(consumed, static_cast<size_t>(state_.read_in_length / 8));
    state_.read_in_length -= static_cast<int>(8 * bytes);
    state_.read_in &= LowBits(state_.read_in_length);
    return bytes;
  }

  // ISA-L decodes up to three codes at once, and none of them where the last is cut. The others are literals.
  size_t DecodeLastLiterals(std::span<uint8_t> output) {
    is_spent_ = true;
    uint64_t bits = state_.read_in;
    int left = state_.read_in_length;
    size_t produced = 0;
    for (int length = 1; length <= std::min(left, kLongestCodeBits) && produced < output.size(); ++length) {
      // A code is whole where the bits after it make no difference.
      const std::optional<uint8_t> literal = FirstLiteral(bits & LowBits(length));
      if (!literal || literal != FirstLiteral(bits | ~LowBits(length))) continue;
      output[produced++] = *literal;
      bits >>= length;
      left -= length;
      length = 0;
    }
    return produced;
  }

  // The literal that `bits` start with. A match fails, and then leaves a stale byte.
  std::optional<uint8_t> FirstLiteral(uint64_t bits) {
    const std::optional<uint8_t> byte = FirstByte(bits, 0);
    return byte == FirstByte(bits, 1) ? byte : std::nullopt;
  }

  // A reset keeps the codes of the present block, and leaves a match nothing to copy.
  std::optional<uint8_t> FirstByte(uint64_t bits, uint8_t stale_byte) {
    isal_inflate_reset(&state_);
    state_.block_state = ISAL_BLOCK_CODED;
    state_.bfinal = 1;
    state_.tmp_out_buffer[0] = stale_byte;
    Buffer input;
    ByteWriter(input, ByteOrder::kLittle).U64(bits);
    std::array<uint8_t, 1> output{};
    const auto inflate = [this] {
      isal_inflate(&state_);
      return Step{};
    };
    if (DecodeWith(state_, input, output, inflate).produced == 0) return std::nullopt;
    return output[0];
  }

  inflate_state state_;  // ISA-L sets what it needs of these 85 KiB
  bool is_spent_ = false;
};

}  // namespace

std::unique_ptr<Decoder> MakeDeflateDecoder() { return std::make_unique<IsalDecoder>(); }

uint32_t ExtendCrc32(uint32_t crc, Bytes bytes) { return crc32_gzip_refl(crc, bytes.data(), bytes.size()); }

}  // namespace pcapmend
