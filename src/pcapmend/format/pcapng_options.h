// The options that the pcapng draft defines, and how their values are laid out.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "pcapmend/base/bytes.h"
#include "pcapmend/format/capture.h"

namespace pcapmend::pcapng {

inline constexpr uint16_t kEpbFlags = 2;
inline constexpr uint16_t kIfSpeed = 8;
inline constexpr uint16_t kIfTxspeed = 16;
inline constexpr uint16_t kIfRxspeed = 17;

// Draft, "Enhanced Packet Block Flags Word": bits 12 to 15 must be zero.
inline constexpr uint32_t kReservedFlags = 0xF000;

struct OptionInfo {
  enum class Value : uint8_t {
    kBytes,
    kText,
    kNumber,        // one integer of the option's length
    kTwoNumbers,    // of 32 bits each
    kFlags,         // a number with reserved bits
    kResolution,    // if_tsresol
    kHash,          // an algorithm's number, then a hash of that algorithm's length
    kVerdict,       // a type, then bytes or a 64-bit number
    kCustomText,    // an enterprise number, then text
    kCustomBinary,  // an enterprise number, then bytes
  };
  enum class Count : uint8_t { kOnce, kMany };
  enum class Role : uint8_t { kMetadata, kNeeded };  // needed: without it the packets would read differently

  uint32_t block_type;  // 0: any block
  uint16_t type;
  std::string_view name;
  uint16_t shortest;
  uint16_t longest;
  Value value = Value::kBytes;
  Count count = Count::kOnce;
  Role role = Role::kMetadata;

  bool is_custom() const { return value == Value::kCustomText || value == Value::kCustomBinary; }

  // Whether readers accept a value of this length.
  bool Allows(const ByteReader& bytes) const;
};

// nullptr for a type that the draft does not define in such a block.
const OptionInfo* FindOptionInfo(uint32_t block_type, uint16_t type);

// Where the lengths of a list lead to its end marker, or past its bytes.
size_t EndMarkerAt(const ByteReader& list);

// Whether `options` is a run of whole options that ends with its bytes or with opt_endofopt.
bool IsFramedList(const ByteReader& options);

// The value of the first option of `type`.
std::optional<ByteReader> FindOption(const ByteReader& options, uint16_t type);

// What an Interface Description Block says. Its `options` are given apart, since they may have been mended.
Interface ReadInterface(const ByteReader& block, const ByteReader& options);

// Whether an option reaches past the end of such a block, which is given without its trailing length. if_tsresol may be
// among those that it hides, and without that every time would be wrong.
bool MayHaveLostOptions(const ByteReader& block);

// Whether it does, or the link type is not an assigned one.
bool IsDescriptionInDoubt(const ByteReader& block);

}  // namespace pcapmend::pcapng
