#include "pcapmend/format/capture.h"

namespace pcapmend {

std::optional<uint64_t> TicksPerSecond(uint8_t resolution) {
  const unsigned exponent = resolution & 0x7FU;
  if (resolution != exponent) return exponent < 64 ? std::optional(uint64_t{1} << exponent) : std::nullopt;
  if (exponent > 19) return std::nullopt;
  uint64_t ticks = 1;
  for (unsigned i = 0; i < exponent; ++i) ticks *= 10;
  return ticks;
}

Time Interface::TimeOf(uint64_t ticks) const {
  __extension__ using Wide = unsigned __int128;
  constexpr int64_t kFarthest = int64_t{1} << 60;
  const uint64_t per_second = TicksPerSecond(resolution).value_or(kMicrosPerSecond);
  const auto seconds = static_cast<int64_t>(std::min<uint64_t>(ticks / per_second, kFarthest));
  return {seconds + std::clamp(offset_seconds, -kFarthest, kFarthest),
          static_cast<uint32_t>(Wide{ticks % per_second} * kNanosPerSecond / per_second)};
}

}  // namespace pcapmend
