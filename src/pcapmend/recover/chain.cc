#include "pcapmend/recover/chain.h"

#include "pcapmend/format/pcapng.h"
#include "pcapmend/parse/pcapng_lists.h"

namespace pcapmend {
namespace {

using Grade = Evidence::Grade;

// Points stand for how unlikely a sign is by chance. No single one is needed, and none but a file header is enough.
constexpr int kDatedClockPoints = 3;    // a day is one part in 25,000 of a clock's range
constexpr int kUndatedClockPoints = 1;  // zeros in a payload give this
constexpr int kStrayClockPoints = -1;   // near neither the record before nor the one behind
constexpr int kAgreeingLengthsPoints = 2;
constexpr int kOddLengthsPoints = -1;
constexpr int kConfirmedPoints = 3;
constexpr int kPlausiblePoints = 1;
constexpr int kContradictedPoints = -2;
constexpr int kSoundBlockPoints = 4;   // a known type and the same length at both ends, as in tables of small numbers
constexpr int kPacketBlockPoints = 8;  // and a packet that fits it
constexpr int kFileHeaderPoints = 5;   // programs and documents quote one, so records must follow
constexpr int kCleanEndPoints = 3;

// A false record that lands on a true one inherits its chain, so the first must have this many points of its own.
constexpr int kLeastFirstPoints = 3;
constexpr int kConvincingPoints = 7;

// A record alone is believed if its clock and lengths both fit.
constexpr int kSelfEvidentPoints = kDatedClockPoints + kAgreeingLengthsPoints;

// Without a date or a known link type, it takes this many records to tell a capture from a table of numbers.
constexpr unsigned kLongChainRecords = 16;

// The window holds all of a chain.
constexpr uint64_t kLongestChainBytes = kMiB;

int ClockPoints(std::optional<Time> time, std::optional<Time> neighbour) {
  if (!time || !neighbour || !AreNear(*time, *neighbour)) return 0;
  return IsDated(*time) ? kDatedClockPoints : kUndatedClockPoints;
}

// A false Interface Description Block would shift the ids of the true ones, so a short block shows its inside too.
bool HasFramedOptions(const FrameReader& frames, const Frame& frame) {
  const ByteReader block(
      frames.window().Peek(frame.start, std::min<uint64_t>(frame.end - frame.start - pcapng::kTrailerBytes, kKiB)),
      frames.framing().layout.order);
  const pcapng::BlockInfo* info = pcapng::FindBlock(block.U32(0));
  if (info == nullptr || !block.Has(pcapng::kBodyAt, info->fixed_bytes)) return false;
  const bool lists_follow = info->type == pcapng::kInterfaceDescription || info->type == pcapng::kInterfaceStatistics ||
                            info->type == pcapng::kNameResolution;
  if (!lists_follow || block.size() == kKiB) return true;
  const ByteReader lists = block.Child(pcapng::kBodyAt + info->fixed_bytes);
  if (info->type != pcapng::kNameResolution) return IsFramedList(lists);
  const size_t names_end = EndMarkerAt(lists);
  return lists.Has(names_end, pcapng::kOptionHeaderBytes) && lists.U32(names_end) == 0 &&
         IsFramedList(lists.Child(names_end + pcapng::kOptionHeaderBytes));
}

int BlockPoints(const FrameReader& frames, const Frame& frame, Grade grade) {
  if (!frame.is_packet) return frame.is_known && HasFramedOptions(frames, frame) ? kSoundBlockPoints : 0;
  if (frame.data_end() >= frame.end || frame.caplen == 0) return 0;
  // A block of the other byte order reads as sound three bytes off, but for its interface and its time.
  const std::optional<Time> previous = frames.habits().previous_time;
  if (!frame.linktype && previous && ClockPoints(frame.time, previous) == 0 && grade != Grade::kConfirmed) return 0;
  const bool telling = grade == Grade::kConfirmed || (frame.time && (frame.lengths_agree || IsThisEra(frame.time)));
  return telling ? kPacketBlockPoints : kSoundBlockPoints;
}

class ChainFollower {
 public:
  ChainFollower(const FrameReader& frames, Chain& chain, unsigned most_records)
      : frames_(frames), chain_(chain), most_records_(most_records) {}

  // From a record that must be plausible by itself. Returns whether it is.
  bool FollowFromRecord(uint64_t at) {
    const std::optional<Frame> frame = frames_.At(at);
    if (!frame || !frame->legal || !frame->is_known || !Add(*frame, true)) return false;
    FollowOn(frame->end);
    return true;
  }

  void FollowOn(uint64_t at) {
    std::optional<Chain::Ending> ending;
    while (!(ending = Step(at))) at = chain_.end;
    chain_.ending = *ending;
    if (ending == Chain::Ending::kClean) chain_.points += kCleanEndPoints;
  }

 private:
  // Adds the record at `at`, or says how the chain ends there.
  std::optional<Chain::Ending> Step(uint64_t at) {
    using enum Chain::Ending;
    Window& window = frames_.window();
    if (at - chain_.start > kLongestChainBytes) return kLong;
    if (window.EndsAt(at) || frames_.FileStartAt(at)) return kClean;
    const std::optional<Frame> frame = frames_.At(at);
    if (!frame) return window.Reaches(at + frames_.framing().header_bytes()) ? kBroken : kCut;
    if (!frame->legal || !Add(*frame, false)) {
      if (frame->lengths_agree) chain_.end = frame->data_end();
      return IsCutBlock(*frame) ? kCut : kBroken;
    }
    const Habits& habits = frames_.habits();
    const bool outlasts =
        at - chain_.start > CarrierBytes(habits) && chain_.records >= (habits.examined == 0 ? kLongChainRecords : 3);
    return outlasts || chain_.records >= most_records_ ? std::optional(kLong) : std::nullopt;
  }

