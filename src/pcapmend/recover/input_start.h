// Finds out what an input is by its first bytes, and how to read a file header wherever it is.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "pcapmend/recover/file_header.h"
#include "pcapmend/recover/inference.h"

namespace pcapmend {

// A file header, and how the records after it are really framed.
struct HeaderReading {
  FileHeader stated;
  Framing framing;
  std::optional<InferredInterface> without_magic;  // the time unit, where no magic number gives it
  std::optional<uint16_t> proven_linktype;         // where the stated one is not assigned
  bool misleads = false;  // it lost or gained bytes, was cut and written again, or belongs to other records
  bool has_records = true;
  bool is_confirmed = false;  // by the headers of several packets
};

// Of the header at the window's position, if one is there.
std::optional<HeaderReading> ReadHeader(const Workspace& workspace);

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
InputStart RecogniseInput(const Workspace& workspace);

// One search for the capture in an input of unknown kind, from the window's position on.
Path FindStartOfInput(const Workspace& workspace, bool is_first);

}  // namespace pcapmend
