// The framings in which records are looked for where no file header names one, and the choice between two that read
// the same records.
//
// Lengths are small numbers, which read the same in the other byte order, one or three bytes off:
//
//   3c 00 00 00 3c 00 00 00     60 and 60, little-endian
//      00 00 00 3c 00 00 00 ..  60 and more, big-endian
//
// Likewise the record headers of a dialect hold a standard one. So a chain alone does not show its framing.
#pragma once

#include <array>

#include "pcapmend/recover/chain.h"

namespace pcapmend {

// pcapng and classic pcap, in both byte orders.
std::array<Framing, 4> UsualFramings(const Settings& settings);

// Classic pcap with 64-bit times, and Kuznetzov's. Writers still make these. Other dialects need their file header.
std::array<Framing, 4> DialectFramings(const Settings& settings);

// Whether the records of `chain` read better in another framing than the reader's. A tie goes to the `likelier` one.
bool ReadsBetterOtherwise(const CandidateReader& reader, const Chain& chain, const Framing& likelier);

}  // namespace pcapmend
