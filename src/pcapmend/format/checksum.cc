#include "pcapmend/format/checksum.h"

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace pcapmend {
namespace {

// RFC 1071, section 2: words may be added in any width and either byte order. Little-endian is free on most processors.
uint16_t FoldLittleEndian(uint64_t sum) {
  sum = (sum & UINT32_MAX) + (sum >> 32U);
  for (int i = 0; i < 3; ++i) sum = (sum & UINT16_MAX) + (sum >> 16U);
  return __builtin_bswap16(static_cast<uint16_t>(sum));
}

uint64_t AddWords(Bytes bytes) {
  const ByteReader words(bytes, ByteOrder::kLittle);
  uint64_t sum = 0;
  size_t at = 0;
  for (; at + 8 <= bytes.size(); at += 8) {
    const uint64_t two = ByteReader(bytes.subspan(at, 8), ByteOrder::kLittle).U64(0);
    sum += (two & UINT32_MAX) + (two >> 32U);
  }
  // What is not there reads as zero.
  return sum + words.U32(at) + words.U16(bytes.size() & ~size_t{3}) + words.U8(bytes.size() & ~size_t{1});
}

#if defined(__x86_64__)
// NOLINTBEGIN(portability-simd-intrinsics): PlainInternetSum is the portable twin

constexpr size_t kVectorBytes = sizeof(__m256i);

[[gnu::target("avx2")]] __m256i Load(Bytes bytes) {
  return _mm256_loadu_si256(reinterpret_cast<const __m256i*>(bytes.first(kVectorBytes).data()));
}

// Adds eight 32-bit words into four 64-bit lanes.
[[gnu::target("avx2")]] __m256i Add(__m256i sums, __m256i words) {
  const __m256i low = _mm256_and_si256(words, _mm256_set1_epi64x(UINT32_MAX));
  return _mm256_add_epi64(sums, _mm256_add_epi64(low, _mm256_srli_epi64(words, 32)));
}

// `bytes` hold at least one vector and an even number of bytes.
[[gnu::target("avx2")]] uint64_t AddWordsWithAvx2(Bytes bytes) {
  static constexpr auto kMasks = [] {
    std::array<uint8_t, 2 * kVectorBytes> masks{};
    for (size_t i = kVectorBytes; i < masks.size(); ++i) masks[i] = 0xFF;
    return masks;
  }();
  // The last vector overlaps those before it, and a mask clears the overlap.
  const __m256i mask = Load(Bytes(kMasks).subspan(bytes.size() % kVectorBytes));
  __m256i sums = Add(_mm256_setzero_si256(), _mm256_and_si256(Load(bytes.last(kVectorBytes)), mask));
  for (; bytes.size() >= kVectorBytes; bytes = bytes.subspan(kVectorBytes)) sums = Add(sums, Load(bytes));
  const __m128i halves = _mm_add_epi64(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
  return static_cast<uint64_t>(_mm_cvtsi128_si64(halves) + _mm_extract_epi64(halves, 1));
}

// NOLINTEND(portability-simd-intrinsics)
#endif

}  // namespace

uint16_t PlainInternetSum(Bytes bytes) { return FoldLittleEndian(AddWords(bytes)); }

uint16_t InternetSum(Bytes bytes) {
#if defined(__x86_64__)
  // An IP header or two addresses. Here the compiler knows that the loop is short, and unrolls it.
  if (bytes.size() < kVectorBytes) return PlainInternetSum(bytes);
  if (__builtin_cpu_supports("avx2")) {
    const size_t even = bytes.size() & ~size_t{1};
    return FoldLittleEndian(AddWordsWithAvx2(bytes.first(even)) + ByteReader(bytes, ByteOrder::kLittle).U8(even));
  }
#endif
  return PlainInternetSum(bytes);
}

}  // namespace pcapmend
