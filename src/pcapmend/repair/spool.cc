#include "pcapmend/repair/spool.h"

namespace pcapmend {
namespace {

constexpr size_t kGatheredBytes = 64 * kKiB;

}  // namespace

void Spool::WriteWithoutRoom(Bytes bytes, std::optional<uint64_t> source_offset) {
  if (bytes.size() >= kDirectBytes) {
    Flush();
    output_->Write(bytes, source_offset);
    return;
  }
  if (used_ + bytes.size() > kGatheredBytes) Flush();
  // It grows by need, so that a folder of small files does not pay for large buffers.
  gathered_.resize(std::min(kGatheredBytes, std::max(gathered_.size(), 2 * (used_ + bytes.size()))));
  std::memcpy(&gathered_[used_], bytes.data(), bytes.size());
  used_ += bytes.size();
}

void Spool::Flush() {
  if (used_ == 0) return;
  output_->Write(Slice(gathered_, 0, used_), std::nullopt);
  used_ = 0;
}

void Spool::Patch(uint64_t offset, Bytes bytes) {
  if (!keeps_bytes_ || size_ > most_bytes_) return;
  Flush();
  output_->Patch(offset, bytes);
}

void Spool::ReadBack(const std::function<bool(Bytes)>& take) {
  Flush();
  if (output_ != nullptr) output_->ReadBack(take);
}

void Spool::Rewrite(const std::function<void(Bytes)>& replay) {
  Flush();
  size_ = 0;
  if (output_ != nullptr) output_->Rewrite(replay);
}

std::optional<Spool> Spool::Another(uint16_t linktype) {
  if (output_ == nullptr) return Spool(nullptr);
  Output* another = is_stream() ? nullptr : output_->Another(linktype);
  return another != nullptr ? std::optional(Spool(another, most_bytes_)) : std::nullopt;
}

}  // namespace pcapmend
