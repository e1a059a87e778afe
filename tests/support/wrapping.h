// What channels and archives put around a capture. Line ends and stored gzip are in damage.h, codecs in compress.h.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "support/damage.h"

namespace pcapmend::test {

Buffer Latin1AsUtf8(const Buffer& bytes);
Buffer HttpChunks(const Buffer& bytes, size_t chunk_bytes = 300);
Buffer HttpResponse(const Buffer& body);                                                 // a head before it
Buffer DockerFrames(const Buffer& bytes, size_t frame_bytes = 300, uint8_t stream = 1);  // 2 is standard error
Buffer FormUpload(const Buffer& file);                                                   // between two other fields
Buffer Base64Dump(const Buffer& bytes);                                                  // as base64 prints it
Buffer HexDump(const Buffer& bytes);  // as od -Ax -tx1 prints it, with "*" for repeated rows

struct Member {
  std::string name;
  Buffer content;
};

// One member with its header and padding. `type` is tar's type flag.
Buffer TarEntry(const Member& member, char type = '0');
Buffer WithTarField(const Buffer& entry, size_t at, const Buffer& value);  // and a checksum that is right again
Buffer Tar(const std::vector<Member>& members);

struct ZipStyle {
  bool deflated = true;      // in stored blocks, so that fixtures do not depend on a compressor's version
  bool descriptors = false;  // as when written to a pipe
  bool zip64 = false;
};

Buffer Zip(const std::vector<Member>& members, ZipStyle style = {});

}  // namespace pcapmend::test
