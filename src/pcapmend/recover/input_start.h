// Finds out what an input is by its first bytes, and how to read a file header wherever it is.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "pcapmend/recover/candidate.h"
#include "pcapmend/recover/file_header.h"
#include "pcapmend/recover/inference.h"
#include "pcapmend/recover/search.h"

namespace pcapmend {

// A file header, and how the records after it are really framed.
struct HeaderReading {
  FileHeader stated;
  Framing framing;
  std::optional<InferredInterface> without_magic;  // the time unit, where no magic number gives it
  std::optional<uint16_t> proven_linktype;         // where the stated one is not assigned
};

// For a header that FileHeaderAt found.
HeaderReading ReadHeader(Workspace workspace, uint64_t offset, FileHeader header);

// Whether the records read in another dialect than the header states, and too few packets bear that out.
bool HasUnconfirmedDialect(Workspace workspace, const HeaderReading& header);

// The header of a joined capture that has lost only its magic number, if one is at `offset` and records follow it.
std::optional<HeaderReading> ReadHeaderWithoutMagic(Workspace workspace, uint64_t offset);

struct InputStart {
  enum class Kind : uint8_t {
    kFileHeader,  // perhaps with a damaged magic number
    kCutHeader,
    kForeign,
    kUnknown,  // a capture may start further on
  };

  Kind kind = Kind::kUnknown;
  HeaderReading header;   // of a cut one, only the framing
  std::string_view name;  // of the format that the input has, or seems to have if it holds no capture
};

// For the input that starts at the window's position.
InputStart RecogniseInput(Workspace workspace);

// One step of the search for the capture in an input of unknown kind, from the window's position on.
SearchResult FindStartOfInput(Workspace workspace, bool is_first_step);

}  // namespace pcapmend
