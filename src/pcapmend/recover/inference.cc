#include "pcapmend/recover/inference.h"

#include <array>

#include "pcapmend/recover/search.h"

namespace pcapmend {
namespace {

using Grade = Evidence::Grade;

// Enough records to outvote a few odd packets, within a window that memory allows.
constexpr unsigned kSampleRecords = 64;
constexpr uint64_t kSampleBytes = kMiB;

// What a search for another dialect costs for each byte, of the budget. A real file needs one.
constexpr uint64_t kSearchCost = 8;

struct Votes {
  unsigned confirmed = 0;
  unsigned recognised = 0;

  friend auto operator<=>(const Votes&, const Votes&) = default;
};

struct Sample {
  unsigned packets = 0;
  std::array<Votes, kRecognisableLinktypes.size()> votes;
  unsigned nanosecond_fractions = 0;
  std::optional<uint8_t> resolution;
};

void AddPacket(const Frame& frame, Bytes data, Sample& sample) {
  ++sample.packets;
  sample.nanosecond_fractions += frame.ticks >= kMicrosPerSecond ? 1 : 0;
  if (!sample.resolution) sample.resolution = ResolutionOf(frame.ticks);
  for (size_t i = 0; i < sample.votes.size(); ++i) {
    const Grade grade = Examine(kRecognisableLinktypes[i], data, frame.original).grade;
    sample.votes[i].confirmed += grade == Grade::kConfirmed ? 1 : 0;
    sample.votes[i].recognised += grade >= Grade::kPlausible ? 1 : 0;
  }
}

Sample TakeSample(const FrameReader& frames, uint64_t offset, uint32_t id) {
  Sample sample;
  uint64_t at = offset;
  for (unsigned records = 0; records < kSampleRecords && at - offset < kSampleBytes; ++records) {
    const std::optional<Frame> frame = frames.At(at);
    if (!frame || !(frame->legal || at == offset)) break;
    if (frame->is_packet && frame->interface == id && frame->caplen != 0) {
      AddPacket(*frame, frames.window().Peek(frame->data_start, std::min<size_t>(frame->caplen, kExaminedBytes)),
                sample);
    }
    if (!frame->legal) break;
    at = frame->end;
  }
  return sample;
}

// A link type wins if it recognises most packets and confirms one, or recognises nearly all of several.
bool InferLinktype(const Sample& sample, InferredInterface& inferred) {
  const auto standing = [&](const Votes& votes) {
    const bool wins = votes.confirmed != 0 ? votes.recognised * 2 >= sample.packets
                                           : sample.packets >= 4 && votes.recognised * 8 >= sample.packets * 7;
    return wins ? votes : Votes{};
  };
  const auto* best = std::max_element(sample.votes.begin(), sample.votes.end(),
                                      [&](const Votes& a, const Votes& b) { return standing(a) < standing(b); });
  if (standing(*best).recognised == 0) return false;
  inferred.interface.linktype = kRecognisableLinktypes[static_cast<size_t>(best - sample.votes.begin())];
  inferred.linktype_evidence = Substitute("{} of {} packets have its link header, and lengths or checksums confirm {}",
                                          {best->recognised, sample.packets, best->confirmed});
  return true;
}

void InferUnit(const Sample& sample, Format format, InferredInterface& inferred) {
  if (format == Format::kPcap) {
    if (sample.nanosecond_fractions != 0) inferred.interface.resolution = kNanoseconds;
    inferred.unit_evidence =
        Substitute("{} of {} fractions are over 999999", {sample.nanosecond_fractions, sample.packets});
  } else if (sample.resolution) {
    inferred.interface.resolution = *sample.resolution;
    inferred.unit_evidence = "in this unit alone the timestamps lie between 1990 and 2100";
  } else {
    inferred.unit_evidence = "assumed: the timestamps are dates in no unit";
  }
}

// Two points for each record that a dialect reads as sound, and more for its evidence.
struct Reading {
  unsigned records = 0;
  unsigned points = 0;
  bool clean = false;  // it ends with the input
};

Reading ReadAs(const FrameReader& frames, uint64_t at) {
  constexpr unsigned kRecords = 8;
  Reading reading;
  while (reading.records < kRecords && !(reading.clean = frames.window().EndsAt(at))) {
    const std::optional<Frame> frame = frames.At(at);
    if (!frame || !frame->legal || frame->caplen == 0) break;
    ++reading.records;
    reading.points += (frame->lengths_agree ? 2U : 1U) + (frame->time && IsDated(*frame->time) ? 1U : 0U) +
                      (frames.EvidenceOf(*frame).grade == Grade::kConfirmed ? 2U : 0U);
    at = frame->end;
  }
  return reading;
}

// The first records may be damaged, so where they break off, the chain behind them speaks too.
Reading BestReading(const FrameReader& frames, uint64_t offset, WorkBudget& budget) {
  const Reading first = ReadAs(frames, offset);
  if (first.records > 2 || first.clean || !budget.Covers(offset)) return first;
  Reading best = first;
  uint64_t from = offset + 1;
  for (unsigned chains = 0; chains < 3; ++chains) {
    const std::optional<Chain> chain = Search(frames, budget, {}).Find(from, offset + kSearchStepBytes).chain;
    budget.Spend(((chain ? chain->start : offset + kSearchStepBytes) - from) * kSearchCost);
    if (!chain || chain->file_start) break;
    const Reading later = ReadAs(frames, chain->start);
    if (later.records > 2 && later.points > best.points) best = later;
    from = chain->start + 1;
  }
  return best;
}

}  // namespace

void InferredInterface::ReportUnit(Log& log) const {
  const uint8_t resolution = interface.resolution;
  const std::string unit = resolution == kMicroseconds ? "microseconds"
                           : resolution == kNanoseconds
                               ? "nanoseconds"
                               : Substitute("1/{} s", {TicksPerSecond(resolution).value_or(0)});
  log.Infer("time-unit", unit, unit_evidence);
}

void InferredInterface::ReportTo(Log& log, uint64_t offset) const {
  ReportUnit(log);
  if (!linktype_evidence.empty()) log.Infer("linktype", LinktypeName(interface.linktype), linktype_evidence);
  if (!settled) log.Add(Code::kLinktypeUnsettled, Kept(offset, 0), "{}", {linktype_evidence});
}

InferredInterface InferInterface(const FrameReader& frames, uint64_t offset, uint32_t id, const Settings& settings) {
  const Framing& framing = frames.framing();
  const Sample sample = TakeSample(frames, offset, id);
  const Link* first = framing.interfaces != nullptr ? framing.interfaces->Find(0) : nullptr;
  InferredInterface inferred;
  Interface& interface = inferred.interface;
  if (first != nullptr) interface = first->interface;
  InferUnit(sample, framing.format, inferred);
  if (sample.resolution) interface.offset_seconds = 0;
  if (!settings.like.empty()) {
    const Interface& sibling = settings.like[id < settings.like.size() ? id : 0];
    // A classic record cannot have the unit of a pcapng sibling, nor microseconds beyond a second.
    const uint8_t own = interface.resolution;
    interface = sibling;
    inferred.linktype_evidence = "taken from the sibling";
    if (framing.format == Format::kPcap) interface.offset_seconds = 0;
    if (framing.format == Format::kPcap && sibling.resolution != kNanoseconds) interface.resolution = own;
    if (interface.resolution == sibling.resolution) inferred.unit_evidence = inferred.linktype_evidence;
  } else if (!settings.linktype && !InferLinktype(sample, inferred)) {
    inferred.settled = first != nullptr;
    if (first == nullptr) interface.linktype = kLinkUser0;
    inferred.linktype_evidence = first != nullptr ? "assumed: it is that of the first interface"
                                                  : Substitute("no known link header in {} packets", {sample.packets});
  }
  if (settings.linktype) {
    interface.linktype = *settings.linktype;
    inferred.linktype_evidence.clear();
  }
  interface.order = framing.layout.order;
  if (interface.snaplen == 0 && first == nullptr) interface.snaplen = MaxCaplen(interface.linktype);
  return inferred;
}

std::optional<pcap::Dialect> InferDialect(const FrameReader& frames, uint64_t offset, WorkBudget& budget) {
  using enum pcap::Dialect;
  Framing framing = frames.framing();
  const pcap::Dialect stated = framing.layout.dialect;
  Reading best = BestReading(frames, offset, budget);
  std::optional<pcap::Dialect> dialect;
  for (const pcap::Dialect other : {kSuse, kWideTimeval, kRedHat, kNokia}) {
    if (stated != (other == kSuse ? kKuznetzov : kStandard)) continue;
    framing.layout.dialect = other;
    const Reading reading = BestReading(frames.With(framing), offset, budget);
    // Damage in the first record can shift the second header as a dialect does, but not the third as well.
    const bool cut = reading.records == 2 && !frames.window().Reaches(offset + 2 * kKiB);
    if ((reading.records >= 3 || reading.clean || cut || (best.records == 0 && other == kWideTimeval)) &&
        reading.points > best.points) {
      best = reading;
      dialect = other;
    }
  }
  return dialect;
}

}  // namespace pcapmend
