#include "pcapmend/format/capture.h"

#include "pcapmend/format/linktype.h"

namespace pcapmend {

namespace {

constexpr uint8_t kBinaryResolution = 0x80;

// `ticks` make less than a second.
uint64_t NanosOf(uint64_t ticks, uint8_t resolution, uint64_t per_second) {
  if (per_second <= kMostPlainTicksPerSecond) return ticks * kNanosPerSecond / per_second;
  if (resolution < kBinaryResolution) return ticks / (per_second / kNanosPerSecond);
  // The product would overflow, so it is formed in halves and without its lowest 32 bits.
  const uint64_t upper = (ticks >> 32U) * kNanosPerSecond + ((ticks & UINT32_MAX) * kNanosPerSecond >> 32U);
  return upper / (per_second >> 32U);
}

}  // namespace

std::optional<uint64_t> TicksPerSecond(uint8_t resolution) {
  static constexpr auto kPowersOfTen = [] {
    std::array<uint64_t, 20> powers{1};
    for (size_t i = 1; i < powers.size(); ++i) powers[i] = powers[i - 1] * 10;
    return powers;
  }();
  if (resolution < kPowersOfTen.size()) return kPowersOfTen[resolution];
  const int exponent = resolution - kBinaryResolution;
  if (exponent < 0 || exponent >= 64) return std::nullopt;
  return uint64_t{1} << exponent;
}

std::string TimeUnitName(uint8_t resolution) {
  if (resolution == kMicroseconds) return "microseconds";
  if (resolution == kNanoseconds) return "nanoseconds";
  return "1/" + std::to_string(TicksPerSecond(resolution).value_or(0)) + " s";
}

Time Interface::TimeOf(uint64_t ticks) const {
  constexpr int64_t kFarthest = int64_t{1} << 60;
  const uint64_t per_second = TicksPerSecond(resolution).value_or(kMicrosPerSecond);
  const auto seconds = static_cast<int64_t>(std::min<uint64_t>(ticks / per_second, kFarthest));
  return {seconds + std::clamp(offset_seconds, -kFarthest, kFarthest),
          static_cast<uint32_t>(NanosOf(ticks % per_second, resolution, per_second))};
}

uint32_t Interface::LibpcapSnaplen() const {
  if (snaplen == 0 || snaplen > INT32_MAX) return MaxCaplen(linktype);
  return snaplen;
}

uint32_t LargestReadableCaplen(Format format, uint16_t linktype) {
  // In pcapng, libpcap limits blocks and not packets. It allows this much for a packet's options.
  constexpr size_t kOptionsBytes = 128 * kKiB;
  if (format == Format::kPcap || !WiresharkReadsOversize(linktype)) return MaxCaplen(linktype);
  return std::max<uint32_t>(MaxCaplen(linktype), kLibpcapBlockBytes - kOptionsBytes);
}

uint64_t LargestReadableBlock(uint16_t linktype) {
  constexpr size_t kFieldsAndOptionsBytes = 32 + 128 * kKiB;
  return std::max<uint64_t>(kLibpcapBlockBytes, MaxCaplen(linktype) + kFieldsAndOptionsBytes);
}

}  // namespace pcapmend
