// HTTP's chunked transfer coding: a line with a hexadecimal size, that many bytes, and CR LF. A size of zero ends it,
// with any trailer fields and an empty line. The head of a response is leading text, a layer of its own.
#include <charconv>

#include "pcapmend/unwrap/frames.h"
#include "pcapmend/unwrap/openers.h"

namespace pcapmend {
namespace {

using Status = FrameHeader::Status;

constexpr std::string_view kChunkLineEnd = "\r\n";

// Holds a size with a signature as its extension, as Amazon S3 has it, or the last chunk with a few trailer fields.
constexpr size_t kLongestHeaderBytes = 512;
constexpr size_t kMostTrailerFields = 8;

// Keeps sums of sizes far from overflowing.
constexpr uint64_t kLongestChunkBytes = uint64_t{1} << 48U;

// Reads a size line that starts at `start`.
FrameHeader ReadSizeLine(Bytes bytes, size_t start) {
  const std::string_view text = AsText(Slice(bytes, 0, kLongestHeaderBytes));
  const Status unfinished = text.size() < kLongestHeaderBytes ? Status::kCut : Status::kInvalid;
  const std::string_view line = text.substr(start);
  if (line.empty()) return {Status::kCut};
  uint64_t size = 0;
  const std::from_chars_result number = std::from_chars(line.data(), line.data() + line.size(), size, 16);
  if (number.ec != std::errc() || size > kLongestChunkBytes) return {};
  const size_t digits_end = start + static_cast<size_t>(number.ptr - line.data());
  size_t end = std::min(text.find_first_not_of(" \t", digits_end), text.size());
  const bool has_extension = text.substr(end).starts_with(';');
  if (has_extension) end = std::min(text.find('\r', end), text.size());
  if (!text.substr(end).starts_with(kChunkLineEnd)) {
    return {kChunkLineEnd.starts_with(text.substr(end)) ? unfinished : Status::kInvalid};
  }
  if (size != 0) return {Status::kValid, end + kChunkLineEnd.size(), size};
  for (size_t fields = 0; fields <= kMostTrailerFields; ++fields) {
    const size_t field = end + kChunkLineEnd.size();
    end = std::min(text.find('\r', field), text.size());
    if (end + kChunkLineEnd.size() > text.size()) return {unfinished};
    if (end == field) return {Status::kValid, end + kChunkLineEnd.size(), 0, FrameHeader::Role::kLast};
  }
  return {};
}

// The CR LF after a chunk counts as the start of the next header.
FrameHeader ReadChunkHeader(Bytes bytes) {
  if (AsText(bytes).starts_with(kChunkLineEnd)) return ReadSizeLine(bytes, kChunkLineEnd.size());
  return {kChunkLineEnd.starts_with(AsText(bytes)) ? Status::kCut : Status::kInvalid};
}

constexpr FrameFormat kChunkFormat = {ReadChunkHeader, kLongestHeaderBytes, true};

}  // namespace

std::unique_ptr<Unwrapper> OpenHttpChunks(const Head& head) {
  return OpenFrames(head, ReadSizeLine(head.bytes, 0), kChunkFormat,
                    {"http-chunks", Proof::kCapture, Code::kHttpChunks,
                     "a line with a size before each chunk; offsets count in the bytes without them"});
}

}  // namespace pcapmend
