#include "pcapmend/format/link_votes.h"

#include <algorithm>

namespace pcapmend {
namespace {

using Grade = Evidence::Grade;

// So many IP headers are no chance, whatever the other packets hold.
constexpr unsigned kProvingIpHeaders = 16;

// A sample ends with so many packets. One that the input's end cuts short must show a few, unless it is the first.
constexpr unsigned kWatchedPackets = 16;
constexpr unsigned kFewestLateIpHeaders = 4;

// The distance between samples grows with the input, so that small files get several and large ones stay fast.
constexpr uint64_t kShortestStrideBytes = 4 * kKiB;
constexpr uint64_t kLongestStrideBytes = kMiB;

}  // namespace

void Votes::Count(const Evidence& evidence) {
  if (evidence.ip_end) ++with_ip;
  if (evidence.grade == Grade::kConfirmed) ++confirmed;
  if (evidence.grade >= Grade::kPlausible) ++recognised;
  if (evidence.grade == Grade::kContradicts) ++contradicted;
}

void LinkVotes::Count(Bytes packet, uint32_t original) {
  ++packets_;
  for (size_t i = 0; i < votes_.size(); ++i) {
    votes_[i].linktype = kRecognisableLinktypes[i];
    votes_[i].Count(Examine(kRecognisableLinktypes[i], packet, original));
  }
}

// Without a confirmation there is no winner: the constant first bytes of other link types pass for 802.11 or radiotap.
std::optional<Votes> LinkVotes::Winner() const {
  std::optional<Votes> winner;
  for (const Votes& votes : votes_) {
    const bool fits = votes.recognised * 2 >= packets_ || votes.with_ip >= kProvingIpHeaders;
    if (fits && votes.confirmed > (winner ? winner->confirmed : 0)) winner = votes;
  }
  return winner;
}

void LinkWatch::Show(uint64_t offset, uint16_t linktype, Bytes packet, uint32_t original) {
  if (offset < next_offset_) return;
  if (sample_.packets() == 0) {
    sample_offset_ = offset;
    stated_ = linktype;
  }
  const Grade grade = Examine(linktype, packet, original).grade;
  if (linktype != stated_ || grade == Grade::kConfirmed || grade == Grade::kUnknown) return EndSample(offset);
  sample_.Count(packet, original);
  // Traffic without IP would fill every later sample, and show nothing.
  if (!is_first_sample_ && !sample_.Winner()) return EndSample(offset);
  if (sample_.packets() < kWatchedPackets) return;
  if (!Found()) return EndSample(offset);
  next_offset_ = UINT64_MAX;
}

void LinkWatch::EndSample(uint64_t offset) {
  next_offset_ = offset + std::clamp(offset / 8, kShortestStrideBytes, kLongestStrideBytes);
  is_first_sample_ = false;
  sample_ = {};
}

std::optional<LinkWatch::Mismatch> LinkWatch::Found() const {
  const std::optional<Votes> winner = sample_.Winner();
  if (!winner || winner->with_ip * 2 <= sample_.packets()) return std::nullopt;
  if (!is_first_sample_ && winner->with_ip < kFewestLateIpHeaders) return std::nullopt;
  return Mismatch{sample_offset_, is_first_sample_, stated_, *winner, sample_.packets()};
}

}  // namespace pcapmend
