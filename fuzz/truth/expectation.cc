#include "fuzz/truth/expectation.h"

#include <algorithm>
#include <map>

#include "pcapmend/format/capture.h"

namespace pcapmend::fuzz::truth {
namespace {

using enum Exception;

// Intact records in a row that a repair must find: after a gap, and with no header to say what they are like.
constexpr size_t kShortestRun = 4;
constexpr size_t kShortestRunWithoutHeader = 8;

bool IsDated(const Packet& packet) { return packet.nanos > 1'000'000'000 * kSecond; }

class Examiner {
 public:
  Examiner(const Recipe& recipe, const Capture& capture, const Damaged& damaged)
      : recipe_(recipe), capture_(capture), damaged_(damaged), expected_(capture.units.size()) {}

  Expectation Examine() {
    for (size_t index = 0; index < units_.size(); ++index) {
      expected_[index].survives = damaged_.Survives(units_[index].range);
      if (units_[index].packet) expected_[index].packet = &*units_[index].packet;
      if (const auto start = damaged_.Find(units_[index].range.begin)) starts_[*start] = index;
    }
    for (const Edit& edit : damaged_.edits()) {
      if (edit.repeats) AddRepeatedStarts(edit);
      if (edit.interleaves) AddMovedStart(edit);
    }
    for (size_t begin = 0, end = 0; begin < units_.size(); begin = end) {
      end = begin + 1;
      while (end < units_.size() && Joins(end)) ++end;
      if (expected_[begin].survives) ExamineRun({begin, end});
    }
    for (size_t section = 0; section < capture_.sections.size(); ++section) ExamineHeaders(section);
    for (const size_t index : capture_.records) ExamineRecord(index);
    for (const Edit& edit : damaged_.edits()) {
      if (edit.repeats) ExamineRepeat(edit);
      if (edit.interleaves) ExamineInterleaving(edit);
    }
    ExamineCarriers();
    ExamineValidFile();
    for (const size_t index : capture_.records) result_.packets.push_back(expected_[index]);
    return std::move(result_);
  }

 private:
  void Count(Exception exception) { ++result_.exceptions[static_cast<size_t>(exception)]; }

  void Excuse(size_t index, Exception exception) {
    if (!expected_[index].packet || expected_[index].duty == Duty::kNone) return;
    expected_[index].duty = Duty::kNone;
    Count(exception);
  }

  void LetPass(Bytes data, Exception exception) {
    result_.passable.push_back(data);
    Count(exception);
  }

  // The records in a repeated stretch start a second time.
  void AddRepeatedStarts(const Edit& edit) {
    const std::optional<size_t> last = damaged_.Find(edit.range.begin - 1);
    for (size_t index = 0; last && index < units_.size(); ++index) {
      if (units_[index].range.begin >= edit.range.begin) break;
      const size_t distance = edit.range.begin - units_[index].range.begin;
      if (distance <= edit.bytes.size()) starts_[*last + 1 + edit.bytes.size() - distance] = index;
    }
  }

  // The second of two interleaved records starts right after the first one's header.
  void AddMovedStart(const Edit& edit) {
    const size_t first = UnitAt(edit.range.begin);
    const std::optional<size_t> start = damaged_.Find(units_[first].data.begin);
    if (start && first + 1 < units_.size()) starts_[*start] = first + 1;
  }

  size_t UnitAt(size_t offset) const {
    const auto is_before = [&](const Unit& unit) { return unit.range.end <= offset; };
    return static_cast<size_t>(std::partition_point(units_.begin(), units_.end(), is_before) - units_.begin());
  }

  // Whether a unit and the one before it survive, with nothing between them. A header that survives says nothing about
  // the records before it, so it starts a run of its own if they have lost theirs.
  bool Joins(size_t index) const {
    const size_t section_before = units_[index - 1].section;
    if (section_before != units_[index].section && !HeadersSurvive(section_before)) return false;
    return damaged_.Survives({units_[index - 1].range.begin, units_[index].range.end});
  }

  bool EndsFile(size_t index) const {
    return damaged_.Find(units_[index].range.end - 1) == damaged_.bytes().size() - 1;
  }

  bool HeadersSurvive(size_t section) const {
    const std::vector<Range>& headers = capture_.sections[section].headers;
    return std::all_of(headers.begin(), headers.end(), [&](Range header) { return damaged_.Survives(header); });
  }

  // `run` holds the indexes of units that survive in one piece.
  void ExamineRun(Range run) {
    // An empty record next to damage has no bytes to show that it is one.
    const auto is_empty = [&](size_t index) { return units_[index].packet && units_[index].packet->data.empty(); };
    while (run.begin != 0 && run.size() != 0 && is_empty(run.begin)) ++run.begin;
    while (run.size() != 0 && is_empty(run.end - 1) && !EndsFile(run.end - 1)) --run.end;
    size_t packets = 0;
    size_t last_packet = 0;
    for (size_t index = run.begin; index < run.end; ++index) {
      if (!units_[index].packet) continue;
      expected_[index].duty = Duty::kCertify;
      last_packet = index;
      if (packets++ == 0 && run.begin != 0) expected_[index].duty = Duty::kKeep;
    }
    if (packets == 0) return;
    if (!EndsFile(run.end - 1)) expected_[last_packet].duty = Duty::kKeep;
    const size_t shortest = HeadersSurvive(units_[last_packet].section) ? kShortestRun : kShortestRunWithoutHeader;
    if (run.begin == 0 && HeadersSurvive(0) && packets > 1) return;
    if (packets >= shortest) return;
    for (size_t index = run.begin; index < run.end; ++index) Excuse(index, kShortRun);
  }

  void ExamineHeaders(size_t section) {
    const Style& style = capture_.sections[section].style;
    const bool is_dialect = !style.IsPcapng() && style.container != Container::kPcap;
    std::vector<size_t> records;
    std::copy_if(capture_.records.begin(), capture_.records.end(), std::back_inserter(records),
                 [&](size_t index) { return units_[index].section == section; });
    // Only its first records show a dialect.
    if (is_dialect &&
        !damaged_.Survives({units_[records[0]].range.begin, units_[records[kShortestRun - 1]].range.end})) {
      for (const size_t index : records) Excuse(index, kNoEvidence);
    }
    if (HeadersSurvive(section)) return;
    for (const Range header : capture_.sections[section].headers) {
      const bool looks_whole = damaged_.Survives({header.begin, header.begin + 4});
      if (looks_whole && !damaged_.Survives(header)) result_.any_linktype = true;
    }
    const bool is_unmarked = IsJoinedWithoutGap(section, records.front());
    if (is_unmarked) ExamineUnmarkedJoin(section);
    const bool can_tell = !result_.any_linktype && !is_unmarked;
    const bool knows_time = can_tell && ShowTimeUnit(records, style);
    const bool knows_linktype = can_tell && ShowLinktypes(records, style);
    for (const size_t index : records) {
      expected_[index].knows_time = knows_time;
      expected_[index].knows_linktype = knows_linktype;
      const bool is_recognisable = style.IsPcapng() || HasTellingTime(index, records) || knows_linktype;
      if (is_dialect || !is_recognisable) Excuse(index, kNoEvidence);
    }
  }

  // A few classic records in microseconds, and then nanoseconds, read as one capture that starts early in a second.
  void ExamineUnmarkedJoin(size_t section) {
    Count(kUnmarkedJoin);
    const Style& before = capture_.sections[section - 1].style;
    if (before.IsPcapng() || before.resolution >= capture_.sections[section].style.resolution) return;
    for (size_t index = 0; units_[index].section < section; ++index) expected_[index].knows_time = false;
  }

  // Whether a section's first record follows the last one of a section that is framed alike.
  bool IsJoinedWithoutGap(size_t section, size_t first_record) const {
    if (section == 0) return false;
    const Style& before = capture_.sections[section - 1].style;
    const Style& style = capture_.sections[section].style;
    if (before.IsPcapng() != style.IsPcapng() || before.order != style.order) return false;
    const std::optional<size_t> last = damaged_.Find(capture_.sections[section].headers.front().begin - 1);
    if (!last) return false;
    const auto next = starts_.find(*last + 1);
    if (next == starts_.end()) return false;
    // A Section Header Block that has lost only its type is a valid block of another type.
    const Range header = capture_.sections[section].headers.front();
    if (style.IsPcapng() && damaged_.Survives({header.begin + 4, header.end})) return true;
    return next->second >= first_record;
  }

  // Whether a record's time is a date before 2038, within a day of its neighbour's.
  bool HasTellingTime(size_t index, const std::vector<size_t>& records) const {
    const uint64_t nanos = units_[index].packet->nanos;
    const uint64_t other = units_[index == records.front() ? index + 1 : index - 1].packet->nanos;
    const bool is_near = std::max(nanos, other) - std::min(nanos, other) < kSecondsPerDay * kSecond;
    return IsDated(*units_[index].packet) && nanos < kYear2038 * kSecond && is_near;
  }

  bool ShowTimeUnit(const std::vector<size_t>& records, const Style& style) const {
    // A lost second header leaves the first one's unit in force.
    const bool one_unit = capture_.sections.front().style.resolution == capture_.sections.back().style.resolution;
    if (!style.IsPcapng() && style.resolution == 6) return one_unit;
    if (style.resolution >= 0x80) return false;
    size_t telling = 0;
    size_t survivors = 0;
    for (const size_t index : records) {
      if (!expected_[index].survives) continue;
      const Packet& packet = *units_[index].packet;
      ++survivors;
      telling += (style.IsPcapng() ? IsDated(packet) : packet.nanos % kSecond >= 1'000'000) ? 1U : 0U;
    }
    return survivors >= kShortestRunWithoutHeader && telling * 10 >= survivors * 9;
  }

  // Each interface needs enough packets that show it.
  bool ShowLinktypes(const std::vector<size_t>& records, const Style& style) const {
    std::vector<size_t> showing(style.links.size());
    for (const size_t index : records) {
      const Packet& packet = *units_[index].packet;
      if (!packet.shows_link && !packet.data.empty()) return false;
      if (packet.shows_link && expected_[index].duty != Duty::kNone) ++showing[packet.interface];
    }
    return *std::min_element(showing.begin(), showing.end()) >= kShortestRun;
  }

  void ExamineRecord(size_t index) {
    const Unit& unit = units_[index];
    if (expected_[index].survives) return;
    if (damaged_.Survives(unit.data)) LetPass(unit.packet->data, kDamagedFields);
    if (const std::optional<size_t> start = damaged_.Find(unit.range.begin)) ExamineReading(unit, *start);
    ExamineOverwrites(unit);
    // Where bytes went missing or came in early in a record, its end still frames something.
    const std::optional<size_t> last = damaged_.Find(unit.range.end - 1);
    if (!last || *last + 1 < unit.range.size()) return;
    const size_t start_by_end = *last + 1 - unit.range.size();
    if (start_by_end != damaged_.Find(unit.range.begin)) ExamineReading(unit, start_by_end);
    ExamineSharedBytes(unit, start_by_end);
  }

  // A record that has lost the start of its time reads as whole with the last bytes of the packet before. Only a
  // checksum tells which of the two has lost bytes.
  void ExamineSharedBytes(const Unit& unit, size_t start_by_end) {
    constexpr size_t kTimeBytes = 8;
    if (start_by_end == 0 || damaged_.Find(unit.range.begin) || capture_.StyleOf(unit).IsPcapng()) return;
    if (!damaged_.Survives({unit.range.begin + kTimeBytes, unit.range.end})) return;
    const auto after = starts_.lower_bound(start_by_end);
    if (after == starts_.begin()) return;
    const auto [start, index] = *std::prev(after);
    const Unit& before = units_[index];
    if (!before.packet || start + before.range.size() <= start_by_end) return;
    const Bytes shared = Range{start_by_end, start + before.range.size()}.Of(damaged_.bytes());
    const bool is_whole = AsText(unit.range.Of(capture_.bytes)).starts_with(AsText(shared));
    if (is_whole && before.packet->checksummed.size() == 0) Excuse(index, kSharedBytes);
  }

  // A valid file is never changed, so all its records pass, and those that they cover are lost.
  void ExamineValidFile() {
    constexpr size_t kHeaderBytes = 16;
    const Style& style = capture_.sections.front().style;
    if (style.container != Container::kPcap || !HeadersSurvive(0) || damaged_.Find(0) != 0) return;
    const uint32_t ticks_per_second = style.resolution == 9 ? kSecond : kSecond / 1000;
    const uint32_t snaplen = ByteReader(damaged_.bytes(), style.order).U32(16);
    std::map<size_t, Bytes> packets;
    for (size_t start = units_.front().range.end; start != damaged_.bytes().size();) {
      const ByteReader record(Slice(damaged_.bytes(), start), style.order);
      const uint32_t caplen = record.U32(8);
      if (!record.Has(0, kHeaderBytes + caplen) || record.U32(4) >= ticks_per_second) return;
      if (caplen > std::min(record.U32(12), snaplen) || record.U32(12) > 64 * kMiB) return;
      if (AllZero(record.Child(0, kHeaderBytes).bytes())) return;
      packets[start] = record.Child(kHeaderBytes, caplen).bytes();
      start += kHeaderBytes + caplen;
    }
    for (const auto& [start, data] : packets) {
      const auto unit = starts_.find(start);
      if (unit == starts_.end() || !expected_[unit->second].survives) LetPass(data, kValidFile);
    }
    for (const auto& [start, index] : starts_) {
      if (!packets.contains(start)) Excuse(index, kValidFile);
    }
  }

  // Bytes that are overwritten inside a packet leave no trace without a checksum. A separate fault in a
  // header next to it does not change that.
  void ExamineOverwrites(const Unit& unit) {
    bool is_overwritten = false;
    for (const Edit& edit : damaged_.edits()) {
      if (edit.range.end <= unit.data.begin || edit.range.begin >= unit.data.end) continue;
      const bool is_inside = edit.range.begin >= unit.data.begin && edit.range.end <= unit.data.end;
      if (!is_inside || edit.interleaves || edit.range.size() != edit.bytes.size()) return;
      is_overwritten = true;
    }
    const std::optional<size_t> start = damaged_.Find(unit.data.begin);
    if (!is_overwritten || !start) return;
    const Bytes data = Slice(damaged_.bytes(), *start, unit.data.size());
    const bool passes_already = !result_.passable.empty() && AsText(result_.passable.back()) == AsText(data);
    if (passes_already) return;
    if (unit.packet->checksummed.size() == 0 || HasRightChecksum(data, *unit.packet)) LetPass(data, kUncheckedBytes);
  }

  // Reads the record at `start` of the damaged file, as a reader that trusts its lengths would.
  void ExamineReading(const Unit& unit, size_t start) {
    const Style& style = capture_.StyleOf(unit);
    const ByteReader record(Slice(damaged_.bytes(), start), style.order);
    const size_t header_bytes = unit.data.begin - unit.range.begin;
    const uint64_t length = record.U32(LengthAt(style));
    const uint64_t size = style.IsPcapng() ? length : header_bytes + length;
    const bool has_caplen_field = style.IsPcapng() && style.container != Container::kSimpleBlocks;
    const uint64_t caplen = record.U32(has_caplen_field ? 20 : std::max<size_t>(LengthAt(style), 8));
    const Bytes data = record.Child(header_bytes, caplen).bytes();
    if (HasRightChecksum(data, *unit.packet)) LetPass(data, kRightChecksum);
    if (!record.Has(0, size) || size < header_bytes) return;
    const bool is_sound = style.IsPcapng() ? record.U32(size - 4) == size : StartsRecord(start + size, header_bytes);
    if (!is_sound) return;
    LetPass(data, kSoundFraming);
    const auto end = starts_.lower_bound(start + size);
    for (auto covered = starts_.upper_bound(start); covered != end; ++covered) Excuse(covered->second, kSoundFraming);
    sound_.push_back({start, start + size});
  }

  static bool HasRightChecksum(Bytes data, const Packet& packet) {
    const Range range = packet.checksummed;
    if (range.size() == 0 || range.end > data.size()) return false;
    return OnesComplementSum(range.Of(data)) == OnesComplementSum(range.Of(packet.data));
  }

  // Whether a record that ends at this offset of the damaged file is followed by what should follow one.
  bool StartsRecord(size_t offset, size_t header_bytes) {
    const Bytes rest = Slice(damaged_.bytes(), offset);
    if (rest.size() < header_bytes) return true;
    // The header may be a copy, or be put together from two: only its length counts.
    for (auto next = starts_.lower_bound(offset); next != starts_.end(); ++next) {
      const Unit& unit = units_[next->second];
      const Style& style = capture_.StyleOf(unit);
      const uint64_t length = ByteReader(rest, style.order).U32(LengthAt(style));
      if (next->first == offset) {
        if (!unit.packet) return damaged_.Survives({unit.range.begin, unit.range.begin + 4});
        if (length == unit.data.size()) return true;
      } else if (next->first >= offset + header_bytes + length) {
        const bool leads_on = next->first == offset + header_bytes + length;
        if (leads_on) LetPass(Slice(rest, header_bytes, length), kSoundFraming);
        return leads_on;
      }
    }
    return false;
  }

  bool Carries(Payload least) const {
    return std::any_of(recipe_.parts.begin(), recipe_.parts.end(),
                       [&](const Part& part) { return part.style.payload >= least; });
  }

  // Looks at each stretch of records of which none is owed.
  void ExamineCarriers() {
    if (!Carries(Payload::kOldCapture)) return;
    const std::vector<size_t>& records = capture_.records;
    const auto is_owed = [&](size_t index) { return expected_[index].duty != Duty::kNone; };
    for (auto begin = records.begin(), end = begin; end != records.end();) {
      begin = std::find_if_not(end, records.end(), is_owed);
      end = std::find_if(begin, records.end(), is_owed);
      if (begin == end) break;
      const Range stretch = {units_[*begin].range.begin, units_[*(end - 1)].range.end};
      const auto faults = std::count_if(damaged_.edits().begin(), damaged_.edits().end(), [&](const Edit& edit) {
        return edit.range.begin <= stretch.end && edit.range.end >= stretch.begin;
      });
      const bool is_at_edge = begin == records.begin() || end == records.end();
      if (!is_at_edge && (faults < 2 || !Carries(Payload::kLiveCapture))) continue;
      for (const size_t index : std::span(begin, end)) {
        result_.carriers.emplace_back(units_[index].packet->data);
        Count(kCarriedAtEdge);
      }
    }
  }

  void ExamineInterleaving(const Edit& edit) {
    const auto first = units_.begin() + static_cast<ptrdiff_t>(UnitAt(edit.range.begin));
    const auto second = std::next(first);
    if (second == units_.end() || !second->packet || first->data.size() != second->data.size()) return;
    LetPass(first->packet->data, kEqualSwapped);
    LetPass(second->packet->data, kEqualSwapped);
  }

  void ExamineRepeat(const Edit& edit) {
    ++result_.repeats;
    const Range copied = {edit.range.begin - edit.bytes.size(), edit.range.begin};
    const std::optional<size_t> last = damaged_.Find(copied.end - 1);
    bool is_hidden = !last || !damaged_.Survives(copied);
    for (const Range sound : sound_) is_hidden |= sound.begin <= last && last < sound.end;
    std::vector<const Packet*> packets;
    for (const Unit& unit : units_) {
      if (unit.range.begin < copied.begin || unit.range.begin >= copied.end) continue;
      is_hidden |= unit.range.begin == copied.begin;
      if (unit.packet) packets.push_back(&*unit.packet);
    }
    if (packets.empty()) return;
    const bool clock_runs = packets.front()->nanos < packets.back()->nanos;
    if (clock_runs && !is_hidden) return;
    for (const Packet* packet : packets) LetPass(packet->data, kRepeatedWhole);
    // A packet that is damaged in its first copy is then there twice as well.
    if (!damaged_.Survives(copied)) result_.repeats += damaged_.edits().size();
  }

  const Recipe& recipe_;
  const Capture& capture_;
  const Damaged& damaged_;
  const std::vector<Unit>& units_ = capture_.units;
  std::vector<Expected> expected_;   // for each unit
  std::map<size_t, size_t> starts_;  // the unit at each offset of the damaged file
  std::vector<Range> sound_;         // damaged records with sound framing, in the damaged file
  Expectation result_;
};

}  // namespace

Expectation Expect(const Recipe& recipe, const Capture& capture, const Damaged& damaged) {
  return Examiner(recipe, capture, damaged).Examine();
}

}  // namespace pcapmend::fuzz::truth
