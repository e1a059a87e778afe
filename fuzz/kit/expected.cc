#include "fuzz/kit/expected.h"

#include <algorithm>
#include <array>

#include "fuzz/mutator/pieces.h"
#include "fuzz/run.h"
#include "pcapmend/format/pcapng.h"

namespace pcapmend::fuzz {
namespace {

// A mutant may be a decompression bomb.
constexpr uint64_t kMostBytes = 16 * kMiB;

// Readers refuse other link types, strip their pseudo-headers, or put them in the host's byte order.
bool HasPlainLinktype(const Interface& interface) {
  constexpr std::array kPlain = {kLinkNull, kLinkEthernet, kLinkRaw};
  return std::find(kPlain.begin(), kPlain.end(), interface.linktype) != kPlain.end();
}

bool HasOneReading(const Report& report) {
  if (report.verdict != Verdict::kValid || report.HasFault() || !report.layers.empty()) return false;
  if (report.interface_count != report.interfaces.size()) return false;
  return std::all_of(report.interfaces.begin(), report.interfaces.end(), HasPlainLinktype);
}

// Only the time unit and offset are read.
Interface ClockOf(const Content& header) {
  Interface clock;
  if (header.type == kFileHeader && header.Get(0) == kNanosecondMagic) clock.resolution = kNanoseconds;
  for (const Option& option : header.options) {
    const ByteReader value(option.value, header.order);
    if (option.code == pcapng::kIfTsresol) clock.resolution = value.U8(0);
    if (option.code == pcapng::kIfTsoffset) clock.offset_seconds = static_cast<int64_t>(value.U64(0));
  }
  return clock;
}

// Null for a time that needs rounding, or that lies outside 1970 to 2038. The legal corpus asks for those, once each.
std::string TimeAsJson(const Content& packet, const std::vector<Interface>& clocks) {
  if (packet.type == kSimplePacket) return "null";
  const ByteReader fields(packet.fields, packet.order);
  const bool is_record = packet.type == kRecord;
  const uint32_t id = packet.type == kObsoletePacket ? fields.U16(0) : fields.U32(0);
  const Interface& clock = clocks.at(is_record ? 0 : id);
  const uint64_t per_second = TicksPerSecond(clock.resolution).value_or(UINT64_MAX);
  if (kNanosPerSecond % per_second != 0) return "null";
  const uint64_t ticks =
      is_record ? fields.U32(0) * per_second + fields.U32(4) : uint64_t{fields.U32(4)} << 32 | fields.U32(8);
  const uint64_t seconds = ticks / per_second + static_cast<uint64_t>(clock.offset_seconds);
  if (std::max(seconds, ticks / per_second) >= kYear2038) return "null";
  const uint64_t nanos = ticks % per_second * (kNanosPerSecond / per_second);
  return '"' + std::to_string(seconds) + '.' + std::to_string(kNanosPerSecond + nanos).substr(1) + '"';
}

}  // namespace

// pcapmend says only whether the capture is valid. The packets are those that the mutator's own reader finds.
std::optional<std::string> ExpectedPackets(Bytes capture) {
  if (!HasOneReading(RunPipeline(capture, {.max_bytes = kMostBytes}, Sink::kNone).report)) return std::nullopt;
  const std::vector<Buffer> packets = PacketsOf(capture);
  std::vector<Interface> clocks;
  std::string json;
  size_t offset = 0;
  size_t index = 0;
  for (const Piece& piece : Split(capture)) {
    const Content content = Decode(piece);
    if (piece.type == kSection) clocks.clear();
    if (piece.type == kInterface || piece.type == kFileHeader) clocks.push_back(ClockOf(content));
    if (piece.IsPacket()) {
      const size_t data_at = offset + (piece.IsBlock() ? pcapng::kBodyAt : 0) + content.fields.size();
      json += std::string(index == 0 ? "" : ", ") + R"({"time": )" + TimeAsJson(content, clocks);
      json += R"(, "captured_length": )" + std::to_string(packets[index++].size());
      json += R"(, "original_length": )" + std::to_string(content.Get(content.fields.size() - 4));
      json += R"(, "offset": )" + std::to_string(data_at) + "}";
    }
    offset += piece.bytes.size();
  }
  return "[" + json + "]";
}

std::optional<Buffer> MadeLegal(Bytes capture) {
  for (const std::optional<uint16_t> linktype : {std::optional<uint16_t>(), std::optional(kLinkEthernet)}) {
    Outcome repair = RunPipeline(capture, {.linktype = linktype, .max_bytes = kMostBytes});
    if (!repair.files.empty() && ExpectedPackets(repair.files.front())) return std::move(repair.files.front());
  }
  return std::nullopt;
}

}  // namespace pcapmend::fuzz
