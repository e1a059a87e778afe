// Tells that line ends were translated, and how: by a mangled magic number, or by records that read only once restored.
#pragma once

#include <cstddef>
#include <memory>

#include "pcapmend/format/framing.h"
#include "pcapmend/unwrap/unwrapper.h"

namespace pcapmend {

// FDDI is link type 10, and a snaplen may hold an LF too. Looks at the 24 bytes of a classic file header.
bool MayHoldTranslatedLineEnd(Bytes header);

// For what comes out of PowerShell's text.
std::unique_ptr<Unwrapper> OpenRewrittenLines(const Head& head);

// Holds the largest record and the header after it.
inline constexpr size_t kRecordSampleBytes = 320 * kKiB;

// What is known at a record whose framing is broken.
struct BrokenRecord {
  Framing framing;
  bool saw_line_feeds = false;    // earlier packets hold an LF that came through untranslated
  bool trusts_checksums = false;  // earlier packets had right checksums, and no wrong ones
  bool saw_pairs = false;         // a CR LF came through, in a packet or in pcapng's magic number
};

// That, and the bytes from the record on.
struct RecordSample : BrokenRecord {
  Bytes bytes;  // fewer than kRecordSampleBytes only at the end of the input
};

std::unique_ptr<Unwrapper> OpenTranslatedRecords(const RecordSample& sample);

}  // namespace pcapmend
