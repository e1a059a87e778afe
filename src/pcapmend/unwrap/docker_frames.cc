// Without a terminal, Docker's attach, exec and logs calls put eight bytes before each write: the stream's number,
// three zeros, and a big-endian size.
#include "pcapmend/unwrap/frames.h"
#include "pcapmend/unwrap/openers.h"

namespace pcapmend {
namespace {

constexpr size_t kHeaderBytes = 8;
constexpr uint8_t kStandardOutput = 1;
constexpr uint8_t kStandardError = 2;

// Docker copies 32 KiB at a time. A pcapng block of type 1 or 2 reads as a frame of 256 MiB or more.
constexpr uint32_t kLongestFrameBytes = 128 * kMiB;

FrameHeader ReadHeader(Bytes bytes) {
  if (bytes.empty()) return {FrameHeader::Status::kCut};
  const uint8_t stream = bytes[0];
  if (stream != kStandardOutput && stream != kStandardError) return {};
  if (!AllZero(Slice(bytes, 1, 3))) return {};
  if (bytes.size() < kHeaderBytes) return {FrameHeader::Status::kCut};
  const uint32_t size = ByteReader(bytes, ByteOrder::kBig).U32(4);
  if (size > kLongestFrameBytes) return {};
  // tcpdump's "listening on" goes to standard error.
  const auto role = stream == kStandardOutput ? FrameHeader::Role::kContent : FrameHeader::Role::kOther;
  return {FrameHeader::Status::kValid, kHeaderBytes, size, role};
}

constexpr FrameFormat kFormat = {ReadHeader, kHeaderBytes, false};

}  // namespace

std::unique_ptr<Unwrapper> OpenDockerFrames(const Head& head) {
  return OpenFrames(head, ReadHeader(head.bytes), kFormat,
                    {"docker-frames", Proof::kCapture, Code::kDockerFrames,
                     "eight bytes before each write; offsets count in standard output alone"});
}

}  // namespace pcapmend
