// Whichever library inflates, it does what zlib does.
#include <gtest/gtest.h>

#include "pcapmend/unwrap/codecs/zlib_stream.h"
#include "support/capture.h"
#include "support/damage.h"

namespace pcapmend::test {
namespace {

// The less memory, the shorter the blocks.
Buffer Deflated(const Buffer& bytes, int level, int strategy, int memory = 4) {
  z_stream stream{};
  EXPECT_EQ(deflateInit2(&stream, level, Z_DEFLATED, ZlibStream::kDeflate, memory, strategy), Z_OK);
  Buffer packed(2 * bytes.size() + 100);
  packed.resize(DecodeWith(stream, bytes, packed, [&] {
                  EXPECT_EQ(deflate(&stream, Z_FINISH), Z_STREAM_END);
                  return Decoder::Step{};
                }).produced);
  deflateEnd(&stream);
  return packed;
}

// What an output holds where a decoder has not written to it.
constexpr std::string_view kUnwritten = "???";

struct Inflated {
  Buffer bytes;
  size_t consumed = 0;
  Decoder::Status status = Decoder::Status::kMore;
};

template <typename Decode>
Inflated InflateWith(Decode decode, Bytes input, size_t piece_bytes) {
  Inflated result;
  while (result.status == Decoder::Status::kMore) {
    Buffer output(piece_bytes, kUnwritten[0]);
    const Bytes piece = Slice(input, result.consumed, piece_bytes);
    const Decoder::Step step = decode(piece, output);
    ByteWriter(result.bytes, ByteOrder::kLittle).Append(Slice(output, 0, step.produced));
    result.consumed += step.consumed;
    result.status = step.status;
    if (piece.empty() && step.produced == 0) break;
  }
  return result;
}

Inflated ByZlib(Bytes input) {
  ZlibStream stream(ZlibStream::kDeflate);
  return InflateWith([&](Bytes in, Buffer& out) { return stream.Inflate(in, out, Z_NO_FLUSH); }, input, 64 * kKiB);
}

Inflated ByThisBuild(Bytes input, size_t piece_bytes) {
  const std::unique_ptr<Decoder> decoder = MakeDeflateDecoder();
  return InflateWith([&](Bytes in, Buffer& out) { return decoder->Decode(in, out); }, input, piece_bytes);
}

// ISA-L takes over after the first 32 KiB. This stored block is longer, and ends in the second piece of input.
constexpr uint16_t kPrefaceBytes = 40'000;
constexpr size_t kLargePieceBytes = 36'000;

Buffer WithPreface(const Buffer& stream) {
  Buffer bytes = {0};
  ByteWriter(bytes, ByteOrder::kLittle)
      .U16(kPrefaceBytes)
      .U16(UINT16_MAX - kPrefaceBytes)
      .Zeros(kPrefaceBytes)
      .Append(stream);
  return bytes;
}

// With few different bytes, the codes are so short that ISA-L takes several at once.
std::vector<Buffer> Streams() {
  Buffer few_letters = Noise(3000);
  for (uint8_t& byte : few_letters) byte = static_cast<uint8_t>(std::countr_zero(byte));
  std::vector<Buffer> streams;
  for (const Buffer& plain : {Capture(kPcap).bytes, few_letters}) {
    for (const int strategy : {Z_DEFAULT_STRATEGY, Z_HUFFMAN_ONLY, Z_FIXED})
      streams.push_back(Deflated(plain, 6, strategy));
  }
  streams.push_back(Deflated(few_letters, 6, Z_DEFAULT_STRATEGY, 1));
  streams.push_back(Deflated(Noise(300), 0, Z_DEFAULT_STRATEGY));
  for (Buffer& stream : streams) stream = WithPreface(stream);
  return streams;
}

TEST(Deflate, StreamEndsAtItsLastByte) {
  for (const Buffer& stream : Streams()) {
    for (const size_t piece_bytes : {size_t{2}, size_t{7}, size_t{100}, kLargePieceBytes}) {
      const Inflated result = ByThisBuild(stream + Noise(20), piece_bytes);
      EXPECT_EQ(result.status, Decoder::Status::kEnd);
      EXPECT_EQ(result.consumed, stream.size()) << piece_bytes;
      EXPECT_TRUE(result.bytes == ByZlib(stream).bytes) << piece_bytes;
    }
  }
}

TEST(Deflate, MatchesReachAcrossBlocks) {
  const Buffer plain = Capture(kPcap, Traffic{.count = 2000}).bytes;
  for (const int memory : {1, 5, 9}) {
    for (const size_t piece_bytes : {5000U, 65'536U}) {
      EXPECT_TRUE(ByThisBuild(Deflated(plain, 6, Z_DEFAULT_STRATEGY, memory), piece_bytes).bytes == plain) << memory;
    }
  }
}

TEST(Deflate, FloodOfTinyBlocksLosesNothing) {
  const Buffer empty_block = {0, 0, 0, 0xFF, 0xFF};
  const Buffer stream = WithPreface(Times(1000, empty_block) + Deflated(Zeros(5000), 6, Z_DEFAULT_STRATEGY));
  EXPECT_TRUE(ByThisBuild(stream, kLargePieceBytes).bytes == Zeros(kPrefaceBytes + 5000));
}

TEST(Deflate, CutAtAnyByteGivesWhatZlibGives) {
  for (const Buffer& stream : Streams()) {
    for (size_t size = kPrefaceBytes; size < stream.size(); ++size) {
      const Inflated result = ByThisBuild(Cut(stream, size), kLargePieceBytes);
      ASSERT_EQ(result.status, Decoder::Status::kMore) << size;
      ASSERT_EQ(result.bytes, ByZlib(Cut(stream, size)).bytes) << size;
    }
  }
}

TEST(Deflate, FaultInTheLastBytesConsumesNoMoreThanThereIs) {
  // A block with the fixed codes, which ends in an invalid one.
  const Buffer block = {0x1a, 0xb8, 0x57, 0xc2, 0x70, 0xc7, 0xdb, 0xd9, 0x26, 0xcf, 0x6b, 0xca, 0xfb, 0x93, 0x11, 0xd8};
  const Inflated result = ByThisBuild(WithPreface(block), kLargePieceBytes);
  EXPECT_EQ(result.status, Decoder::Status::kCorrupt);
  EXPECT_LE(result.consumed, WithPreface(block).size());
}

TEST(Deflate, FaultPutsOutNoByteThatWasNotDecoded) {
  for (const Buffer& stream : Streams()) {
    for (size_t at = kPrefaceBytes; at < stream.size(); at += 3) {
      Buffer spoilt = stream;
      spoilt[at] ^= static_cast<uint8_t>(1U << at % 8);
      const Buffer found = ByThisBuild(spoilt, kLargePieceBytes).bytes;
      ASSERT_EQ(AsText(found).find(kUnwritten), std::string_view::npos) << at;
      // ISA-L takes some headers that zlib refuses, and loses a match's length before some faults.
      const Buffer expected = ByZlib(spoilt).bytes;
      ASSERT_EQ(Cut(found, expected.size()), Cut(expected, found.size())) << at;
      ASSERT_GE(found.size() + 260, expected.size()) << at;
    }
  }
}

}  // namespace
}  // namespace pcapmend::test
