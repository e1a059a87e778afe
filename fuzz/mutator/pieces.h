// A capture as a list of headers, records and blocks. It shares no code with pcapmend's parsers, so that it does not
// share their mistakes.
#pragma once

#include <cstdint>
#include <vector>

#include "pcapmend/base/bytes.h"

namespace pcapmend::fuzz {

inline constexpr uint32_t kMicrosecondMagic = 0xa1b2c3d4;
inline constexpr uint32_t kNanosecondMagic = 0xa1b23c4d;
inline constexpr uint32_t kSectionMagic = 0x1a2b3c4d;

// The block types of pcapng.
inline constexpr uint32_t kSection = 0x0a0d0d0a;
inline constexpr uint32_t kInterface = 1;
inline constexpr uint32_t kObsoletePacket = 2;
inline constexpr uint32_t kSimplePacket = 3;
inline constexpr uint32_t kNames = 4;
inline constexpr uint32_t kStatistics = 5;
inline constexpr uint32_t kEnhancedPacket = 6;
inline constexpr uint32_t kSecrets = 10;
inline constexpr uint32_t kCustom = 0xbad;

// The other pieces, numbered from pcapng's range for local use.
inline constexpr uint32_t kFileHeader = 0xf0000001;
inline constexpr uint32_t kRecord = 0xf0000002;
inline constexpr uint32_t kJunk = 0xf0000003;

struct Piece {
  uint32_t type = kJunk;
  ByteOrder order = ByteOrder::kLittle;
  Buffer bytes;  // all of it, as it stands in the file

  bool IsBlock() const { return type < kFileHeader || type > kJunk; }
  bool IsPacket() const;
};

using Pieces = std::vector<Piece>;

// Takes any bytes: Join(Split(bytes)) equals them.
Pieces Split(Bytes bytes);
Buffer Join(const Pieces& pieces);

// An option, a name record, or the marker that ends a list of either.
struct Option {
  uint16_t code = 0;
  Buffer value;
};

// The inside of a piece, without what follows from it: lengths and padding.
struct Content {
  uint32_t type = kJunk;
  ByteOrder order = ByteOrder::kLittle;
  Buffer fields;  // of a fixed size for each type; a block's start behind its type and length
  Buffer data;    // the packet, the secrets, or the body of an unknown block
  std::vector<Option> options;

  uint32_t Get(size_t at) const { return ByteReader(fields, order).U32(at); }
  void Set(size_t at, uint32_t value);

  // Replaces the data, and a packet's original length with its size.
  void SetData(Buffer bytes);
};

// All fields are zero.
Content Blank(uint32_t type, ByteOrder order);

// Leaves out what does not fit the framing. Encode always frames soundly.
Content Decode(const Piece& piece);
Piece Encode(Content content);

// The bytes of each packet in a valid capture.
std::vector<Buffer> PacketsOf(Bytes capture);

// Overwrites as much of [at, at + bytes.size()) as `buffer` has.
void Overwrite(Buffer& buffer, size_t at, Bytes bytes);
void Overwrite(Buffer& buffer, size_t at, uint32_t value, ByteOrder order);

// Puts `bytes`, which lie outside `buffer`, in the place of as much of [at, at + size) as it has.
void Replace(Buffer& buffer, size_t at, size_t size, Bytes bytes);

inline Buffer Copy(Bytes bytes) { return {bytes.begin(), bytes.end()}; }

}  // namespace pcapmend::fuzz
