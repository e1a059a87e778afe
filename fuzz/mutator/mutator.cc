#include "fuzz/mutator/mutator.h"

#include "fuzz/mutator/invent.h"

namespace pcapmend::fuzz {
namespace {

// Of each 20 mutants. Mended ones keep a strict reader busy behind its first checks; the others reach its error
// paths, and let the deviations that a corpus has gathered live on.
constexpr uint32_t kMendedShare = 11;
constexpr uint32_t kDamagedShare = 5;
constexpr uint32_t kScrambledShare = 2;

constexpr size_t kRoomToGrow = 64;

// Drops whole pieces from the end, but never the first.
void Fit(Pieces& pieces, size_t max_size) {
  size_t size = 0;
  size_t count = 0;
  while (count < pieces.size() && (size += pieces[count].bytes.size()) <= max_size) ++count;
  if (count < pieces.size()) pieces.resize(std::max<size_t>(count, 1));
}

Buffer MutateFreely(Bytes input, size_t max_size, Sources& sources) {
  Random& random = sources.random;
  const uint32_t share = random.Below(20);
  if (share < kScrambledShare) {
    Buffer bytes = Copy(input);
    Scramble(bytes, sources);
    return bytes;
  }
  const bool damaged = share < kScrambledShare + kDamagedShare;
  Pieces pieces = Split(input);
  for (uint32_t edits = damaged ? random.Below(2) : random.Size(2); edits > 0; --edits) Edit(pieces, sources);
  if (damaged) return Damage(std::move(pieces), sources);
  if (share < kScrambledShare + kDamagedShare + kMendedShare) Mend(pieces, random);
  Fit(pieces, max_size);
  return Join(pieces);
}

}  // namespace

void Scramble(Buffer& bytes, Sources& sources) {
  Random& random = sources.random;
  const size_t size = bytes.size();
  if (sources.byte_mutator != nullptr) {
    bytes.resize(size + kRoomToGrow);
    bytes.resize(sources.byte_mutator(bytes.data(), size, bytes.size()));
  } else if (const size_t at = random.Below(size); size == 0 || random.OneIn(3)) {
    const Buffer noise = random.Noise(random.Below(8));
    Replace(bytes, at, random.Below(8), noise);
  } else {
    const ByteOrder order = random.Of({ByteOrder::kLittle, ByteOrder::kBig});
    Overwrite(bytes, at, InventNumber(ByteReader(bytes, order).U32(at), random), order);
  }
}

Buffer Mutate(Bytes input, size_t max_size, Sources& sources) {
  Buffer mutant = MutateFreely(input, max_size, sources);
  mutant.resize(std::min(mutant.size(), max_size));
  return mutant;
}

}  // namespace pcapmend::fuzz
