// A stream that was cut into frames, each after a header that gives its size.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "pcapmend/unwrap/unwrapper.h"

namespace pcapmend {

struct FrameHeader {
  enum class Status : uint8_t { kInvalid, kCut, kValid };
  enum class Role : uint8_t {
    kContent,
    kOther,  // its data belongs to another stream
    kLast,   // no frame has to follow
  };

  Status status = Status::kInvalid;
  size_t size = 0;
  uint64_t data_bytes = 0;
  Role role = Role::kContent;
};

struct FrameFormat {
  FrameHeader (*read)(Bytes bytes);  // gives kCut where `bytes` end within a header
  size_t longest_header_bytes;
  bool has_last_frame;
};

// For a stream that starts with the header `first`, if another header or the end of `head` follows that frame.
std::unique_ptr<Unwrapper> OpenFrames(const Head& head, const FrameHeader& first, const FrameFormat& format,
                                      LayerInfo info);

}  // namespace pcapmend
