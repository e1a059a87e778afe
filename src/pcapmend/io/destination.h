// Where the bytes of a capture or a report end up: a file that appears whole, or a stream.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <string>

#include "pcapmend/io/file.h"
#include "pcapmend/io/sandbox.h"
#include "pcapmend/repair/output.h"

namespace pcapmend {

// Is told how far the compression at a file's end has come, starting with 0.
using CompressionProgress = std::function<void(uint64_t done_bytes, uint64_t total_bytes)>;

// Is given the final bytes of each output, in order and after any compression.
using StoredBytes = std::function<void(const std::string& path, Bytes bytes)>;

struct WriteRules {
  const std::set<FileId>* inputs = nullptr;  // never written or replaced; outlives the destination
  bool replace = false;                      // whether another existing file may be
  bool is_capture = true;                    // a capture is synced to the disk, and kept from terminals
  uint32_t permissions = 0666;               // before the umask
  bool second_thread = false;                // whether one may write a large file
  CompressionProgress on_compress;           // may be empty
  StoredBytes on_stored;                     // may be empty
};

class Destination : public Output {
 public:
  // Standard output, a device and a FIFO are streams. A name that ends in .gz or .zst asks for compression.
  static absl::StatusOr<std::unique_ptr<Destination>> Open(const std::string& path, const WriteRules& rules);

  // Whether `path` is kStandardStream, or leads to standard output as /dev/stdout does.
  static bool IsStandardOutput(const std::string& path);

  // Whether writing to the two paths would give one file or one stream that somebody reads.
  static bool AreSame(const std::string& first, const std::string& second);

  // The first failure.
  virtual const absl::Status& status() const = 0;

  // Lets the output share the disk blocks in which it equals `input`, where the file system can. The result is a
  // private snapshot, owned by this object and to be read in place of `input`, so that no later change to the input
  // reaches the output unchecked; or nullptr. Call it before any write.
  virtual const File* ShareBlocksWith(const File& input) = 0;

  // The room for the output, where that is known.
  virtual std::optional<uint64_t> FreeBytes() const = 0;

  // Adds what the calls below still need once the sandbox is shut.
  virtual void RequestAccess(SandboxPolicy& policy) const = 0;

  // Finish does all that can run out of room, and Publish then gives files their names. Without it none appears.
  virtual absl::Status Finish() = 0;
  virtual absl::Status Publish() = 0;

  // After Publish, for an output that gets a file for each link type: if it has replaced an earlier one, removes the
  // files that that had beside it and this one has not.
  virtual absl::Status RemoveStaleFiles() = 0;
};

}  // namespace pcapmend
