#include "pcapmend/io/destination.h"

#include <cerrno>
#include <map>
#include <system_error>
#include <utility>

#include "pcapmend/format/linktype.h"
#include "pcapmend/io/atomic_file.h"
#include "pcapmend/io/compressor.h"
#include "pcapmend/io/folder.h"
#include "pcapmend/io/paths.h"
#include "pcapmend/io/write_behind.h"
#include "pcapmend/report/escape.h"

namespace pcapmend {
namespace {

// A smaller output is written before a thread would have paid for its start.
constexpr uint64_t kWriteBehindBytes = 4 * kMiB;

absl::Status OutputIsInput(const std::string& path) {
  return UsageError("the output '" + Printable(path) + "' is an input, and no input is ever written; choose another");
}

// Whether a file stands under `path` that may be replaced. A link is replaced itself, and never followed.
absl::StatusOr<bool> MustReplace(const std::string& path, const WriteRules& rules) {
  if (!Inspect(path, Links::kKeep)) {
    if (errno == ENOENT) return false;
    return IoError("write", path, errno);
  }
  if (const std::optional<FileInfo> target = Inspect(path)) {
    if (rules.inputs->contains(target->id)) return OutputIsInput(path);
    if (target->kind == FileKind::kFolder) return IoError("write", path, EISDIR);
    if (target->kind == FileKind::kOther) return IoError("replace the device or FIFO", path, EPERM);
  }
  if (!rules.replace) return IoError("write", path, EEXIST);
  return true;
}

class FileDestination final : public Destination {
 public:
  FileDestination(std::string path, const WriteRules& rules, AtomicFile draft, bool replaces)
      : path_(std::move(path)), rules_(rules), draft_(std::move(draft)), replaces_(replaces) {}

  static absl::StatusOr<std::unique_ptr<FileDestination>> Create(const std::string& path, const WriteRules& rules) {
    const absl::StatusOr<bool> replaces = MustReplace(path, rules);
    if (!replaces.ok()) return replaces.status();
    absl::StatusOr<AtomicFile> draft = AtomicFile::Create(path, rules.permissions);
    if (!draft.ok()) return draft.status();
    return std::make_unique<FileDestination>(path, rules, *std::move(draft), *replaces);
  }

  void Write(Bytes bytes, std::optional<uint64_t> source_offset) override {
    // Once untouched bytes have moved, no later block is likely to be where it was.
    if (source_offset && source_offset != size_bytes_) StopSharing();
    if (rules_.second_thread && !behind_ && size_bytes_ >= kWriteBehindBytes && shared_bytes_ == 0) StartThread();
    if (!behind_ && status_.ok() && !IsShared(bytes)) status_ = draft_.file().AppendAt(size_bytes_, bytes);
    if (behind_ && status_.ok()) status_ = behind_->Write(bytes);
    size_bytes_ += bytes.size();
  }

  bool IsStream() const override { return false; }

  void Patch(uint64_t offset, Bytes bytes) override {
    Drain();
    if (status_.ok()) status_ = draft_.file().WriteAt(offset, bytes);
  }

  void ReadBack(const std::function<bool(Bytes)>& take) override {
    Drain();
    ReadWhile(draft_, size_bytes_, take);
  }

  void Rewrite(const std::function<void(Bytes)>& replay) override {
    Drain();
    behind_.reset();
    absl::StatusOr<AtomicFile> fresh = AtomicFile::Create(path_, rules_.permissions);
    status_.Update(fresh.status());
    if (!status_.ok()) return;
    const AtomicFile old = std::exchange(draft_, *std::move(fresh));
    const uint64_t old_bytes = std::exchange(size_bytes_, 0);
    shared_bytes_ = 0;
    ReadAll(old, old_bytes, replay);
  }

  Output* Another(uint16_t linktype) override {
    WriteRules rules = rules_;
    rules.second_thread = false;  // Memory must not grow with the number of link types.
    absl::StatusOr<std::unique_ptr<FileDestination>> file =
        Create(LinktypeOutputName(path_, linktype, further_.count(linktype)), rules);
    status_.Update(file.status());
    return file.ok() ? further_.emplace(linktype, *std::move(file))->second.get() : nullptr;
  }

  const absl::Status& status() const override {
    for (const auto& [linktype, file] : further_) {
      if (!file->status_.ok()) return file->status_;
    }
    return status_;
  }

