#include "pcapmend/repair/copies.h"

#include <algorithm>
#include <functional>
#include <string_view>
#include <utility>

#include "pcapmend/repair/draft.h"

namespace pcapmend {
namespace {

// wget gives up after 20 tries.
constexpr size_t kMostStarts = 64;

constexpr size_t kComparedBytes = 256;

size_t HashWith(size_t hash, const Packet& packet, uint64_t linktype) {
  constexpr size_t kMultiplier = 1'000'003;
  for (const uint64_t part : {uint64_t{std::hash<std::string_view>()(AsText(packet.data))}, packet.ticks,
                              uint64_t{packet.original}, linktype}) {
    hash = hash * kMultiplier + static_cast<size_t>(part);
  }
  return hash;
}

}  // namespace

// Either packet may be cut.
bool Copies::Copy::StartsLike(const Copy& other) const {
  if (time != other.time || original != other.original) return false;
  const size_t size = std::min(first_bytes.size(), other.first_bytes.size());
  return AsText(Slice(first_bytes, 0, size)) == AsText(Slice(other.first_bytes, 0, size));
}

bool Copies::AddUnusual(const Packet& packet, std::optional<uint64_t> section_offset) {
  const uint64_t index = packets_++;
  const bool follows_cut = std::exchange(last_was_mended_, packet.partial || packet.WasMended()) || packet.follows_gap;
  const bool starts_section = std::exchange(last_section_offset_, section_offset) != section_offset;
  for (Copy& start : starts_) {
    if (packet.partial || packet.follows_gap) start.sound_end = std::min(start.sound_end, index);
  }
  if (!std::exchange(awaits_first_packet_, false) || starts_.size() == kMostStarts) return false;
  // Without a clock, the first packets of two captures may well be the same.
  if (!packet.time) return false;

  const Bytes bytes = Slice(packet.data, 0, kComparedBytes);
  Copy start{packet.time, packet.original, {bytes.begin(), bytes.end()}, packet.block_type == 0, follows_cut};
  if (starts_section) start.section_offset = section_offset;
  start.begin = index;
  if (packet.partial) start.sound_end = index;
  const auto is_like_start = [&](const Copy& other) { return start.StartsLike(other); };
  const auto earlier = std::find_if(starts_.begin(), starts_.end(), is_like_start);
  if (earlier != starts_.end() && !repeated_) repeated_ = earlier - starts_.begin();
  const bool is_repeat = earlier != starts_.end() || (last_start_ && is_like_start(*last_start_));
  starts_.push_back(std::move(start));
  return is_repeat;
}

void Copies::EndInput() {
  std::vector<Copy> group = std::exchange(starts_, {});
  if (!group.empty()) last_start_ = group.back();
  bool was_cut = std::exchange(has_cut_end_, false);
  if (!repeated_) return;
  const Copy first = group[*repeated_];
  const size_t others = std::erase_if(group, [&](const Copy& copy) { return !copy.StartsLike(first); });
  const bool has_others_between = others != std::exchange(repeated_, std::nullopt);
  size_t longest = 0;
  for (size_t i = 0; i < group.size(); ++i) {
    Copy& copy = group[i];
    const bool is_last = i + 1 == group.size();
    copy.end = is_last ? packets_ : group[i + 1].begin;
    if (!is_last) copy.next_section_offset = group[i + 1].section_offset;
    copy.sound_end = std::min(copy.sound_end, copy.end);
    if (copy.sound_packets() >= group[longest].sound_packets()) longest = i;
    // A cut between two records leaves no trace but the length. In pcapng that makes a valid file, which must stay.
    const bool has_other_length =
        copy.is_classic && !has_others_between && copy.sound_packets() != group.front().sound_packets();
    const bool ends_in_cut_packet = copy.end == copy.sound_end + 1;
    was_cut |= has_other_length || ends_in_cut_packet || (i != 0 && copy.follows_cut);
  }
  if (!was_cut || copies_.size() >= kMostStarts) return;
  for (Copy& copy : group) copy.longest = copies_.size() + longest;
  copies_.insert(copies_.end(), group.begin(), group.end());
}

bool Copies::Compare(const DraftRecord& record) {
  if (!record.packet) return true;
  const uint64_t index = record.packet_index;
  for (Copy& copy : copies_) {
    if (index >= copy.begin && index < copy.sound_end) copy.hash = HashWith(copy.hash, *record.packet, record.linktype);
  }
  for (Copy& copy : copies_) {
    const Copy& longest = copies_[copy.longest];
    if (index + 1 == longest.begin + copy.sound_packets()) copy.longest_hash = longest.hash;
  }
  return index + 1 < copies_.back().sound_end;
}

// The index of the copy's first packet that the longest one does not stand in for.
uint64_t Copies::SpareEnd(const Copy& copy) const {
  const Copy& longest = copies_[copy.longest];
  const bool agrees = copy.sound_packets() == 0 || copy.hash == copy.longest_hash;
  if (&copy == &longest || !agrees) return copy.begin;
  const bool ends_in_cut_packet = copy.end == copy.sound_end + 1;
  const bool longest_has_it = longest.end - longest.begin > copy.sound_packets();
  return ends_in_cut_packet && longest_has_it ? copy.end : copy.sound_end;
}

bool Copies::IsSpare(const DraftRecord& record) const {
  return std::any_of(copies_.begin(), copies_.end(), [&](const Copy& copy) {
    if (record.packet) return record.packet_index >= copy.begin && record.packet_index < SpareEnd(copy);
    // Other blocks go only with whole sections.
    if (!copy.section_offset || !copy.next_section_offset || SpareEnd(copy) != copy.end) return false;
    return record.offset >= *copy.section_offset && record.offset < *copy.next_section_offset;
  });
}

}  // namespace pcapmend
