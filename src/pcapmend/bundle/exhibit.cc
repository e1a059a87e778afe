#include "pcapmend/bundle/exhibit.h"

#include <algorithm>
#include <utility>

namespace pcapmend {
namespace {

class PartSource final : public Source {
 public:
  PartSource(std::shared_ptr<Source> whole, uint64_t offset, uint64_t size_bytes)
      : whole_(std::move(whole)), offset_(offset), size_bytes_(size_bytes) {}

  size_t ReadAt(uint64_t offset, std::span<uint8_t> space) override {
    if (offset >= size_bytes_) return 0;
    return whole_->ReadAt(offset_ + offset, space.first(std::min<uint64_t>(space.size(), size_bytes_ - offset)));
  }

 private:
  std::shared_ptr<Source> whole_;
  uint64_t offset_;
  uint64_t size_bytes_;
};

class ConcatenatedSource final : public Source {
 public:
  explicit ConcatenatedSource(const Exhibits& pieces) : pieces_(pieces) {
    uint64_t end = 0;
    for (const ExhibitPtr& piece : pieces) ends_.push_back(end += piece->size_bytes);
  }

  size_t ReadAt(uint64_t offset, std::span<uint8_t> space) override {
    size_t filled = 0;
    while (filled < space.size() && offset + filled < ends_.back()) {
      const auto end = std::upper_bound(ends_.begin(), ends_.end(), offset + filled);
      Exhibit& piece = *pieces_[static_cast<size_t>(end - ends_.begin())];
      const size_t size =
          reader_.Open(piece).ReadAt(offset + filled - (*end - piece.size_bytes), space.subspan(filled));
      if (size == 0) break;
      filled += size;
    }
    return filled;
  }

 private:
  Exhibits pieces_;
  std::vector<uint64_t> ends_;
  Reader reader_;
};

ExhibitPtr ViewOf(const Exhibits& origins, uint64_t size_bytes, SourceOpener opener) {
  const Exhibit& first = *origins.front();
  auto view = std::make_shared<Exhibit>(Exhibit{.name = first.name,
                                                .output_name = first.output_name,
                                                .size_bytes = size_bytes,
                                                .origins = origins,
                                                .traits = first.traits,
                                                .opener = std::move(opener)});
  for (const ExhibitPtr& origin : origins) {
    view->faults.insert(view->faults.end(), origin->faults.begin(), origin->faults.end());
  }
  return view;
}

}  // namespace

void ReadThrough(Source& source, const std::function<bool(Bytes)>& take, size_t piece_bytes) {
  Window memory;  // which is not filled with zeros first
  const std::span<uint8_t> space = memory.Space(piece_bytes);
  for (uint64_t offset = 0;; offset += piece_bytes) {
    const size_t size = source.ReadAt(offset, space);
    if (size == 0 || !take(space.first(size)) || size < piece_bytes) return;
  }
}

std::shared_ptr<Source> Exhibit::Open() {
  std::shared_ptr<Source> source = open_source.lock();
  if (!source) open_source = source = opener();
  return source;
}

ExhibitPtr PartOf(const ExhibitPtr& whole, uint64_t offset, uint64_t size_bytes) {
  return ViewOf({whole}, size_bytes, [=] { return std::make_shared<PartSource>(whole->Open(), offset, size_bytes); });
}

ExhibitPtr Concatenated(const Exhibits& pieces) {
  if (pieces.size() == 1) return pieces.front();
  uint64_t size_bytes = 0;
  for (const ExhibitPtr& piece : pieces) size_bytes += piece->size_bytes;
  return ViewOf(pieces, size_bytes, [=] { return std::make_shared<ConcatenatedSource>(pieces); });
}

}  // namespace pcapmend
