// Damage that ends inside a header's time leaves true lengths, so that a search finds the record with a false time.
#pragma once

#include <cstdint>

#include "pcapmend/recover/search_context.h"

namespace pcapmend {

enum class Head : uint8_t {
  kSound,
  kDoubtful,  // its time may be false
  kFalse,     // it is no record
};

// Compares the time of the chain's first packet with those on both sides of it.
Head JudgeHead(const SearchContext& context, const Chain& chain);

}  // namespace pcapmend
