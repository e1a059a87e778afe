#include "blob_output.h"

#include <algorithm>
#include <utility>

namespace pcapmend {

using emscripten::val;

// Each Blob costs the browser a round trip between its processes, so bytes are handed over in slices of this size.
constexpr size_t kBlobBytes = 8 * kMiB;

// A slice of the input costs such a round trip too, so a shorter stretch is copied.
constexpr size_t kLeastSharedBytes = 512 * kKiB;

namespace {

void ReadWhile(const val& file, uint64_t size_bytes, const std::function<bool(Bytes)>& take) {
  Buffer slice;
  for (uint64_t offset = 0; offset < size_bytes; offset += slice.size()) {
    slice.resize(static_cast<size_t>(std::min<uint64_t>(kBlobBytes, size_bytes - offset)));
    file.call<void>("read", static_cast<double>(offset), ViewOf(slice));
    if (!take(slice)) return;
  }
}

}  // namespace

BlobOutput::BlobOutput(val new_file, const InputWindow* input)
    : new_file_(std::move(new_file)), input_(input), file_(new_file_()) {}

void BlobOutput::Write(Bytes bytes, std::optional<uint64_t> source_offset) {
  if (InputHas(match_.offset + match_.size_bytes, bytes)) return ExtendMatch(bytes);
  EndMatch();
  // The offset counts in the unwrapped capture, so only a comparison shows that the file has these bytes there.
  const bool starts_match = source_offset && InputHas(*source_offset, bytes);
  if (starts_match) {
    match_.offset = *source_offset;
    ExtendMatch(bytes);
  } else {
    // Most repairs change bytes in place, so the next match is likely to start as far on in the input.
    match_.offset += bytes.size();
    Copy(bytes);
  }
}

void BlobOutput::Patch(uint64_t offset, Bytes bytes) {
  EndMatch();
  if (offset >= file_bytes_) {
    const auto start = static_cast<size_t>(offset - file_bytes_);
    std::copy(bytes.begin(), bytes.end(), std::span(pending_).subspan(start, bytes.size()).begin());
    return;
  }
  Flush();
  file_.call<void>("patch", static_cast<double>(offset), ViewOf(bytes));
}

void BlobOutput::ReadBack(const std::function<bool(Bytes)>& take) {
  EndMatch();
  Flush();
  ReadWhile(file_, file_bytes_, take);
}

void BlobOutput::ReadAt(uint64_t offset, std::span<uint8_t> space) {
  EndMatch();
  Flush();
  file_.call<void>("read", static_cast<double>(offset), ViewOf(space));
}

void BlobOutput::Rewrite(const std::function<void(Bytes)>& replay) {
  EndMatch();
  Flush();
  const val old_file = std::exchange(file_, new_file_());
  ReadWhile(old_file, std::exchange(file_bytes_, 0), [&](Bytes slice) {
    replay(slice);
    return true;
  });
}

Output* BlobOutput::Another(uint16_t /*linktype*/) {
  return further_.emplace_back(std::make_unique<BlobOutput>(new_file_, input_)).get();
}

val BlobOutput::Finish() {
  EndMatch();
  Flush();
  val files = val::array();
  files.call<void>("push", file_);
  for (const std::unique_ptr<BlobOutput>& output : further_) files = files.call<val>("concat", output->Finish());
  return files;
}

bool BlobOutput::InputHas(uint64_t offset, Bytes bytes) const {
  return input_ != nullptr && input_->Has(offset, bytes);
}

void BlobOutput::ExtendMatch(Bytes bytes) {
  match_.size_bytes += bytes.size();
  if (match_.size_bytes < kLeastSharedBytes) matched_.insert(matched_.end(), bytes.begin(), bytes.end());
}

void BlobOutput::EndMatch() {
  if (match_.size_bytes < kLeastSharedBytes) {
    Copy(matched_);
  } else {
    Flush();
    file_.call<void>("share", static_cast<double>(match_.offset), static_cast<double>(match_.size_bytes));
    file_bytes_ += match_.size_bytes;
  }
  match_ = {.offset = match_.offset + match_.size_bytes};
  matched_.clear();
}

void BlobOutput::Copy(Bytes bytes) {
  pending_.insert(pending_.end(), bytes.begin(), bytes.end());
  if (pending_.size() >= kBlobBytes) Flush();
}

void BlobOutput::Flush() {
  if (pending_.empty()) return;
  file_.call<void>("append", ViewOf(pending_));
  file_bytes_ += pending_.size();
  pending_.clear();
}

}  // namespace pcapmend
