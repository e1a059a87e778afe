#include <dirent.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <poll.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <memory>

#include "pcapmend/io/paths.h"
#include "pcapmend/io/platform.h"

namespace pcapmend {
namespace {

constexpr mode_t kAllPermissions = 0777;

FileInfo FromStatus(const struct stat& status) {
  constexpr uint64_t kStatBlockBytes = 512;
  FileInfo info{.id = {status.st_dev, status.st_ino}, .permissions = uint32_t{status.st_mode} & kAllPermissions};
  if (S_ISDIR(status.st_mode)) info.kind = FileKind::kFolder;
  if (S_ISLNK(status.st_mode)) info.kind = FileKind::kLink;
  if (S_ISREG(status.st_mode)) {
    info.kind = FileKind::kRegular;
    info.size_bytes = static_cast<uint64_t>(status.st_size);
    info.stored_bytes = std::min(info.size_bytes, static_cast<uint64_t>(status.st_blocks) * kStatBlockBytes);
  }
  return info;
}

std::optional<FileKind> ListedKind(const dirent& entry) {
  switch (entry.d_type) {
    case DT_UNKNOWN:
      return std::nullopt;
    case DT_REG:
      return FileKind::kRegular;
    case DT_DIR:
      return FileKind::kFolder;
    case DT_LNK:
      return FileKind::kLink;
    default:
      return FileKind::kOther;
  }
}

struct FolderCloser {
  void operator()(DIR* folder) const { closedir(folder); }
};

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

int OpenExisting(const std::string& path, int access) {
  return Uninterrupted([&] { return open(path.c_str(), access | O_CLOEXEC | O_NOCTTY, 0); });
}

}  // namespace

std::optional<FileInfo> Inspect(const std::string& path, Links links) {
  struct stat status {};
  const int flags = links == Links::kKeep ? AT_SYMLINK_NOFOLLOW : 0;
  if (fstatat(AT_FDCWD, path.c_str(), &status, flags) != 0) return std::nullopt;
  return FromStatus(status);
}

std::string ComparableName(std::string_view name) { return std::string(name); }

namespace platform {

int OpenToRead(const std::string& path) { return OpenExisting(path, O_RDONLY); }

int OpenToWrite(const std::string& path) { return OpenExisting(path, O_WRONLY); }

int Create(const std::string& path, uint32_t permissions) {
  return open(path.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, permissions);
}

std::optional<FileInfo> InfoOf(int descriptor) {
  struct stat status {};
  if (fstat(descriptor, &status) != 0) return std::nullopt;
  return FromStatus(status);
}

bool IsTerminal(int descriptor) { return isatty(descriptor) != 0; }

std::optional<uint64_t> FreeBytes(int descriptor) {
  struct statvfs status {};
  if (fstatvfs(descriptor, &status) != 0 || status.f_blocks == 0) return std::nullopt;
  return uint64_t{status.f_bavail} * status.f_frsize;
}

int64_t Read(int descriptor, std::span<uint8_t> space, std::optional<uint64_t> offset) {
  return Blocking({descriptor, POLLIN}, [&] {
    if (offset) return pread(descriptor, space.data(), space.size(), static_cast<off_t>(*offset));
    return read(descriptor, space.data(), space.size());
  });
}

int64_t Write(int descriptor, Bytes bytes, std::optional<uint64_t> offset) {
  return Blocking({descriptor, POLLOUT}, [&] {
    if (offset) return pwrite(descriptor, bytes.data(), bytes.size(), static_cast<off_t>(*offset));
    return write(descriptor, bytes.data(), bytes.size());
  });
}

bool Resize(int descriptor, uint64_t size_bytes) {
  return Uninterrupted([&] { return ftruncate(descriptor, static_cast<off_t>(size_bytes)); }) == 0;
}

// Linux has closed the descriptor even where the call was interrupted.
bool Close(int descriptor) { return close(descriptor) == 0 || errno == EINTR; }

bool IsDiskFull(int error_number) { return error_number == ENOSPC || error_number == EDQUOT; }

bool Rename(const std::string& from, const std::string& to) { return std::rename(from.c_str(), to.c_str()) == 0; }

void Remove(const std::string& path) { unlink(path.c_str()); }

bool MakeOneFolder(const std::string& path) { return mkdir(path.c_str(), kAllPermissions) == 0; }

bool ListFolder(const std::string& path, EntryTaker take) {
  const std::unique_ptr<DIR, FolderCloser> folder(opendir(path.c_str()));
  if (folder == nullptr) return false;
  while (true) {
    errno = 0;
    const dirent* entry = readdir(folder.get());
    if (entry == nullptr) return errno == 0;
    take(entry->d_name, ListedKind(*entry));
  }
}

bool MatchesName(const std::string& pattern, const std::string& name) {
  return fnmatch(pattern.c_str(), name.c_str(), 0) == 0;
}

}  // namespace platform
}  // namespace pcapmend
