// Tells that line ends were translated, and how: by a mangled magic number, or by records that read only once restored.
#pragma once

#include <cstddef>
#include <memory>

#include "pcapmend/format/framing.h"
#include "pcapmend/unwrap/unwrapper.h"

namespace pcapmend {

// For what comes out of PowerShell's text.
std::unique_ptr<Unwrapper> OpenRewrittenLines(const Head& head);

// Holds the largest record and the header after it.
inline constexpr size_t kRecordSampleBytes = 320 * kKiB;

// Bytes from a record on whose framing is broken, and what the packets before it were like.
struct RecordSample {
  Bytes bytes;  // fewer than kRecordSampleBytes only at the end of the input
  Framing framing;
  bool saw_line_feeds = false;
  bool trusts_checksums = false;
  bool saw_pairs = false;
};

std::unique_ptr<Unwrapper> OpenTranslatedRecords(const RecordSample& sample);

}  // namespace pcapmend
