// The compression formats behind one interface: how a member of each begins, and a decoder for it.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "pcapmend/base/bytes.h"

namespace pcapmend {

// Decodes one member: what gzip calls a member, zstd and lz4 a frame, and xz and bzip2 a stream.
class Decoder {
 public:
  enum class Status : uint8_t { kMore, kEnd, kCorrupt, kWindowTooLarge };

  struct Step {
    size_t consumed = 0;
    size_t produced = 0;  // whatever the status: a fault takes back nothing that was decoded before it
    Status status = Status::kMore;
    std::string_view fault;  // with kCorrupt; a static text
    bool verified = false;   // with kMore: a checksum has borne out all that was produced so far

    // With kMore. A step that does nothing shows no cut while there is input: it may have passed the end of a block.
    bool ShowsCut(Bytes input) const { return input.empty() && produced == 0; }
  };

  Decoder() = default;
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  virtual ~Decoder() = default;

  // An empty `input` says that the input has ended. A status other than kMore ends the member. Throws std::bad_alloc.
  virtual Step Decode(Bytes input, std::span<uint8_t> output) = 0;

  // Gets ready for another member, where that is much cheaper than a new decoder. Returns whether it did.
  virtual bool Restart() { return false; }
};

// Bytes that start a member. Only the bits of `mask` count.
struct Signature {
  std::string_view bytes;
  std::string_view mask;

  // Whether `start` agrees with the signature, as far as it goes.
  bool Allows(Bytes start) const;
  bool Matches(Bytes start) const { return start.size() >= bytes.size() && Allows(start); }
};

inline constexpr size_t kLongestSignature = 10;

struct Codec {
  std::string_view name;
  std::span<const Signature> signatures;  // the first is that of a member with content
  bool pads_with_zeros = false;           // zeros between and behind members are part of the format
  bool has_trailer = false;               // so that no member ends in many zeros of its data
  // Takes a power of two. Null where the build lacks the library.
  std::unique_ptr<Decoder> (*make_decoder)(uint64_t max_window_bytes) = nullptr;
};

struct Recognition {
  const Codec* codec = nullptr;
  bool needs_more = false;  // there is no codec yet, but further bytes could name one
};

// Tells from its first bytes whether something is compressed.
Recognition Recognize(Bytes start);

}  // namespace pcapmend