  bool IsCutBlock(const Frame& frame) const {
    return frames_.framing().format == Format::kPcapng && frame.lengths_agree && frame.end > frame.data_end() &&
           frame.end - frame.data_end() < kKiB && !frames_.window().Reaches(frame.end);
  }

  int RecordPoints(const Frame& frame, Grade grade, bool first) const {
    const Habits& habits = frames_.habits();
    if (frame.caplen == 0) return first ? 0 : ClockPoints(frame.time, previous_time_) - kUndatedClockPoints;
    int points = frame.lengths_agree ? kAgreeingLengthsPoints : kOddLengthsPoints;
    if (!frame.lengths_agree && (frame.caplen < frame.original ? habits.slice_caplen != 0 : habits.short_originals))
      points = 1;
    if (grade == Grade::kConfirmed) points += kConfirmedPoints;
    if (grade == Grade::kPlausible) points += kPlausiblePoints;
    if (grade == Grade::kContradicts && habits.ExpectsEvidence()) points += kContradictedPoints;
    int clock = std::max(ClockPoints(frame.time, previous_time_), ClockPoints(frame.time, habits.previous_time));
    if (clock == 0 && points >= 0 && (first || chain_.records == 0)) {
      const std::optional<Frame> next = frames_.At(frame.end);
      if (next && next->legal) clock = ClockPoints(frame.time, next->time);
      if (!IsThisEra(frame.time)) clock = std::min(clock, kUndatedClockPoints);
    }
    if (first && clock == 0 && habits.previous_time && grade != Grade::kConfirmed) return points + kStrayClockPoints;
    return points + clock;
  }

  bool Add(const Frame& frame, bool first) {
    const Grade grade = frame.is_packet && frame.caplen != 0 ? frames_.EvidenceOf(frame).grade : Grade::kUnknown;
    const int points = frames_.framing().format == Format::kPcap ? RecordPoints(frame, grade, first)
                                                                 : BlockPoints(frames_, frame, grade);
    // A sound block carries a chain on even where it adds nothing, within reason.
    const bool carries_on =
        points > 0 || (frames_.framing().format == Format::kPcapng && chain_.records < kLongChainRecords);
    if (first ? points < kLeastFirstPoints : !carries_on) return false;
    if (first) chain_.first_points = points;
    chain_.points += points;
    chain_.last_start = frame.start;
    chain_.end = frame.end;
    ++chain_.records;
    if (frame.is_packet) Count(frame, grade);
    previous_ = frame;
    return true;
  }

  void Count(const Frame& frame, Grade grade) {
    ++chain_.packets;
    if (!chain_.time) chain_.time = frame.time;
    if (grade == Grade::kConfirmed) ++chain_.confirmed;
    if (grade == Grade::kContradicts && frames_.habits().ExpectsEvidence()) ++chain_.contradicted;
    if (previous_ && previous_->caplen != frame.caplen) ++chain_.resized;
    if (!frame.time) return;
    if (frame.lengths_agree && previous_time_ && *previous_time_ <= *frame.time &&
        AreNear(*previous_time_, *frame.time)) {
      ++chain_.ticking;
      if (*previous_time_ < *frame.time) ++chain_.advancing;
    }
    previous_time_ = frame.time;
  }

  const FrameReader& frames_;
  Chain& chain_;
  unsigned most_records_;
  std::optional<Frame> previous_;
  std::optional<Time> previous_time_;
};

}  // namespace

bool Chain::IsConvincing() const {
  return points >= kConvincingPoints || (first_points >= kSelfEvidentPoints && !file_start);
}

bool Chain::ProvesCapture(bool hinted) const {
  if (file_start) return IsConvincing();
  if (confirmed == 1 && packets == 1 && start == 0 && ending == Ending::kClean) return true;
  // A table of numbers has a few records of any kind in a long chain, so most must bear it out.
  if (ticking == 0 || (ticking + 1) * 4 < packets * 3) return confirmed >= 3 && confirmed * 2 > packets;
  if (confirmed >= 2 && confirmed * 2 >= packets) return true;
  if (ticking >= 2 && (hinted || IsThisEra(time) || first_points == kPacketBlockPoints)) return true;
  return advancing >= kLongChainRecords - 1 && advancing * 2 > packets && resized >= kLongChainRecords / 4;
}

uint64_t CarrierBytes(const Habits& habits) {
  // Until packets have shown otherwise, a network card may have merged them up to IP's limit.
  constexpr uint32_t kEthernetFrameBytes = 1522;
  constexpr uint32_t kIpPacketBytes = 65'535;
  return habits.examined == 0 ? kIpPacketBytes : std::clamp(habits.largest_caplen, kEthernetFrameBytes, kIpPacketBytes);
}

std::optional<Chain> FollowChain(const FrameReader& frames, uint64_t offset, unsigned most_records) {
  Chain chain{offset, offset};
  chain.file_start = frames.FileStartAt(offset);
  if (!chain.file_start)
    return ChainFollower(frames, chain, most_records).FollowFromRecord(offset) ? std::optional(chain) : std::nullopt;
  chain.first_points = chain.points = kFileHeaderPoints;
  const Habits none;
  const bool alike = chain.file_start->framing.linktype == frames.framing().linktype;
  const FrameReader behind(frames.window(), alike ? frames.habits() : none, chain.file_start->framing);
  ChainFollower(behind, chain, most_records).FollowOn(chain.file_start->records_start);
  return chain;
}

}  // namespace pcapmend
