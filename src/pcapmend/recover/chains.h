// Picks the records that the model may learn from, before any path is known.
#pragma once

#include "pcapmend/recover/judge.h"

namespace pcapmend {

// Trusts the chain that leads to the expected record, and those that are too long to lie in a packet.
void TrustLongChains(const Judge& judge, Candidates& candidates);

}  // namespace pcapmend
