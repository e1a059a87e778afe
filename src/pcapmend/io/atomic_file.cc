#include "pcapmend/io/atomic_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

#include "pcapmend/io/paths.h"
#include "pcapmend/io/platform.h"

namespace pcapmend {
namespace {

std::string ProcPath(int descriptor) { return "/proc/self/fd/" + std::to_string(descriptor); }

// What a file system or kernel without O_TMPFILE answers, and a system that lacks /proc or hides it.
bool IsMissingFeature(int error_number) {
  return error_number == EOPNOTSUPP || error_number == EISDIR || error_number == EINVAL || error_number == ENOENT ||
         error_number == EACCES || error_number == EPERM;
}

bool Rename(const char* from, const std::string& to, bool replace) {
  if (!replace) {
    if (platform::RenameUnlessTaken(from, to.c_str())) return true;
    if (errno != EINVAL && errno != ENOSYS) return false;
    // NFS, for one, cannot look and rename in one step.
    if (Inspect(to, Links::kKeep)) errno = EEXIST;
    if (errno != ENOENT) return false;
  }
  return std::rename(from, to.c_str()) == 0;
}

}  // namespace

absl::StatusOr<AtomicFile> AtomicFile::Create(const std::string& path, uint32_t permissions) {
  const std::string folder = FolderOf(path);
  File unnamed(platform::OpenUnnamed(folder.c_str(), permissions), path);
  // Only through /proc can every user give such a file a name.
  if (unnamed.descriptor() >= 0 && Inspect(ProcPath(unnamed.descriptor()))) {
    return AtomicFile(path, std::move(unnamed), nullptr);
  }
  // A passing failure is no reason for a name, which the sandbox may not let us remove.
  if (!IsMissingFeature(errno)) return IoError("write", path, errno);
  auto name = std::make_unique<TemporaryName>(folder);
  const int descriptor = open(name->c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, permissions);
  if (descriptor < 0) return IoError("write", path, errno);
  return AtomicFile(path, File(descriptor, path), std::move(name));
}

bool AtomicFile::Link(const char* path) const {
  return linkat(AT_FDCWD, ProcPath(file_.descriptor()).c_str(), AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0;
}

absl::Status AtomicFile::Publish(bool replace) {
  if (name_ == nullptr) {
    if (Link(path_.c_str())) return {};
    if (errno != EEXIST || !replace) return IoError("write", path_, errno);
    name_ = std::make_unique<TemporaryName>(FolderOf(path_));
    if (!Link(name_->c_str())) return IoError("write", path_, errno);
  }
  if (absl::Status closed = file_.Close(); !closed.ok()) return closed;
  return Rename(name_->c_str(), path_, replace) ? absl::OkStatus() : IoError("write", path_, errno);
}

}  // namespace pcapmend
