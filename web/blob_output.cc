#include "blob_output.h"

#include <algorithm>
#include <utility>

namespace pcapmend {

using emscripten::val;

// Each Blob costs the browser a round trip between its processes, so bytes are handed over in slices of this size.
constexpr size_t kSliceBytes = 8 * kMiB;

val ViewOf(Bytes bytes) { return val(emscripten::typed_memory_view(bytes.size(), bytes.data())); }

BlobOutput::BlobOutput(val new_file) : new_file_(std::move(new_file)), file_(new_file_()) {}

void BlobOutput::Write(Bytes bytes, std::optional<uint64_t> /*source_offset*/) {
  pending_.insert(pending_.end(), bytes.begin(), bytes.end());
  if (pending_.size() >= kSliceBytes) Flush();
}

void BlobOutput::Patch(uint64_t offset, Bytes bytes) {
  if (offset >= file_bytes_) {
    const auto start = static_cast<size_t>(offset - file_bytes_);
    std::copy(bytes.begin(), bytes.end(), std::span(pending_).subspan(start, bytes.size()).begin());
    return;
  }
  Flush();
  file_.call<void>("patch", static_cast<double>(offset), ViewOf(bytes));
}

void BlobOutput::Rewrite(const std::function<void(Bytes)>& replay) {
  Flush();
  const val old_file = std::exchange(file_, new_file_());
  const uint64_t old_bytes = std::exchange(file_bytes_, 0);
  Buffer slice;
  for (uint64_t offset = 0; offset < old_bytes; offset += slice.size()) {
    slice.resize(static_cast<size_t>(std::min<uint64_t>(kSliceBytes, old_bytes - offset)));
    old_file.call<void>("read", static_cast<double>(offset), ViewOf(slice));
    replay(slice);
  }
}

Output* BlobOutput::Another(uint16_t /*linktype*/) {
  return further_.emplace_back(std::make_unique<BlobOutput>(new_file_)).get();
}

val BlobOutput::Finish() {
  Flush();
  val files = val::array();
  files.call<void>("push", file_);
  for (const std::unique_ptr<BlobOutput>& output : further_) files = files.call<val>("concat", output->Finish());
  return files;
}

void BlobOutput::Flush() {
  file_.call<void>("append", ViewOf(pending_));
  file_bytes_ += pending_.size();
  pending_.clear();
}

}  // namespace pcapmend