  const File* ShareBlocksWith(const File& input) override {
    if (Compressor::IsWantedFor(path_)) return nullptr;
    absl::StatusOr<AtomicFile> snapshot = AtomicFile::Create(path_, rules_.permissions);
    if (!snapshot.ok() || !snapshot->file().ShareBlocksOf(input)) return nullptr;
    const absl::StatusOr<FileInfo> info = snapshot->file().Info();
    if (!info.ok() || !draft_.file().ShareBlocksOf(snapshot->file())) {
      status_.Update(draft_.file().Resize(0));
      return nullptr;
    }
    shared_bytes_ = info->size_bytes;
    return &snapshot_.emplace(*std::move(snapshot)).file();
  }

  std::optional<uint64_t> FreeBytes() const override { return draft_.file().FreeBytes(); }

  void RequestAccess(SandboxPolicy& policy) const override {
    policy.grants.push_back({FolderOf(path_), rules_.is_capture ? Access::kCreate : Access::kPublish});
    policy.may_remove |= replaces_ || draft_.has_temporary_name() || (rules_.is_capture && rules_.replace);
  }

  absl::Status Finish() override {
    for (const auto& [linktype, file] : further_) status_.Update(file->Finish());
    StopSharing();
    if (Compressor::IsWantedFor(path_)) Compress();
    Drain();
    if (rules_.on_stored) ReadAll(draft_, size_bytes_, [this](Bytes bytes) { rules_.on_stored(path_, bytes); });
    if (status_.ok() && rules_.is_capture) status_ = draft_.file().Sync();
    return status_;
  }

  // The named output comes last, so that whoever sees it finds the others too.
  absl::Status Publish() override {
    for (const auto& [linktype, file] : further_) {
      if (status_.ok()) status_ = file->Publish();
    }
    return status_.ok() ? draft_.Publish(rules_.replace) : status_;
  }

  absl::Status RemoveStaleFiles() override {
    if (!replaces_) return {};
    for (uint16_t linktype = 0; linktype <= LastAssignedLinktype(); ++linktype) {
      // A mere number may be one of the user's own: out.20.pcap.
      if (!IsAssignedLinktype(linktype)) continue;
      for (size_t earlier = further_.count(linktype);; ++earlier) {
        const std::string path = LinktypeOutputName(path_, linktype, earlier);
        if (!IsFurtherFile(path)) break;
        if (absl::Status removed = RemoveFile(path); !removed.ok()) return removed;
      }
    }
    return {};
  }

 private:
  // A file with a report of its own was the main output of some other run.
  bool IsFurtherFile(const std::string& path) const {
    const std::optional<FileInfo> info = Inspect(path, Links::kKeep);
    if (!info || info->kind != FileKind::kRegular || rules_.inputs->contains(info->id)) return false;
    return !Inspect(path + std::string(kReportSuffix));
  }

  void ReadWhile(const AtomicFile& draft, uint64_t size_bytes, const std::function<bool(Bytes)>& take) {
    Buffer piece;
    for (uint64_t offset = 0; offset < size_bytes && status_.ok(); offset += piece.size()) {
      piece.resize(std::min<uint64_t>(kReadBytes, size_bytes - offset));
      status_ = draft.file().ReadAt(offset, piece);
      if (status_.ok() && !take(piece)) return;
    }
  }

  void ReadAll(const AtomicFile& draft, uint64_t size_bytes, const std::function<void(Bytes)>& take) {
    ReadWhile(draft, size_bytes, [&](Bytes piece) {
      take(piece);
      return true;
    });
  }

  void StartThread() {
    try {
      behind_.emplace(draft_.file(), size_bytes_);
    } catch (const std::system_error&) {
      rules_.second_thread = false;
    }
  }

  void Drain() {
    if (behind_) status_.Update(behind_->Drain());
  }

  // Whether the draft already holds `bytes` at its end. The snapshot holds the same, and was just read into the cache.
  bool IsShared(Bytes bytes) {
    if (bytes.empty() || size_bytes_ + bytes.size() > shared_bytes_) return false;
    held_.resize(bytes.size());
    return snapshot_->file().ReadAt(size_bytes_, held_).ok() && AsText(held_) == AsText(bytes);
  }

  void StopSharing() {
    if (std::exchange(shared_bytes_, 0) > size_bytes_) status_.Update(draft_.file().Resize(size_bytes_));
  }

  // Only now, because a compressed header could not have been patched.
  void Compress() {
    const auto compressor = Compressor::For(path_, [this](Bytes bytes) { Write(bytes, std::nullopt); });
    Rewrite([&, done_bytes = uint64_t{0}, total_bytes = size_bytes_](Bytes bytes) mutable {
      if (rules_.on_compress) rules_.on_compress(done_bytes, total_bytes);
      compressor->Write(bytes);
      done_bytes += bytes.size();
    });
    compressor->Finish();
  }

