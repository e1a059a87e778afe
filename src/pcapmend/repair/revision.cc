#include "pcapmend/repair/revision.h"

#include <algorithm>
#include <utility>

namespace pcapmend {

Revision::Revision(const Settings& settings, Log& log, bool is_converted, uint64_t end_offset)
    : settings_(settings), log_(log), is_converted_(is_converted), end_offset_(end_offset) {
  uint64_t packets = 0;
  for (const CarvedCapture& carved : log.report().carved) carved_ends_.push_back(packets += carved.packets);
}

void Revision::RenumberPlaces() {
  places_ = log_.PlacesWithPackets();
  std::stable_sort(places_.begin(), places_.end(),
                   [](const Place* a, const Place* b) { return a->packet > b->packet; });
}

void Revision::Renumber(uint64_t draft_frame, bool is_left_out) {
  for (; !places_.empty() && places_.back()->packet <= draft_frame; places_.pop_back()) {
    Place& place = *places_.back();
    if (is_left_out && place.fate) ChangeToLeftOut(place);
    place.packet = frames_ + 1;
  }
}

void Revision::Add(const DraftRecord& record, const Ruling& ruling) {
  const bool is_left_out = ruling.remnant.fate == PacketFate::kLeftOut;
  if (record.frame != 0) Renumber(record.frame, is_left_out);
  if (record.packet) last_offset_ = record.packet->origin.offset;
  if (ruling.cause) Account(record, ruling, *ruling.cause);
  if (ruling.follows_trouble && ruling.corrupt->trouble_frame == 0) ruling.corrupt->trouble_frame = frames_ + 1;
  if (record.frame != 0) ++(is_left_out ? left_out_frames_ : frames_);
  if (!record.packet) return;
  if (is_left_out) {
    UncountPacket(record.packet_index);
    follows_gap_ |= ruling.cause != Code::kRepeatedStart;
  } else {
    CountPacket(record, *record.packet, ruling);
  }
}

void Revision::Account(const DraftRecord& record, const Ruling& ruling, Code cause) {
  const size_t data_bytes = record.packet ? record.packet->data.size() : 0;
  const bool is_block = record.block_type != 0;
  // A converted record has another size in the input, and only its packet is the same.
  const uint64_t size = std::min<uint64_t>(is_converted_ ? data_bytes : record.bytes.size(), end_offset_);
  const uint64_t start = std::min(last_offset_, end_offset_ - size);
  if (record.packet && ruling.finding) {
    ++log_.report().partial_packets;
    log_.AddLate(*ruling.finding, {.offset = start,
                                   .length = size,
                                   .packet = frames_ + 1,
                                   .detail = DescribePartial(*record.packet, ruling.remnant),
                                   .fate = ruling.remnant.fate});
  }
  Ledger& ledger = log_.ledger();
  if (ruling.remnant.fate == PacketFate::kLeftOut) ledger.Revise(cause, Dropped(start, size));
  if (ruling.remnant.fate != PacketFate::kTrimmed) return;
  const size_t kept_bytes = ruling.remnant.bytes;
  const bool pads = is_block && !is_converted_;
  const uint64_t cut_bytes = pads ? Padded(data_bytes) - Padded(kept_bytes) : data_bytes - kept_bytes;
  ledger.Revise(cause, Dropped(start + size - std::min(size, cut_bytes), cut_bytes));
  // The captured length, and a block's two lengths.
  if (!is_converted_) ledger.Revise(cause, Changed(start, is_block ? 12 : 4));
}

void Revision::CountPacket(const DraftRecord& record, const Packet& packet, const Ruling& ruling) {
  const bool follows_gap = std::exchange(follows_gap_, false) || record.follows_gap;
  if (packet.time) times_.CountTime(*packet.time, follows_gap, settings_.charts);
  if (ruling.corrupt == nullptr) return;
  // Where nothing shows the fault, it may lie in a time or a link header, which no checksum covers.
  const bool shows_fault = ruling.corrupt->trouble < ruling.corrupt->end;
  if (shows_fault && ruling.is_cleared) return;
  PacketRange& unverified = ruling.corrupt->frames;
  if (unverified.first == 0) unverified.first = frames_;
  unverified.last = std::max(unverified.first, frames_);
}

void Revision::UncountPacket(uint64_t index) {
  Report& report = log_.report();
  --report.packets;
  ++left_out_packets_;
  const auto carved =
      static_cast<size_t>(std::upper_bound(carved_ends_.begin(), carved_ends_.end(), index) - carved_ends_.begin());
  if (carved < report.carved.size() && report.carved[carved].packets != 0) --report.carved[carved].packets;
}

void Revision::EndDraft(WrittenFile& file) {
  for (Place* place : std::exchange(places_, {})) place->packet -= left_out_frames_;
  file.packets -= std::exchange(left_out_packets_, 0);
  frames_ = 0;
}

void Revision::Renumber(PacketRange& range, uint64_t draft_frames) const {
  range.first -= std::min(range.first - 1, left_out_frames_);
  range.last = std::min(range.last, draft_frames - std::min(draft_frames, left_out_frames_));
}

void Revision::ReplaceTimes() {
  Report& report = log_.report();
  report.earliest = times_.earliest;
  report.latest = times_.latest;
  report.timeline = std::move(times_.timeline);
}

void ReportUnverified(const UnverifiedStretch& stretch, Log& log) {
  if (!stretch.place || (!stretch.is_corrupt && !stretch.has_damage)) return;
  Place& place = log.PlaceOf(stretch.code, *stretch.place);
  if (stretch.trouble_frame != 0) {
    place.packet = stretch.trouble_frame;
    place.detail += Substitute("; trouble starts at packet {}", {place.packet});
  }
  const PacketRange& range = stretch.frames;
  if (range.first == 0 || range.first > range.last) return;
  place.suspect = range;
  if (range.first == range.last) {
    place.detail += Substitute("; packet {} may be wrong", {range.first});
  } else {
    place.detail += Substitute("; any of packets {} to {} may be wrong", {range.first, range.last});
  }
}

}  // namespace pcapmend
