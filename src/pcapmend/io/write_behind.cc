#include "pcapmend/io/write_behind.h"

namespace pcapmend {
namespace {

// Pieces end at multiples of this, because the kernel takes whole pages faster than parts of them.
constexpr size_t kPieceBytes = 512 * kKiB;

}  // namespace

WriteBehind::WriteBehind(const File& file, uint64_t offset) : file_(file), end_(offset) {
  thread_ = std::thread([this] { Serve(); });
}

WriteBehind::~WriteBehind() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

absl::Status WriteBehind::Write(Bytes bytes) {
  absl::Status status;
  while (!bytes.empty() && status.ok()) {
    const Bytes part = Slice(bytes, 0, kPieceBytes - end_ % kPieceBytes);
    Buffer& filling = pieces_[submitted_ % pieces_.size()].bytes;
    filling.reserve(kPieceBytes);
    filling.insert(filling.end(), part.begin(), part.end());
    end_ += part.size();
    bytes = Slice(bytes, part.size());
    if (end_ % kPieceBytes == 0) status = Submit(pieces_.size() - 1);
  }
  return status;
}

absl::Status WriteBehind::Drain() { return Submit(0); }

absl::Status WriteBehind::Submit(size_t most_waiting) {
  std::unique_lock lock(mutex_);
  Piece& piece = pieces_[submitted_++ % pieces_.size()];
  piece.offset = end_ - piece.bytes.size();
  changed_.notify_all();
  changed_.wait(lock, [&] { return submitted_ - written_ <= most_waiting; });
  return status_;
}

void WriteBehind::Serve() {
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [&] { return stopping_ || written_ < submitted_; });
    if (stopping_) return;
    Piece& piece = pieces_[written_ % pieces_.size()];
    lock.unlock();
    const absl::Status status = file_.AppendAt(piece.offset, piece.bytes);
    piece.bytes.clear();
    lock.lock();
    status_.Update(status);
    ++written_;
    changed_.notify_all();
  }
}

}  // namespace pcapmend
