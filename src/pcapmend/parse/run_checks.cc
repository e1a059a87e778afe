// The part of CommonChecks that sets the rules of the fast path, and passes on what that took.
//
// A run goes to the sink in one piece if the output can copy it. Where records are converted or lose options, each
// packet is forwarded by itself, which still spares it the ordinary checks.
#include <utility>

#include "pcapmend/format/pcapng.h"
#include "pcapmend/parse/common_checks.h"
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

bool CommonChecks::MayRun() {
  if (pause_records_ != 0) {
    --pause_records_;
    return false;
  }
  if (!settings.fast_paths || gap_) return false;
  if (profile.examined < Profile::kExaminedPackets || profile.clock != last_time_) return false;
  return !accused_ && guesses_.AllowsRuns();
}

std::optional<RunRules> CommonChecks::RulesForRun(Format format) {
  if (!MayRun()) return std::nullopt;
  RunRules rules;
  // Every record is longer than this, so the run stays under --max-packets.
  constexpr uint64_t kRecordBytes = pcap::kRecordHeaderBytes;
  rules.most_bytes = static_cast<size_t>(std::min<uint64_t>(settings.max_packets - packets_, kMiB) * kRecordBytes);
  const uint64_t unwatched_bytes = link_watch_.next_offset() - std::min(link_watch_.next_offset(), window.position());
  rules.most_bytes = static_cast<size_t>(std::min<uint64_t>(rules.most_bytes, unwatched_bytes));
  run_format_ = format;
  run_offset_ = window.position();
  forwards_ = std::exchange(options_removed_, false) || !sink.TakesRuns();
  if (last_time_) SetTimes(*last_time_, profile, rules);
  if (log.OnlyCounts(Code::kTimeBackwards)) rules.longest_step_back = profile.longest_step_back_nanos;
  rules.slices = log.OnlyCounts(Code::kSlicedBelowSnaplen);
  if (!profile.new_slices.IsUsual()) rules.only_slice_caplen = profile.slice_caplen;
  rules.short_originals = log.OnlyCounts(Code::kCaplenOverOriginal) && profile.short_originals.IsUsual();
  // The map needs the place of each change.
  if (settings.charts || forwards_) rules.short_originals = false;
  if (settings.charts || settings.checksums || forwards_) rules.watcher = this;
  if (format == Format::kPcap) return rules;

  // Such a packet gets a comment, or may be withheld.
  if (settings.annotate || settings.scrub) rules.short_originals = false;
  const std::optional<Code> removal = MetadataRemoval(settings);
  const bool removes = removal && forwards_ && log.OnlyCounts(*removal);
  rules.other_options = !removal || (removes && !settings.charts);
  rules.flags = rules.other_options || settings.scrub;
  rules.unknown_options = log.OnlyCounts(Code::kUnknownOption);
  rules.obsolete_blocks = log.OnlyCounts(Code::kObsoletePacketBlock);
  rules.simple_blocks = true;
  rules.sliced_simple_blocks = !sink.IsLive();  // a stream has another snaplen
  return rules;
}

bool CommonChecks::Watch(const RunPacket& packet) {
  if (log.refused()) return false;
  accused_ = settings.checksums && checksums_.Accuses(packet.link.interface.linktype, packet.data);
  if (accused_) return false;
  if (forwards_) {
    Forward(packet);
  } else if (settings.charts && packet.nanos) {
    log.Chart(TimeOf(*packet.nanos), false);
  }
  return true;
}

void CommonChecks::Forward(const RunPacket& from) {
  const ByteReader& record = from.record;
  Packet packet;
  packet.origin = {run_format_, run_offset_, pcap::kRecordHeaderBytes};
  packet.data = from.data;
  if (from.nanos) packet.time = TimeOf(*from.nanos);
  if (run_format_ == Format::kPcap) {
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
  run_offset_ += record.size();
  log.set_packet(frames_ + 1);
  Pass(packet);
  EndPacket();
}

// The twin of what ListChecker and PcapngParser::AccountLengths do with a list that has no fault.
void CommonChecks::RemoveMetadata(Packet& packet, ByteOrder order) {
  const std::optional<Code> removal = MetadataRemoval(settings);
  if (!removal) return;
  const ByteReader options(packet.options, order);
  uint64_t removed = 0;
  kept_options_.clear();
  for (size_t at = 0; options.U16(at) != 0;) {
    const ByteReader option = options.Child(at, pcapng::kOptionHeaderBytes + Padded(options.U16(at + 2)));
    if (settings.scrub && option.U16(0) == pcapng::kEpbFlags) {
      ByteWriter(kept_options_, order).Append(option.bytes()).U32(0);
    } else {
      ++removed;
    }
    at += option.size();
  }
  if (removed == 0) return;
  constexpr uint64_t kLengthsBytes = 8;
  const uint64_t dropped_bytes = options.size() - kept_options_.size();
  log.Count(*removal, removed);
  log.AccountBytes(*removal, Dropped(packet.origin.offset, dropped_bytes));
  log.AccountBytes(*removal, Changed(packet.origin.offset, kLengthsBytes));
  packet.origin.framing_bytes -= dropped_bytes + kLengthsBytes;
  packet.options = kept_options_;
  options_removed_ = true;
}

void CommonChecks::CopyRun(const RunTally& tally) {
  Report& report = log.report();
  frames_ += tally.run.packets;
  packets_ += tally.run.packets;
  report.packets += tally.run.packets;
  if (tally.has_clock) {
    const Time earliest = TimeOf(tally.earliest);
    const Time latest = TimeOf(tally.latest);
    report.earliest = std::min(report.earliest.value_or(earliest), earliest);
    report.latest = std::max(report.latest.value_or(latest), latest);
  }
  sink.OnRun(tally.run);
}

void CommonChecks::DeliverRun(RunTally& tally) {
  PacketRun& run = tally.run;
  if (run.packets == 0) {
    if (++failed_runs_ >= kFailuresBeforePause) pause_records_ = kPauseRecords;
    return;
  }
  failed_runs_ = 0;
  run.offset = window.position();
  log.Count(Code::kTimeBackwards, tally.steps_back);
  log.Count(Code::kSlicedBelowSnaplen, tally.slices);
  log.Count(Code::kCaplenOverOriginal, run.short_originals);
  log.AccountBytes(Code::kCaplenOverOriginal, Changed(run.offset, 4 * run.short_originals));
  if (tally.has_clock) profile.clock = last_time_ = TimeOf(tally.clock);

  // The twin of Profile::Learn. The rules allow no oddity that is not usual already.
  profile.packets += run.packets;
  profile.bytes += run.bytes.size();
  profile.largest_caplen = std::max(profile.largest_caplen, run.largest_caplen);
  profile.smallest_caplen = std::min(profile.smallest_caplen, run.smallest_caplen);
  if (tally.slices != 0) profile.slice_caplen = tally.last_slice_caplen;

  if (!forwards_) CopyRun(tally);
  window.AdvanceTo(run.offset + run.bytes.size());
}

}  // namespace pcapmend
