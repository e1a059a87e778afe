// A decoder for each compression format. Each is in the file of its name, and is built only where its library is found.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "pcapmend/unwrap/decoder.h"

namespace pcapmend {

std::unique_ptr<Decoder> MakeGzipDecoder(uint64_t max_window_bytes);
std::unique_ptr<Decoder> MakeZstdDecoder(uint64_t max_window_bytes);
std::unique_ptr<Decoder> MakeLz4Decoder(uint64_t max_window_bytes);
std::unique_ptr<Decoder> MakeXzDecoder(uint64_t max_window_bytes);
std::unique_ptr<Decoder> MakeBzip2Decoder(uint64_t max_window_bytes);

// Deflate without gzip's header and trailer, and the checksum of both formats. They come with gzip, and zip needs them.
// A build has either deflate_isal.cc or deflate_zlib.cc.
std::unique_ptr<Decoder> MakeDeflateDecoder();
uint32_t ExtendCrc32(uint32_t crc, Bytes bytes);

inline constexpr std::string_view kInvalidData = "invalid data";

// zlib, ISA-L, liblzma and libbz2 share the shape of their streams. Calls `decode` with `stream` set to the two
// buffers.
template <typename Stream, typename Function>
Decoder::Step DecodeWith(Stream& stream, Bytes input, std::span<uint8_t> output, Function decode) {
  // Some lack the const, and only read.
  stream.next_in = reinterpret_cast<decltype(stream.next_in)>(const_cast<uint8_t*>(input.data()));
  stream.avail_in = static_cast<decltype(stream.avail_in)>(input.size());
  stream.next_out = reinterpret_cast<decltype(stream.next_out)>(output.data());
  stream.avail_out = static_cast<decltype(stream.avail_out)>(output.size());
  Decoder::Step step = decode();
  step.consumed = input.size() - stream.avail_in;
  step.produced = output.size() - stream.avail_out;
  return step;
}

}  // namespace pcapmend