  std::string path_;
  WriteRules rules_;
  AtomicFile draft_;
  std::optional<WriteBehind> behind_;
  bool replaces_;
  uint64_t size_bytes_ = 0;
  absl::Status status_;
  std::multimap<uint16_t, std::unique_ptr<FileDestination>> further_;

  std::optional<AtomicFile> snapshot_;
  uint64_t shared_bytes_ = 0;  // from size_bytes_ up to here, the draft holds what the snapshot does
  Buffer held_;
};

class StreamDestination final : public Destination {
 public:
  StreamDestination(const std::string& path, File file, StoredBytes on_stored)
      : path_(path),
        on_stored_(std::move(on_stored)),
        file_(std::move(file)),
        compressor_(Compressor::For(path, [this](Bytes bytes) { Send(bytes); })) {}

  static absl::StatusOr<std::unique_ptr<Destination>> Create(const std::string& path, absl::StatusOr<File> file,
                                                             const WriteRules& rules) {
    if (!file.ok()) return file.status();
    const absl::StatusOr<FileInfo> info = file->Info();
    if (!info.ok()) return info.status();
    if (rules.inputs->contains(info->id)) return OutputIsInput(path);
    if (rules.is_capture && file->IsTerminal()) {
      return UsageError("a capture's bytes would garble the terminal; send them down a pipe, or use -o FILE");
    }
    return std::make_unique<StreamDestination>(path, *std::move(file), rules.on_stored);
  }

  void Write(Bytes bytes, std::optional<uint64_t> /*source_offset*/) override {
    compressor_ ? compressor_->Write(bytes) : Send(bytes);
  }
  bool IsStream() const override { return true; }
  void Patch(uint64_t /*offset*/, Bytes /*bytes*/) override {}
  void ReadBack(const std::function<bool(Bytes)>& /*take*/) override {}
  void Rewrite(const std::function<void(Bytes)>& /*replay*/) override {}
  Output* Another(uint16_t /*linktype*/) override { return nullptr; }

  const absl::Status& status() const override { return status_; }
  const File* ShareBlocksWith(const File& /*input*/) override { return nullptr; }
  std::optional<uint64_t> FreeBytes() const override { return std::nullopt; }
  void RequestAccess(SandboxPolicy& /*policy*/) const override {}

  absl::Status Finish() override {
    if (compressor_) compressor_->Finish();
    return status_;
  }
  absl::Status Publish() override { return status_; }
  absl::Status RemoveStaleFiles() override { return {}; }

 private:
  void Send(Bytes bytes) {
    if (status_.ok()) status_ = file_.Write(bytes);
    if (on_stored_) on_stored_(path_, bytes);
  }

  std::string path_;
  StoredBytes on_stored_;
  File file_;
  std::unique_ptr<Compressor> compressor_;
  absl::Status status_;
};

// Such a link must never be replaced, although it leads to a regular file where the stream was redirected to one.
bool IsLinkTo(const std::string& path, const File& stream) {
  const std::optional<FileInfo> link = Inspect(path, Links::kKeep);
  if (!link || link->kind != FileKind::kLink) return false;
  const std::optional<FileInfo> target = Inspect(path);
  const absl::StatusOr<FileInfo> info = stream.Info();
  return target && info.ok() && target->id == info->id;
}

}  // namespace

bool Destination::IsStandardOutput(const std::string& path) {
  return path == kStandardStream || IsLinkTo(path, File::StandardOutput());
}

bool Destination::AreSame(const std::string& first, const std::string& second) {
  if (IsStandardOutput(second)) return IsStandardOutput(first);
  if (ComparableName(BaseName(first)) != ComparableName(BaseName(second)) || first == "/dev/null") return false;
  return Inspect(FolderOf(first)).value_or(FileInfo()).id == Inspect(FolderOf(second)).value_or(FileInfo()).id;
}

absl::StatusOr<std::unique_ptr<Destination>> Destination::Open(const std::string& path, const WriteRules& rules) {
  if (IsStandardOutput(path)) return StreamDestination::Create(path, File::StandardOutput(), rules);
  if (IsLinkTo(path, File::StandardError())) return StreamDestination::Create(path, File::StandardError(), rules);
  const std::optional<FileInfo> target = Inspect(path);
  if (!target || target->kind != FileKind::kOther) return FileDestination::Create(path, rules);
  return StreamDestination::Create(path, File::OpenToWrite(path), rules);
}

}  // namespace pcapmend
