// Settles a record whose length leads nowhere by the other lengths that it states.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/parse/common_checks.h"
#include "pcapmend/recover/frames.h"

namespace pcapmend {

// The true extent of the record `frame`, if one of its lengths leads to the next record. A classic record has its
// original length and that of its IP packet; a block has its two lengths and its content.
std::optional<Mend> Reconcile(const FrameReader& frames, const Frame& frame);

void ReportReconciled(const FrameReader& frames, const Frame& frame, const Mend& mend, Log& log);

// Where the next record starts if the header at `offset` is destroyed but the IP packet behind it is not.
std::optional<uint64_t> EndByIpLength(const FrameReader& frames, uint64_t offset);

// Whether a checksum shows that the packet is as it was sent, or that it is not.
Checksum ChecksumOf(const FrameReader& frames, const Frame& frame);

}  // namespace pcapmend
