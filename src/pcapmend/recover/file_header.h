// Reads what might be a file header at any offset.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/base/window.h"
#include "pcapmend/format/framing.h"

namespace pcapmend {

// A classic file header or a Section Header Block, and how the records after it are framed.
struct FileHeader {
  Framing framing;
  uint64_t end = 0;
  bool has_magic = true;
};

// A whole classic header with a magic number and version 2, or a section as SectionAt finds it.
std::optional<FileHeader> FileHeaderAt(Window& window, uint64_t offset);

// A Section Header Block that has two of its three marks: its type, its byte-order magic and its two equal lengths.
std::optional<FileHeader> SectionAt(Window& window, uint64_t offset);

// A classic header that has lost only its magic number: all its other fields are the usual ones.
std::optional<FileHeader> HeaderWithoutMagicAt(Window& window, uint64_t offset);

// What the fields of the classic header at `offset` say, read in `layout`.
Framing ClassicFraming(Window& window, uint64_t offset, const pcap::Layout& layout);

}  // namespace pcapmend
