#include "pcapmend/io/file.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "pcapmend/io/platform.h"
#include "pcapmend/report/escape.h"

namespace pcapmend {
namespace {

std::string_view WayOut(int error_number) {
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
    case ENOSPC:
    case EDQUOT:
      return "free some space, or write to another file system";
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

FileInfo InfoOf(const struct stat& status) {
  constexpr uint64_t kStatBlockBytes = 512;
  FileInfo info{.id = {status.st_dev, status.st_ino}, .permissions = status.st_mode & ACCESSPERMS};
  if (S_ISDIR(status.st_mode)) info.kind = FileKind::kFolder;
  if (S_ISLNK(status.st_mode)) info.kind = FileKind::kLink;
  if (S_ISREG(status.st_mode)) {
    info.kind = FileKind::kRegular;
    info.size_bytes = static_cast<uint64_t>(status.st_size);
    info.stored_bytes = std::min(info.size_bytes, static_cast<uint64_t>(status.st_blocks) * kStatBlockBytes);
  }
  return info;
}

template <typename Call>
auto Uninterrupted(Call call) {
  auto result = call();
  while (result < 0 && errno == EINTR) result = call();
  return result;
}

// An inherited descriptor may be non-blocking, and that is not ours to change.
template <typename Call>
ssize_t Blocking(pollfd wanted, Call call) {
  ssize_t result = Uninterrupted(call);
  while (result < 0 && errno == EAGAIN && Uninterrupted([&] { return poll(&wanted, 1, -1); }) > 0) {
    result = Uninterrupted(call);
  }
  return result;
}

// Repeats `call(done)` until it has moved `size` bytes.
template <typename Call>
absl::Status MoveAll(std::string_view action, std::string_view name, pollfd wanted, size_t size, Call call) {
  for (size_t done = 0; done < size;) {
    const ssize_t moved = Blocking(wanted, [&] { return call(done); });
    if (moved <= 0) return IoError(action, name, moved == 0 ? EIO : errno);
    done += static_cast<size_t>(moved);
  }
  return absl::OkStatus();
}

absl::StatusOr<File> Open(std::string_view action, const std::string& path, int access) {
  const int descriptor = Uninterrupted([&] { return open(path.c_str(), access | O_CLOEXEC | O_NOCTTY, 0); });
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

std::optional<FileInfo> Inspect(const std::string& path, Links links) {
  struct stat status {};
  if (fstatat(AT_FDCWD, path.c_str(), &status, links == Links::kKeep ? AT_SYMLINK_NOFOLLOW : 0) != 0) {
    return std::nullopt;
  }
  return InfoOf(status);
}

File::File(File&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)), name_(std::move(other.name_)) {}

File& File::operator=(File&& other) noexcept {
  std::swap(descriptor_, other.descriptor_);
  std::swap(name_, other.name_);
  return *this;
}

File::~File() {
  if (descriptor_ > STDERR_FILENO) close(descriptor_);
}

File File::StandardOutput() { return {STDOUT_FILENO, "standard output"}; }
File File::StandardError() { return {STDERR_FILENO, "standard error"}; }

absl::StatusOr<File> File::OpenToRead(const std::string& path) {
  if (path == kStandardStream) return File(STDIN_FILENO, "standard input");
  return Open("read", path, O_RDONLY);
}

absl::StatusOr<File> File::OpenToWrite(const std::string& path) {
  if (path == kStandardStream) return StandardOutput();
  return Open("write", path, O_WRONLY);
}

absl::StatusOr<FileInfo> File::Info() const {
  struct stat status {};
  if (fstat(descriptor_, &status) != 0) return IoError("inspect", name_, errno);
  return InfoOf(status);
}

bool File::IsTerminal() const { return isatty(descriptor_) != 0; }

std::optional<uint64_t> File::FreeBytes() const {
  struct statvfs status {};
  if (fstatvfs(descriptor_, &status) != 0 || status.f_blocks == 0) return std::nullopt;
  return uint64_t{status.f_bavail} * status.f_frsize;
}

absl::StatusOr<size_t> File::Read(std::span<uint8_t> space) const {
  const ssize_t size = Blocking({descriptor_, POLLIN}, [&] { return read(descriptor_, space.data(), space.size()); });
  if (size < 0) return IoError("read", name_, errno);
  return static_cast<size_t>(size);
}

absl::Status File::Write(Bytes bytes) const {
  return MoveAll("write", name_, {descriptor_, POLLOUT}, bytes.size(),
                 [&](size_t done) { return write(descriptor_, &bytes[done], bytes.size() - done); });
}

absl::Status File::ReadAt(uint64_t offset, std::span<uint8_t> space) const {
  return MoveAll("read back", name_, {descriptor_, POLLIN}, space.size(), [&](size_t done) {
    return pread(descriptor_, &space[done], space.size() - done, static_cast<off_t>(offset + done));
  });
}

absl::Status File::WriteAt(uint64_t offset, Bytes bytes) const {
  return MoveAll("write", name_, {descriptor_, POLLOUT}, bytes.size(), [&](size_t done) {
    return pwrite(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
  });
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
  if (Uninterrupted([&] { return ftruncate(descriptor_, static_cast<off_t>(size_bytes)); }) == 0) return {};
  return IoError("write", name_, errno);
}

absl::Status File::Sync() const {
  if (Uninterrupted([&] { return platform::SyncContent(descriptor_); }) == 0 || errno == EINVAL) return {};
  return IoError("write", name_, errno);
}

absl::Status File::Close() {
  // Linux has closed the descriptor even where the call was interrupted.
  if (close(std::exchange(descriptor_, -1)) == 0 || errno == EINTR) return {};
  return IoError("write", name_, errno);
}

}  // namespace pcapmend
