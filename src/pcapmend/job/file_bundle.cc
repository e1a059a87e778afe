#include "pcapmend/job/file_bundle.h"

#include <algorithm>
#include <utility>

#include "pcapmend/io/atomic_file.h"
#include "pcapmend/io/paths.h"
#include "pcapmend/report/escape.h"
#include "pcapmend/report/formatted.h"
#include "pcapmend/report/units.h"

namespace pcapmend {

class FileBundle::FileSource final : public Source {
 public:
  // Opens the file unless one is `given`.
  FileSource(FileBundle& owner, std::string path, uint64_t size_bytes, const File* given)
      : owner_(owner), path_(std::move(path)), size_bytes_(size_bytes), file_(given) {}

  size_t ReadAt(uint64_t offset, std::span<uint8_t> space) override {
    if (!owner_.ok() || offset >= size_bytes_) return 0;
    space = space.first(std::min<uint64_t>(space.size(), size_bytes_ - offset));
    owner_.status_ = Read(offset, space);
    if (owner_.on_read_) owner_.on_read_(space.size());
    return owner_.ok() ? space.size() : 0;
  }

 private:
  absl::Status Read(uint64_t offset, std::span<uint8_t> space) {
    if (file_ == nullptr) {
      opened_ = File::OpenToRead(path_);
      if (!opened_.ok()) return opened_.status();
      file_ = &*opened_;
    }
    absl::Status status = file_->ReadAt(offset, space);
    if (status.ok()) return status;
    const absl::StatusOr<FileInfo> now = file_->Info();
    return now.ok() && now->size_bytes < size_bytes_ ? Shrank(path_, size_bytes_, now->size_bytes) : status;
  }

  FileBundle& owner_;
  std::string path_;
  uint64_t size_bytes_;
  const File* file_;
  absl::StatusOr<File> opened_;
};

// It is never given a name.
class FileBundle::ScratchFile final : public Scratch {
 public:
  ScratchFile(FileBundle& owner, AtomicFile draft) : owner_(owner), draft_(std::move(draft)) {}

  uint64_t size() const override { return size_bytes_; }

  bool Append(Bytes bytes) override {
    // The outputs may need the same disk.
    const bool has_room = draft_.file().FreeBytes().value_or(UINT64_MAX) > size_bytes_;
    if (!has_room || !draft_.file().WriteAt(size_bytes_, bytes).ok()) return false;
    size_bytes_ += bytes.size();
    return true;
  }

  size_t ReadAt(uint64_t offset, std::span<uint8_t> space) override {
    owner_.status_.Update(draft_.file().ReadAt(offset, space));
    return owner_.ok() ? space.size() : 0;
  }

 private:
  FileBundle& owner_;
  AtomicFile draft_;
  uint64_t size_bytes_ = 0;
};

FileBundle::FileBundle(std::function<void(uint64_t)> on_read) : on_read_(std::move(on_read)) {}
FileBundle::~FileBundle() = default;

void FileBundle::OpenScratch(const std::string& folder) {
  absl::StatusOr<AtomicFile> draft = AtomicFile::Create(JoinPath(folder, "scratch"), 0600);
  // The sandbox may not let a name be removed.
  if (draft.ok() && !draft->has_temporary_name()) scratch_ = std::make_unique<ScratchFile>(*this, *std::move(draft));
}

void FileBundle::Add(const BundledFile& file) {
  const uint64_t size_bytes = Inspect(file.path).value_or(FileInfo()).size_bytes;
  bundle_.Add(file.path, file.output_name, size_bytes, [this, path = file.path, size_bytes] {
    return std::make_shared<FileSource>(*this, path, size_bytes, nullptr);
  });
}

void FileBundle::Add(const std::string& path, const File& file, uint64_t size_bytes) {
  bundle_.Add(path, path, size_bytes,
              [this, path, size_bytes, &file] { return std::make_shared<FileSource>(*this, path, size_bytes, &file); });
}

absl::Status FileBundle::List(BundleOptions options) {
  options.scratch = scratch_.get();
  bundle_.List(std::move(options));
  return TakeStatus();
}

absl::Status FileBundle::TakeStatus() {
  if (!ok()) bundle_.CloseSources();
  return std::exchange(status_, absl::OkStatus());
}

absl::Status Shrank(const std::string& path, uint64_t size_bytes, uint64_t read_bytes) {
  return absl::DataLossError(
      Formatted("'%s' shrank while it was read: it had %s bytes, and ended after %s; run again once nothing changes it",
                Printable(path), Grouped(size_bytes), Grouped(read_bytes)));
}

}  // namespace pcapmend
