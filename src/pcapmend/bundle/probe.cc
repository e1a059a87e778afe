#include "pcapmend/bundle/probe.h"

#include "pcapmend/engine/sibling.h"
#include "pcapmend/format/foreign.h"

namespace pcapmend {

bool Probe::Feed(Bytes bytes) {
  bytes = Slice(bytes, 0, kSiblingBytes - fed_bytes_);
  fed_bytes_ += bytes.size();
  pipeline_.Feed(bytes);
  return fed_bytes_ < kSiblingBytes && !pipeline_.refused();
}

Traits Probe::Finish() {
  const Report report = pipeline_.Finish();
  const ForeignKind kind = KindOfForeign(report.foreign_name);
  const bool is_no_capture = report.verdict == Verdict::kNotACapture;
  return {.format = report.format,
          .first_packet = report.earliest,
          .foreign_name = report.foreign_name,
          .has_header = StartsWithHeader(report),
          .starts_late = report.StartsLate(),
          .has_leading_data = report.Find(Code::kLeadingData) != nullptr,
          .has_layers = !report.layers.empty(),
          .is_archive = kind == ForeignKind::kTarOrZip,
          .is_of_another_kind = is_no_capture && kind != ForeignKind::kUnknown,
          .holds_no_capture = is_no_capture && fed_bytes_ < kSiblingBytes};
}

Traits TraitsOf(Source& source) {
  constexpr size_t kStepBytes = 16 * kKiB;
  Probe probe;
  ReadThrough(
      source, [&](Bytes bytes) { return probe.Feed(bytes); }, kStepBytes);
  return probe.Finish();
}

bool StartsWithHeader(const Report& report) {
  if (!report.format) return false;
  for (const Code code : {Code::kMissingFileHeader, Code::kLeadingData, Code::kBadMagic, Code::kTruncatedFileHeader}) {
    if (report.Find(code) != nullptr) return false;
  }
  return true;
}

}  // namespace pcapmend
