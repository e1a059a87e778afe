#include "pcapmend/io/atomic_file.h"

#include <cerrno>

#include "pcapmend/io/paths.h"
#include "pcapmend/io/platform.h"

namespace pcapmend {
namespace {

bool MoveIntoPlace(const std::string& from, const std::string& to, bool replace) {
  if (!replace) {
    if (platform::RenameUnlessTaken(from, to)) return true;
    if (errno != EINVAL && errno != ENOSYS) return false;
    // NFS, for one, cannot look and rename in one step.
    if (Inspect(to, Links::kKeep)) errno = EEXIST;
    if (errno != ENOENT) return false;
  }
  return platform::Rename(from, to);
}

}  // namespace

absl::StatusOr<AtomicFile> AtomicFile::Create(const std::string& path, uint32_t permissions) {
  const std::string folder = FolderOf(path);
  const int unnamed = platform::CreateUnnamed(folder, permissions);
  if (unnamed >= 0) return AtomicFile(path, File(unnamed, path), nullptr);
  // A passing failure is no reason for a name, which the sandbox may not let us remove.
  if (errno != EOPNOTSUPP) return IoError("write", path, errno);
  auto name = std::make_unique<TemporaryName>(folder);
  const int named = platform::Create(name->path(), permissions);
  if (named < 0) return IoError("write", path, errno);
  return AtomicFile(path, File(named, path), std::move(name));
}

absl::Status AtomicFile::Publish(bool replace) {
  if (name_ == nullptr) {
    if (platform::GiveName(file_.descriptor(), path_)) return {};
    if (errno != EEXIST || !replace) return IoError("write", path_, errno);
    name_ = std::make_unique<TemporaryName>(FolderOf(path_));
    if (!platform::GiveName(file_.descriptor(), name_->path())) return IoError("write", path_, errno);
  }
  if (absl::Status closed = file_.Close(); !closed.ok()) return closed;
  return MoveIntoPlace(name_->path(), path_, replace) ? absl::OkStatus() : IoError("write", path_, errno);
}

}  // namespace pcapmend
