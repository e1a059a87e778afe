#include "pcapmend/repair/spool.h"

namespace pcapmend {
namespace {

// From this size on, a system call costs less than a copy.
constexpr size_t kDirectBytes = 16 * kKiB;
constexpr size_t kGatheredBytes = 64 * kKiB;

}  // namespace

void Spool::Write(Bytes bytes, std::optional<uint64_t> source_offset) {
  size_ += bytes.size();
  if (output_ == nullptr) return;
  if (bytes.size() >= kDirectBytes) {
    Flush();
    output_->Write(bytes, source_offset);
    return;
  }
  gathered_.insert(gathered_.end(), bytes.begin(), bytes.end());
  if (gathered_.size() >= kGatheredBytes) Flush();
}

void Spool::Flush() {
  if (gathered_.empty()) return;
  output_->Write(gathered_, std::nullopt);
  gathered_.clear();
}

void Spool::Patch(uint64_t offset, Bytes bytes) {
  if (output_ == nullptr) return;
  Flush();
  output_->Patch(offset, bytes);
}

void Spool::Rewrite(const std::function<void(Bytes)>& replay) {
  Flush();
  size_ = 0;
  if (output_ != nullptr) output_->Rewrite(replay);
}

std::optional<Spool> Spool::Another(uint16_t linktype) {
  if (output_ == nullptr) return Spool(nullptr);
  Output* another = is_stream() ? nullptr : output_->Another(linktype);
  return another != nullptr ? std::optional(Spool(another)) : std::nullopt;
}

}  // namespace pcapmend
