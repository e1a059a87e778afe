#include "pcapmend/unwrap/decoder.h"

#include <array>

#include "pcapmend/unwrap/codecs/codecs.h"

namespace pcapmend {
namespace {

using std::string_view_literals::operator""sv;  // NOLINT(misc-unused-using-decls): clang-tidy 14 misses the uses

constexpr std::array kGzipSignatures = {Signature{"\x1f\x8b\x08\x00"sv, "\xff\xff\xff\xe0"}};
// The second is a skippable frame, which pzstd starts with. lz4 has the same ones, and libzstd skips them for both.
constexpr std::array kZstdSignatures = {Signature{"\x28\xb5\x2f\xfd", "\xff\xff\xff\xff"},
                                        Signature{"\x50\x2a\x4d\x18", "\xf0\xff\xff\xff"}};
constexpr std::array kLz4Signatures = {Signature{"\x04\x22\x4d\x18", "\xff\xff\xff\xff"}};
constexpr std::array kXzSignatures = {Signature{"\xfd\x37\x7a\x58\x5a\x00"sv, "\xff\xff\xff\xff\xff\xff"}};
// "BZh" and a digit also read as a time in 2005, so the mark of the first block or of the stream's end belongs to it.
constexpr std::string_view kBzip2Mask = "\xff\xff\xff\xf0\xff\xff\xff\xff\xff\xff";
constexpr std::array kBzip2Signatures = {Signature{"BZh0\x31\x41\x59\x26\x53\x59", kBzip2Mask},
                                         Signature{"BZh0\x17\x72\x45\x38\x50\x90", kBzip2Mask}};
static_assert(kBzip2Mask.size() == kLongestSignature);

// The build defines each PCAPMEND_WITH_ macro as 1 or 0.
constexpr std::array kCodecs = {
    Codec{"gzip", kGzipSignatures, false, true, PCAPMEND_WITH_GZIP ? MakeGzipDecoder : nullptr},
    Codec{"zstd", kZstdSignatures, false, false, PCAPMEND_WITH_ZSTD ? MakeZstdDecoder : nullptr},
    Codec{"lz4", kLz4Signatures, false, false, PCAPMEND_WITH_LZ4 ? MakeLz4Decoder : nullptr},
    Codec{"xz", kXzSignatures, true, true, PCAPMEND_WITH_XZ ? MakeXzDecoder : nullptr},
    Codec{"bzip2", kBzip2Signatures, false, true, PCAPMEND_WITH_BZIP2 ? MakeBzip2Decoder : nullptr},
};

}  // namespace

bool Signature::Allows(Bytes start) const {
  const std::string_view found = AsText(Slice(start, 0, bytes.size()));
  for (size_t i = 0; i < found.size(); ++i) {
    if ((found[i] & mask[i]) != bytes[i]) return false;
  }
  return true;
}

Recognition Recognize(Bytes start) {
  bool needs_more = false;
  for (const Codec& codec : kCodecs) {
    for (const Signature& signature : codec.signatures) {
      if (signature.Matches(start)) return {.codec = &codec};
      needs_more = needs_more || signature.Allows(start);
    }
  }
  return {.needs_more = needs_more};
}

}  // namespace pcapmend
