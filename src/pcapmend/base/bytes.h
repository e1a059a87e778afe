// The bounded byte reader and writer. Other code reaches the bytes of a capture only through these.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace pcapmend {

using Bytes = std::span<const uint8_t>;
using Buffer = std::vector<uint8_t>;

inline constexpr size_t kKiB = 1024;
inline constexpr size_t kMiB = 1024 * kKiB;

// On a disk, each file starts at a multiple of this.
inline constexpr size_t kSectorBytes = 512;

enum class ByteOrder : uint8_t { kLittle, kBig };

inline constexpr std::array<ByteOrder, 2> kByteOrders = {ByteOrder::kLittle, ByteOrder::kBig};

constexpr ByteOrder Opposite(ByteOrder order) {
  return order == ByteOrder::kBig ? ByteOrder::kLittle : ByteOrder::kBig;
}

constexpr std::string_view Name(ByteOrder order) { return order == ByteOrder::kBig ? "big-endian" : "little-endian"; }

inline Bytes AsBytes(std::string_view text) { return {reinterpret_cast<const uint8_t*>(text.data()), text.size()}; }
inline std::string_view AsText(Bytes bytes) { return {reinterpret_cast<const char*>(bytes.data()), bytes.size()}; }

// As much of [at, at + size) as `bytes` holds.
constexpr Bytes Slice(Bytes bytes, uint64_t at, uint64_t size = UINT64_MAX) {
  return at >= bytes.size() ? Bytes() : bytes.subspan(at, std::min<uint64_t>(size, bytes.size() - at));
}

// Rounds up to the 32-bit boundary that pcapng pads to.
constexpr uint64_t Padded(uint64_t size) { return (size + 3) & ~uint64_t{3}; }

size_t LeadingZeros(Bytes bytes);
size_t TrailingZeros(Bytes bytes);
inline bool AllZero(Bytes bytes) { return LeadingZeros(bytes) == bytes.size(); }

// Whether there are bytes, and all of them are printable ASCII or white space.
bool IsText(Bytes bytes);

// The first offset, with nothing but text before it, from which on the bytes satisfy `starts`.
template <typename Predicate>
std::optional<size_t> FindBehindText(Bytes bytes, Predicate starts) {
  for (size_t at = 0; at < bytes.size(); ++at) {
    if (starts(bytes.subspan(at))) return at;
    if (!IsText(bytes.subspan(at, 1))) break;
  }
  return std::nullopt;
}

inline constexpr char32_t kReplacementCharacter = 0xFFFD;

struct Character {
  char32_t value = kReplacementCharacter;
  size_t size = 1;  // in bytes
  bool valid = false;
};

constexpr bool IsControl(char32_t value) { return value < U' ' || (value >= 0x7F && value < 0xA0); }

// The character that `bytes` start with. A byte that starts no valid sequence is an invalid character of its own.
Character ReadUtf8(Bytes bytes);

// Converts between the processor's byte order and `order`.
template <typename Int>
constexpr Int Reorder(Int value, ByteOrder order) {
  if ((order == ByteOrder::kBig) == (std::endian::native == std::endian::big)) return value;
  if constexpr (sizeof(Int) == 2) return __builtin_bswap16(value);
  if constexpr (sizeof(Int) == 4) return __builtin_bswap32(value);
  if constexpr (sizeof(Int) == 8) return __builtin_bswap64(value);
  return value;
}

// Reads numbers at offsets. No read leaves the bytes: a field that is not wholly there reads as zero.
class ByteReader {
 public:
  constexpr ByteReader() = default;
  constexpr ByteReader(Bytes bytes, ByteOrder order) : bytes_(bytes), order_(order) {}

  Bytes bytes() const { return bytes_; }
  size_t size() const { return bytes_.size(); }
  ByteOrder order() const { return order_; }
  bool Has(uint64_t at, uint64_t size) const { return size <= bytes_.size() && at <= bytes_.size() - size; }

  uint8_t U8(uint64_t at) const { return Read<uint8_t>(at); }
  uint16_t U16(uint64_t at) const { return Read<uint16_t>(at); }
  uint32_t U32(uint64_t at) const { return Read<uint32_t>(at); }
  uint64_t U64(uint64_t at) const { return Read<uint64_t>(at); }

  // A reader that cannot see past [at, at + size).
  ByteReader Child(uint64_t at, uint64_t size = UINT64_MAX) const { return {Slice(bytes_, at, size), order_}; }

 private:
  template <typename Int>
  Int Read(uint64_t at) const {
    Int value = 0;
    if (Has(at, sizeof value)) std::memcpy(&value, bytes_.data() + at, sizeof value);
    return Reorder(value, order_);
  }

  Bytes bytes_;
  ByteOrder order_ = ByteOrder::kLittle;
};

// Appends numbers and bytes to a buffer.
class ByteWriter {
 public:
  ByteWriter(Buffer& buffer, ByteOrder order) : buffer_(buffer), order_(order) {}

  ByteWriter& U8(uint8_t value) { return Write(value); }
  ByteWriter& U16(uint16_t value) { return Write(value); }
  ByteWriter& U32(uint32_t value) { return Write(value); }
  ByteWriter& U64(uint64_t value) { return Write(value); }
  ByteWriter& Append(Bytes bytes) {
    buffer_.insert(buffer_.end(), bytes.begin(), bytes.end());
    return *this;
  }
  ByteWriter& Zeros(size_t count) {
    buffer_.resize(buffer_.size() + count);
    return *this;
  }
  ByteWriter& AppendPadded(Bytes bytes) { return Append(bytes).Zeros(Padded(bytes.size()) - bytes.size()); }

 private:
  template <typename Int>
  ByteWriter& Write(Int value) {
    value = Reorder(value, order_);
    Zeros(sizeof value);
    std::memcpy(std::span(buffer_).last(sizeof value).data(), &value, sizeof value);
    return *this;
  }

  Buffer& buffer_;
  ByteOrder order_;
};

}  // namespace pcapmend
