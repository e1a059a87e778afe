// The headers of a tar archive, in the formats of POSIX and of GNU tar.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "pcapmend/base/bytes.h"

namespace pcapmend::tar {

inline constexpr size_t kBlockBytes = 512;

constexpr uint64_t PaddingAfter(uint64_t size) { return (kBlockBytes - size % kBlockBytes) % kBlockBytes; }

struct Header {
  enum class Type : uint8_t { kFile, kSparseFile, kLongName, kPaxRecords, kOther };

  std::string name;
  uint64_t size = 0;  // of the data that follows
  Type type = Type::kOther;
};

std::optional<Header> ReadHeader(Bytes bytes);

// The first offset below `limit` where a header starts, or `limit`.
size_t FindHeader(Bytes bytes, size_t limit);

// Where the data of a file with holes belongs.
struct SparseMap {
  std::vector<uint64_t> numbers;  // an offset and a size for each stretch of data
  uint64_t file_bytes = 0;
};

// What the entries before a member say of it.
struct Extensions {
  void Add(Header::Type type, std::string_view text);

  std::optional<std::string> name;
  std::optional<uint64_t> size;
  std::optional<SparseMap> sparse;
  bool map_starts_data = false;  // the format that bsdtar and `tar --format=pax` write
};

// Both add to `map`, and return the size of the blocks that hold it, or nothing if it does not end within `bytes`.
// The first starts at the header of a kSparseFile, and the second at the data.
std::optional<size_t> ReadMapInHeaders(Bytes bytes, SparseMap& map);
std::optional<size_t> ReadMapInData(Bytes bytes, SparseMap& map);

}  // namespace pcapmend::tar
