#include "pcapmend/io/file.h"

#include <cerrno>
#include <system_error>
#include <utility>

#include "pcapmend/io/platform.h"
#include "pcapmend/report/escape.h"

namespace pcapmend {
namespace {

constexpr int kInputDescriptor = 0;
constexpr int kOutputDescriptor = 1;
constexpr int kErrorDescriptor = 2;

std::string_view WayOut(int error_number) {
  if (platform::IsDiskFull(error_number)) return "free some space, or write to another file system";
  switch (error_number) {
    case ENOENT:
    case ENOTDIR:
    case ELOOP:
      return "check the path";
    case EACCES:
    case EPERM:
      return "check its permissions and those of its folder";
    case EISDIR:
      return "name a file";
    case ENAMETOOLONG:
      return "choose a shorter name";
    case EEXIST:
      return "choose another name, or add --force to replace it";
    case EBUSY:
      return "close the program that has it open";
    case EROFS:
      return "write to another file system";
    case EFBIG:
      return "raise 'ulimit -f', or write to a file system that takes larger files";
    case EMFILE:
      return "raise 'ulimit -n', or lower --jobs";
    case EPIPE:
      return "see why the next program in the pipe stopped reading";
    case EBADF:
      return "check the redirections of the command";
    default:
      return "check the device, and try again";
  }
}

// Repeats `call(done)` until it has moved `size` bytes.
template <typename Call>
absl::Status MoveAll(std::string_view action, std::string_view name, size_t size, Call call) {
  for (size_t done = 0; done < size;) {
    const int64_t moved = call(done);
    if (moved <= 0) return IoError(action, name, moved == 0 ? EIO : errno);
    done += static_cast<size_t>(moved);
  }
  return absl::OkStatus();
}

absl::StatusOr<File> Opened(int descriptor, std::string_view action, const std::string& path) {
  if (descriptor < 0) return IoError(action, path, errno);
  return File(descriptor, path);
}

}  // namespace

absl::Status UsageError(const std::string& message) { return absl::InvalidArgumentError(message); }

absl::Status IoError(std::string_view action, std::string_view name, int error_number) {
  std::string message = "cannot ";
  message.append(action).append(" '").append(Printable(name)).append("': ");
  message.append(std::generic_category().message(error_number)).append("; ").append(WayOut(error_number));
  return {error_number == EPIPE ? absl::StatusCode::kCancelled : absl::StatusCode::kUnavailable, message};
}

File::File(File&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)), name_(std::move(other.name_)) {}

File& File::operator=(File&& other) noexcept {
  std::swap(descriptor_, other.descriptor_);
  std::swap(name_, other.name_);
  return *this;
}

File::~File() {
  if (descriptor_ > kErrorDescriptor) platform::Close(descriptor_);
}

File File::StandardOutput() { return {kOutputDescriptor, "standard output"}; }
File File::StandardError() { return {kErrorDescriptor, "standard error"}; }

absl::StatusOr<File> File::OpenToRead(const std::string& path) {
  if (path == kStandardStream) return File(kInputDescriptor, "standard input");
  return Opened(platform::OpenToRead(path), "read", path);
}

absl::StatusOr<File> File::OpenToWrite(const std::string& path) {
  if (path == kStandardStream) return StandardOutput();
  return Opened(platform::OpenToWrite(path), "write", path);
}

absl::StatusOr<FileInfo> File::Info() const {
  const std::optional<FileInfo> info = platform::InfoOf(descriptor_);
  if (!info) return IoError("inspect", name_, errno);
  return *info;
}

bool File::IsTerminal() const { return platform::IsTerminal(descriptor_); }

std::optional<uint64_t> File::FreeBytes() const { return platform::FreeBytes(descriptor_); }

absl::StatusOr<size_t> File::Read(std::span<uint8_t> space) const {
  const int64_t size = platform::Read(descriptor_, space, std::nullopt);
  if (size < 0) return IoError("read", name_, errno);
  return static_cast<size_t>(size);
}

absl::Status File::Write(Bytes bytes) const {
  return MoveAll("write", name_, bytes.size(),
                 [&](size_t done) { return platform::Write(descriptor_, bytes.subspan(done), std::nullopt); });
}

absl::Status File::ReadAt(uint64_t offset, std::span<uint8_t> space) const {
  return MoveAll("read back", name_, space.size(),
                 [&](size_t done) { return platform::Read(descriptor_, space.subspan(done), offset + done); });
}

absl::Status File::WriteAt(uint64_t offset, Bytes bytes) const {
  return MoveAll("write", name_, bytes.size(),
                 [&](size_t done) { return platform::Write(descriptor_, bytes.subspan(done), offset + done); });
}

absl::Status File::AppendAt(uint64_t offset, Bytes bytes) const {
  absl::Status status = WriteAt(offset, bytes);
  constexpr uint64_t kStepBytes = 4 * kMiB;
  const uint64_t from = offset / kStepBytes * kStepBytes;
  const uint64_t to = (offset + bytes.size()) / kStepBytes * kStepBytes;
  // Only a hint: Sync reports any failure.
  if (from < to) platform::StartWriteBack(descriptor_, from, to - from);
  return status;
}

bool File::ShareBlocksOf(const File& source) const { return platform::ShareBlocks(source.descriptor_, descriptor_); }

absl::Status File::Resize(uint64_t size_bytes) const {
  return platform::Resize(descriptor_, size_bytes) ? absl::OkStatus() : IoError("write", name_, errno);
}

absl::Status File::Sync() const {
  while (!platform::SyncContent(descriptor_) && errno != EINVAL) {
    if (errno != EINTR) return IoError("write", name_, errno);
  }
  return {};
}

absl::Status File::Close() {
  return platform::Close(std::exchange(descriptor_, -1)) ? absl::OkStatus() : IoError("write", name_, errno);
}

}  // namespace pcapmend
