// What pcap and pcapng have in common: times and interfaces.
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "pcapmend/base/bytes.h"

namespace pcapmend {

enum class Format : uint8_t { kPcap, kPcapng };

constexpr std::string_view Name(Format format) { return format == Format::kPcap ? "pcap" : "pcapng"; }

inline constexpr uint32_t kMicrosPerSecond = 1'000'000;
inline constexpr uint32_t kNanosPerSecond = 1'000'000'000;
inline constexpr int64_t kSecondsPerDay = 86'400;
inline constexpr int64_t kYear1990 = 631'152'000;
inline constexpr int64_t kYear2038 = int64_t{1} << 31;

// Since 1970-01-01 UTC. Seconds stay within 2^61 of it, so the difference of two times cannot overflow.
struct Time {
  int64_t seconds = 0;
  uint32_t nanos = 0;

  friend constexpr auto operator<=>(const Time&, const Time&) = default;
};

// Values of pcapng's if_tsresol: a negative power of 10, or of 2 where the top bit is set.
inline constexpr uint8_t kMicroseconds = 6;
inline constexpr uint8_t kNanoseconds = 9;

// Nothing where 64 bits cannot hold one second.
std::optional<uint64_t> TicksPerSecond(uint8_t resolution);

// "microseconds", "nanoseconds" or "1/1024 s"
std::string TimeUnitName(uint8_t resolution);

// With more, a fraction of a second in ticks times 10^9 overflows 64 bits, as it does in Wireshark 4.0.
inline constexpr uint64_t kMostPlainTicksPerSecond = UINT64_MAX / kNanosPerSecond;

// Where packets come from: a classic file header or an Interface Description Block.
struct Interface {
  ByteOrder order = ByteOrder::kLittle;
  uint16_t linktype = 0;
  uint32_t snaplen = 0;  // 0: no limit
  uint8_t resolution = kMicroseconds;
  int64_t offset_seconds = 0;
  std::optional<uint8_t> fcs_bytes;

  Time TimeOf(uint64_t ticks) const;

  // The snaplen that libpcap enforces, and compares between interfaces. Never 0.
  uint32_t LibpcapSnaplen() const;

  friend bool operator==(const Interface&, const Interface&) = default;
};

// libpcap refuses a larger pcapng block, except under D-Bus.
inline constexpr uint32_t kLibpcapBlockBytes = 16 * kMiB;

// The largest packet and the largest pcapng block that both libpcap and Wireshark read.
uint32_t LargestReadableCaplen(Format format, uint16_t linktype);
uint64_t LargestReadableBlock(uint16_t linktype);

}  // namespace pcapmend
