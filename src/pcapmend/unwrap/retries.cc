#include "pcapmend/unwrap/retries.h"

#include <algorithm>

namespace pcapmend {
namespace {

// These are searched for. All members of one xz file share their first 24.
constexpr size_t kProbeBytes = 32;

// More than a packet holds, since a capture that was sent over its own link carries its own start.
constexpr uint64_t kComparedBytes = 128 * kKiB;

// It keeps the work linear. wget gives up after 20 tries.
constexpr unsigned kMostComparisons = 64;

std::optional<size_t> FindProbe(Bytes bytes, Bytes start) {
  if (start.size() < kProbeBytes) return std::nullopt;
  const size_t at = AsText(bytes).find(AsText(start.first(kProbeBytes)));
  return at == std::string_view::npos ? std::nullopt : std::optional(at);
}

}  // namespace

// A try repeats all of the first one, unless the next try cuts it short.
bool Retries::StartsTry(Window& window, uint64_t offset) const {
  const Bytes first = Slice(start_, 0, std::min(offset, first_try_bytes_));
  const Bytes ahead = window.Peek(offset, first.size() + kProbeBytes);
  const auto difference = std::mismatch(first.begin(), first.end(), ahead.begin(), ahead.end()).first;
  const auto same_bytes = static_cast<size_t>(difference - first.begin());
  const Bytes around_difference = Slice(ahead, same_bytes - std::min(same_bytes, kProbeBytes - 1), 2 * kProbeBytes - 1);
  return same_bytes == first.size() || FindProbe(around_difference, start_).has_value();
}

std::optional<uint64_t> Retries::FindNext(Window& window, uint64_t member_offset, uint64_t to) {
  if (const uint64_t wanted = std::min({to, kComparedBytes, first_try_bytes_}); start_.size() < wanted) {
    const Bytes more = window.Peek(start_.size(), wanted - start_.size());
    start_.insert(start_.end(), more.begin(), more.end());
  }
  if (found_ <= member_offset) found_.reset();
  searched_up_to_ = std::max(searched_up_to_, member_offset + 1);
  while (!found_ && searched_up_to_ < to && comparisons_ < kMostComparisons) {
    const Bytes bytes = window.Peek(searched_up_to_, to - searched_up_to_ + kProbeBytes - 1);
    const std::optional<size_t> at = FindProbe(bytes, start_);
    const bool starts_try = at && StartsTry(window, searched_up_to_ + *at);
    if (window.starved()) return std::nullopt;
    if (starts_try) found_ = searched_up_to_ + *at;
    comparisons_ += at ? 1 : 0;
    searched_up_to_ = at ? searched_up_to_ + *at + 1 : to;
  }
  return found_;
}

}  // namespace pcapmend
