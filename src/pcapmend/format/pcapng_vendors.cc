#include "pcapmend/format/pcapng_vendors.h"

#include <array>
#include <span>

#include "pcapmend/format/pcapng.h"
#include "pcapmend/format/pcapng_options.h"

namespace pcapmend::pcapng {
namespace {

constexpr uint32_t kNetflixEnterprise = 10949;
constexpr uint32_t kWiresharkEnterprise = 32622;
constexpr uint32_t kDarwinProcessBlock = 0x8000'0001;

// An option that must have one length.
struct FixedOption {
  uint16_t type;
  uint16_t length;
};

// Process, service class, effective process, flags, flow, trace tag, drop reason, drop line, compression generation.
constexpr auto kDarwinPacketOptions = std::to_array<FixedOption>(
    {{32769, 4}, {32770, 4}, {32771, 4}, {32772, 4}, {32773, 4}, {32774, 2}, {32775, 4}, {32776, 2}, {32778, 4}});

// Parent, user, UUID and start of a process.
constexpr auto kProcessOptions = std::to_array<FixedOption>({{5, 4}, {6, 4}, {8, 16}, {9, 8}});

bool HasItsLength(std::span<const FixedOption> table, uint16_t type, size_t length) {
  for (const FixedOption& option : table) {
    if (option.type == type) return option.length == length;
  }
  return true;
}

enum class OtherOptions : uint8_t { kRefused, kSkipped };

// Comments and Custom Options are read in every list.
bool ReadsOptions(const ByteReader& options, OtherOptions others, std::span<const FixedOption> fixed = {}) {
  for (size_t at = 0; at < options.size(); at += kOptionHeaderBytes + Padded(options.U16(at + 2))) {
    const uint16_t type = options.U16(at);
    const uint16_t length = options.U16(at + 2);
    if (!options.Has(at, kOptionHeaderBytes + Padded(length))) return false;
    if (type == 0) return true;
    const OptionInfo* info = FindOptionInfo(kCustom, type);
    if (info != nullptr && !info->Allows(options.Child(at + kOptionHeaderBytes, length))) return false;
    if (info == nullptr && (others == OtherOptions::kRefused || !HasItsLength(fixed, type, length))) return false;
  }
  return true;
}

// What follows the enterprise number is little-endian for both vendors, whatever the section is.
ByteReader AfterEnterprise(const ByteReader& custom) { return {custom.Child(4).bytes(), ByteOrder::kLittle}; }

bool ReadsBlackBoxLog(const ByteReader& log) {
  constexpr uint32_t kEvent = 1;
  constexpr uint32_t kSkippedEvents = 2;  // followed by their count
  switch (log.U32(0)) {
    case kEvent:
      return ReadsOptions(log.Child(4), OtherOptions::kRefused);
    case kSkippedEvents:
      return log.Has(4, 4) && ReadsOptions(log.Child(8), OtherOptions::kRefused);
    default:
      return false;
  }
}

// A process id, then options.
bool ReadsProcess(const ByteReader& process, std::span<const FixedOption> fixed = {}) {
  return process.Has(0, 4) && ReadsOptions(process.Child(4), OtherOptions::kSkipped, fixed);
}

// A kind, a length and so many bytes, then options in the section's byte `order`.
bool ReadsWiresharkEntry(const ByteReader& entry, ByteOrder order) {
  constexpr uint32_t kProcessEntry = 3;
  constexpr size_t kDataAt = 8;
  const uint32_t length = entry.U32(4);
  if (!entry.Has(kDataAt, Padded(length))) return false;
  if (entry.U32(0) != kProcessEntry) return true;
  const ByteReader options(entry.Child(kDataAt + Padded(length)).bytes(), order);
  return ReadsProcess(entry.Child(kDataAt, length), kProcessOptions) && ReadsOptions(options, OtherOptions::kSkipped);
}

}  // namespace

bool WiresharkReadsCustomOption(const ByteReader& value) {
  constexpr uint32_t kTcpInfo = 2;  // it starts with a time in two 64-bit numbers
  if (value.U32(0) != kNetflixEnterprise) return true;
  const ByteReader log = AfterEnterprise(value);
  return log.Has(4, log.U32(0) == kTcpInfo ? 16 : 0);
}

bool WiresharkReadsUnknownOption(uint32_t block_type, uint16_t type, size_t length) {
  return !IsPacketBlock(block_type) || HasItsLength(kDarwinPacketOptions, type, length);
}

bool WiresharkReadsBlock(const ByteReader& block) {
  const uint32_t type = block.U32(0);
  const ByteReader body = block.Child(kBodyAt);
  if (type == kDarwinProcessBlock) return ReadsProcess(body);
  if (type != kCustom && type != kCustomNoCopy) return true;
  if (body.U32(0) == kNetflixEnterprise) return ReadsBlackBoxLog(AfterEnterprise(body));
  return body.U32(0) != kWiresharkEnterprise || ReadsWiresharkEntry(AfterEnterprise(body), block.order());
}

}  // namespace pcapmend::pcapng
