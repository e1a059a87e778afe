#include "pcapmend/parse/fast_path.h"

#include <utility>

#include "pcapmend/format/pcapng.h"
#include "pcapmend/parse/eras.h"
#include "pcapmend/parse/pcapng_lists.h"

namespace pcapmend {
namespace {

// So that an input which never suits the fast path does not pay for an attempt at each record.
constexpr unsigned kFailuresBeforePause = 4;
constexpr unsigned kPauseRecords = 64;

int64_t NanosOf(Time time) {
  return std::clamp<int64_t>(time.seconds, 0, kMostRunSeconds) * kNanosPerSecond + time.nanos;
}

Time TimeOf(int64_t nanos) { return {nanos / kNanosPerSecond, static_cast<uint32_t>(nanos % kNanosPerSecond)}; }

// Any two times within half a day of the clock are near each other.
void SetTimes(Time clock, const Profile& profile, RunRules& rules) {
  if (clock.seconds < 0 || clock.seconds >= kMostRunSeconds) return;
  const Era& era = EraOf(clock);
  const Time earliest = std::max({era.start, Time{}, Time{clock.seconds - kSecondsPerDay / 2}});
  rules.clock = NanosOf(clock);
  rules.earliest = NanosOf(earliest);
  const Time deadline = std::min(era.end, Time{clock.seconds + kSecondsPerDay / 2});
  rules.span = static_cast<uint64_t>(NanosOf(deadline) - rules.earliest);
  if (!IsDated(earliest)) rules.largest_caplen = profile.largest_caplen;  // as in Profile::IsOrdinary
}

}  // namespace

bool FastPath::MayRun() {
  if (pause_records_ != 0) {
    --pause_records_;
    return false;
  }
  return settings_.fast_paths && checks_.profile.examined >= Profile::kExaminedPackets;
}

std::optional<RunRules> FastPath::Rules() {
  if (!MayRun()) return std::nullopt;
  RunRules rules{.most_bytes = static_cast<size_t>(checks_.RoomForRun())};
  if (rules.most_bytes == 0) return std::nullopt;
  const Profile& profile = checks_.profile;
  next_offset_ = checks_.window.position();
  forwards_ = std::exchange(options_removed_, false) || !checks_.sink.TakesRuns();
  watches_checksums_ = checks_.sink.WatchesChecksums(next_offset_);
  if (profile.clock) SetTimes(*profile.clock, profile, rules);
  if (log_.OnlyCounts(Code::kTimeBackwards)) rules.longest_step_back = profile.longest_step_back_nanos;
  rules.slices = log_.OnlyCounts(Code::kSlicedBelowSnaplen);
  if (!profile.new_slices.IsUsual()) rules.only_slice_caplen = profile.slice_caplen;
  rules.short_originals = log_.OnlyCounts(Code::kCaplenOverOriginal) && profile.short_originals.IsUsual();
  // The map needs the place of each change.
  if (settings_.charts || forwards_) rules.short_originals = false;
  if (settings_.charts || watches_checksums_ || forwards_) rules.watcher = this;
  if (format_ == Format::kPcap) return rules;

  // Such a packet gets a comment, or may be withheld.
  if (settings_.annotate || settings_.scrub) rules.short_originals = false;
  const std::optional<Code> removal = MetadataRemoval(settings_);
  const bool removes = removal && forwards_ && log_.OnlyCounts(*removal);
  rules.other_options = !removal || (removes && !settings_.charts);
  rules.flags = rules.other_options || settings_.scrub;
  rules.unknown_options = log_.OnlyCounts(Code::kUnknownOption);
  rules.obsolete_blocks = log_.OnlyCounts(Code::kObsoletePacketBlock);
  rules.simple_blocks = !settings_.gate;                // which converts them
  rules.sliced_simple_blocks = !checks_.sink.IsLive();  // a stream has another snaplen
  return rules;
}

bool FastPath::Watch(const RunPacket& packet) {
  if (log_.refused()) return false;
  const uint64_t offset = std::exchange(next_offset_, next_offset_ + packet.record.size());
  if (watches_checksums_ && checks_.sink.Accuses(offset, packet.link.interface.linktype, packet.data)) return false;
  if (forwards_) {
    Forward(packet, offset);
  } else if (settings_.charts && packet.nanos) {
    log_.report().CountTime(TimeOf(*packet.nanos), false, true);
  }
  return true;
}

void FastPath::Forward(const RunPacket& from, uint64_t offset) {
  const ByteReader& record = from.record;
  Packet packet;
  packet.origin = {format_, offset, pcap::kRecordHeaderBytes};
  packet.data = from.data;
  if (from.nanos) packet.time = TimeOf(*from.nanos);
  if (format_ == Format::kPcap) {
    const bool nanos = from.link.interface.resolution == kNanoseconds;
    packet.ticks = uint64_t{record.U32(0)} * (nanos ? kNanosPerSecond : kMicrosPerSecond) + record.U32(4);
    packet.original = record.U32(12);
  } else {
    const pcapng::PacketFields fields = pcapng::ReadPacketFields(record);
    const size_t options_at = fields.data_at + static_cast<size_t>(Padded(from.data.size()));
    packet.origin.framing_bytes = record.size() - from.data.size();
    packet.interface = fields.interface;
    packet.block_type = record.U32(0);
    packet.drops = fields.drops;
    packet.ticks = fields.ticks;
    packet.original = fields.original;
    packet.options = record.Child(options_at, record.size() - options_at - pcapng::kTrailerBytes).bytes();
    if (!packet.options.empty()) RemoveMetadata(packet, record.order());
  }
  checks_.DeliverFromRun(packet);
}

// The twin of what ListChecker and PcapngParser::AccountLengths do with a list that has no fault.
void FastPath::RemoveMetadata(Packet& packet, ByteOrder order) {
  const std::optional<Code> removal = MetadataRemoval(settings_);
  if (!removal) return;
  const ByteReader options(packet.options, order);
  uint64_t removed = 0;
  kept_options_.clear();
  for (size_t at = 0; options.U16(at) != 0;) {
    const ByteReader option = options.Child(at, pcapng::kOptionHeaderBytes + Padded(options.U16(at + 2)));
    if (settings_.scrub && option.U16(0) == pcapng::kEpbFlags) {
      ByteWriter(kept_options_, order).Append(option.bytes()).U32(0);
    } else {
      ++removed;
    }
    at += option.size();
  }
  if (removed == 0) return;
  constexpr uint64_t kLengthsBytes = 8;
  const uint64_t dropped_bytes = options.size() - kept_options_.size();
  log_.Count(*removal, removed);
  log_.AccountBytes(*removal, Dropped(packet.origin.offset, dropped_bytes));
  log_.AccountBytes(*removal, Changed(packet.origin.offset, kLengthsBytes));
  packet.origin.framing_bytes -= dropped_bytes + kLengthsBytes;
  packet.options = kept_options_;
  options_removed_ = true;
}

void FastPath::Deliver(RunTally& tally) {
  PacketRun& run = tally.run;
  if (run.packets == 0) {
    if (++failed_runs_ >= kFailuresBeforePause) pause_records_ = kPauseRecords;
    return;
  }
  failed_runs_ = 0;
  run.offset = checks_.window.position();
  log_.Count(Code::kTimeBackwards, tally.steps_back);
  log_.Count(Code::kSlicedBelowSnaplen, tally.slices);
  log_.Count(Code::kCaplenOverOriginal, run.short_originals);
  log_.AccountBytes(Code::kCaplenOverOriginal, Changed(run.offset, 4 * run.short_originals));
  if (tally.has_clock) checks_.SetClock(TimeOf(tally.clock));

  // The twin of Profile::Learn. The rules allow no oddity that is not usual already.
  Profile& profile = checks_.profile;
  profile.packets += run.packets;
  profile.bytes += run.bytes.size();
  profile.largest_caplen = std::max(profile.largest_caplen, run.largest_caplen);
  if (tally.slices != 0) profile.slice_caplen = tally.last_slice_caplen;

  if (!forwards_) {
    if (tally.has_clock) {
      for (const int64_t nanos : {tally.earliest, tally.latest}) log_.report().CountTime(TimeOf(nanos), false, false);
    }
    checks_.DeliverRun(run);
  }
  checks_.window.AdvanceTo(run.offset + run.bytes.size());
}

}  // namespace pcapmend
