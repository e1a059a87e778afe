// What a reader owes a mutant: its packets, in the form of corpus/legal/expected.json.
#pragma once

#include <optional>
#include <string>

#include "pcapmend/base/bytes.h"

namespace pcapmend::fuzz {

// A JSON array. Nothing where pcapmend finds a fault, or where readers may differ on the packets with good reason.
std::optional<std::string> ExpectedPackets(Bytes capture);

// A repair of `capture` that has expected packets, if there is one.
std::optional<Buffer> MadeLegal(Bytes capture);

}  // namespace pcapmend::fuzz
