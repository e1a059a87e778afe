#include "pcapmend/engine/policy.h"

#include <algorithm>
#include <utility>

#include "pcapmend/diagnostics/log.h"

namespace pcapmend {
namespace {

// The findings stay, since they say why. The refusal's place is where reading ended.
Report Refused(Report report, const Settings& settings, Code code, std::string detail) {
  Finding refusal{.code = code, .count = 1};
  if (settings.max_places != 0U) refusal.places.push_back({.offset = report.bytes.input, .detail = std::move(detail)});
  report.Insert(std::move(refusal));
  report.verdict = Verdict::kRefused;
  for (Layer& layer : report.layers) layer.input_bytes = layer.output_bytes = 0;
  report.DropAllUnder(code, settings.charts);
  return report;
}

// Bytes that belong to no record and no layer.
uint64_t JunkBytes(const Report& report) {
  using enum Code;
  uint64_t junk = 0;
  for (const Code code : {kLeadingData, kTrailingData, kMissingFileHeader, kFramingLost, kZeroFilledHole,
                          kZeroFilledTail, kTextInsteadOfPackets, kBlockContentInvalid}) {
    if (const Finding* finding = report.Find(code)) junk += finding->dropped_bytes;
  }
  for (const Layer& layer : report.layers) junk += layer.undecoded_bytes;
  return junk;
}

// Empty if there is none. The repair has refused the link types already.
std::string GateObjection(const Report& report) {
  const uint64_t capture_bytes = report.bytes.kept + report.bytes.changed;
  if (const uint64_t junk = JunkBytes(report); junk > capture_bytes) {
    return Substitute("it is mostly junk: {} bytes of that, and {} of a capture", {junk, capture_bytes});
  }
  // tcpdump 4.99 takes the seconds for a signed number of 32 bits.
  if (report.earliest.value_or(Time{}) < Time{} || report.latest >= Time{kYear2038}) {
    return "it has a time before 1970 or after January 2038, on which the readers disagree";
  }
  return {};
}

}  // namespace

size_t Policy::Admit(size_t size) {
  const uint64_t room = settings_.expect_bytes.value_or(UINT64_MAX) - admitted_bytes_;
  if (size > room) {
    input_too_long_ = true;
    size = static_cast<size_t>(room);
  }
  admitted_bytes_ += size;
  return size;
}

Report Policy::Judge(Report report) const {
  if (report.verdict == Verdict::kRefused) return report;

  const uint64_t expected_bytes = settings_.expect_bytes.value_or(admitted_bytes_);
  if (input_too_long_) {
    // Reading stopped in the middle of the input, so the findings would tell of a cut that is not there.
    Report bare;
    bare.format = report.format;
    bare.bytes.input = report.bytes.input;
    return Refused(std::move(bare), settings_, Code::kUnexpectedSize,
                   Substitute("it has more than the expected {} bytes", {expected_bytes}));
  }
  if (admitted_bytes_ != expected_bytes) {
    return Refused(std::move(report), settings_, Code::kUnexpectedSize,
                   Substitute("it has {} of the expected {} bytes", {admitted_bytes_, expected_bytes}));
  }

  // "empty" and "not-a-capture" have no output either, and say more than a refusal would.
  if (!HasOutput(report.verdict)) return report;

  if (settings_.strict && report.HasFault()) {
    std::string detail = Substitute("it has {}", {Describe(report.findings.front().code).name});
    return Refused(std::move(report), settings_, Code::kStrictRefusal, std::move(detail));
  }
  if (std::string objection = settings_.gate ? GateObjection(report) : ""; !objection.empty()) {
    return Refused(std::move(report), settings_, Code::kGateRefusal, std::move(objection));
  }
  if (report.packets < settings_.min_packets) {
    std::string detail = Substitute("found {}, expected at least {}", {report.packets, settings_.min_packets});
    return Refused(std::move(report), settings_, Code::kTooFewPackets, std::move(detail));
  }
  return report;
}

}  // namespace pcapmend
