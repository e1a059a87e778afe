// Open files, what is known of a path, and I/O failures put into words.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "pcapmend/base/bytes.h"

namespace pcapmend {

// The path that stands for standard input or output.
inline constexpr std::string_view kStandardStream = "-";

// Large enough to hide the cost of a system call, and small enough to stay in the processor's cache.
inline constexpr size_t kReadBytes = 256 * kKiB;

// The message of every status here is one printable line that gives the cause and the way out. A wrong command line
// is kInvalidArgument, and a pipe whose reader has left is kCancelled.
absl::Status UsageError(const std::string& message);
absl::Status IoError(std::string_view action, std::string_view name, int error_number);

// Device and inode, which are the same for all names of one file.
using FileId = std::pair<uint64_t, uint64_t>;

enum class FileKind : uint8_t { kRegular, kFolder, kLink, kOther };

struct FileInfo {
  FileKind kind = FileKind::kOther;
  FileId id;
  uint32_t permissions = 0;
  uint64_t size_bytes = 0;    // 0 unless the file is regular
  uint64_t stored_bytes = 0;  // less than the size where the file has holes
};

enum class Links : uint8_t { kFollow, kKeep };

// Nothing where the path cannot be reached, and errno says why. It is in platform/.
std::optional<FileInfo> Inspect(const std::string& path, Links links = Links::kFollow);

// A call that is interrupted, would block or does only a part of its work is taken up again.
class File {
 public:
  // Owns `descriptor` unless it is a standard one. `name` is for messages.
  File(int descriptor, std::string name) : descriptor_(descriptor), name_(std::move(name)) {}
  File(File&& other) noexcept;
  File& operator=(File&& other) noexcept;
  ~File();

  static File StandardOutput();
  static File StandardError();

  // Both take kStandardStream. Neither makes a file.
  static absl::StatusOr<File> OpenToRead(const std::string& path);
  static absl::StatusOr<File> OpenToWrite(const std::string& path);

  int descriptor() const { return descriptor_; }
  absl::StatusOr<FileInfo> Info() const;
  bool IsTerminal() const;

  // The room left on the file's file system, where that says.
  std::optional<uint64_t> FreeBytes() const;

  // Gives what is there, and 0 only at the end.
  absl::StatusOr<size_t> Read(std::span<uint8_t> space) const;
  absl::Status Write(Bytes bytes) const;

  // Fills all of `space`, or fails.
  absl::Status ReadAt(uint64_t offset, std::span<uint8_t> space) const;
  absl::Status WriteAt(uint64_t offset, Bytes bytes) const;

  // WriteAt for a file that grows and will be synced. The disk starts on it meanwhile, so that Sync has little left.
  absl::Status AppendAt(uint64_t offset, Bytes bytes) const;

  // Makes this file a copy of `source` that takes no room of its own. False where the file system cannot.
  bool ShareBlocksOf(const File& source) const;

  absl::Status Resize(uint64_t size_bytes) const;
  absl::Status Sync() const;

  // A network file system may report a failed write only here.
  absl::Status Close();

 private:
  int descriptor_;
  std::string name_;
};

}  // namespace pcapmend
