#include "pcapmend/recover/head.h"

#include "pcapmend/recover/blemish.h"
#include "pcapmend/recover/clock.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

// Where bytes of a time are lost, the header seems to start in the end of the intact record before it.
bool SharesTimeWithHeld(const SearchContext& context, const Chain& chain) {
  const HeldRecord* held = context.HeldAround(chain);
  return held != nullptr && chain.start + kTimeBytes >= held->record.end;
}

// Whether the first packet's time is next to neither of its neighbours', although the packets after it come fast.
bool HasLoneTime(const Chain& chain, Time before) {
  const Time time = chain.time.value_or(Time{});
  if (!chain.second_time) return false;
  if (AreClose(before, time) || AreClose(time, *chain.second_time)) return false;
  return chain.close * 4 >= (chain.packets - std::min(chain.packets, 2U)) * 3;
}

// Without a next record, nothing bears out a new time.
Head JudgeOnlyPacket(const SearchContext& context, const Chain& chain, Time time, Time before) {
  if (AreNear(before, time)) return Head::kSound;
  return SharesTimeWithHeld(context, chain) ? Head::kFalse : Head::kDoubtful;
}

// Either record may have lost the bytes that they share. A wrong checksum shows that it was the held one.
bool MayHaveLostTimeBytes(const SearchContext& context, const Chain& chain) {
  if (!context.held || !SharesTimeWithHeld(context, chain)) return false;
  return context.reader.ChecksumOf(context.held->record) != Checksum::kBad;
}

}  // namespace

Head JudgeHead(const SearchContext& context, const Chain& chain) {
  if (chain.file_header || !chain.time) return Head::kSound;
  const Time next = chain.second_time.value_or(*chain.time);
  if (!context.clock) {
    const bool others_are_near = (chain.regular - chain.pauses) * 2 >= chain.packets - 1;
    const bool is_odd_one_out = !AreNear(*chain.time, next) && others_are_near;
    return is_odd_one_out ? Head::kDoubtful : Head::kSound;
  }
  const bool has_lone_time = HasLoneTime(chain, *context.clock);
  if (CarriesOn(*context.clock, *chain.time, context.profile()) && CarriesOn(*chain.time, next, context.profile())) {
    return has_lone_time && MayHaveLostTimeBytes(context, chain) ? Head::kDoubtful : Head::kSound;
  }
  if (!chain.second_time) return JudgeOnlyPacket(context, chain, *chain.time, *context.clock);
  // Where the next record is out of order too, it is the clock that has moved, or a stretch is repeated.
  if (!CarriesOn(*context.clock, next, context.profile())) {
    const bool is_torn = has_lone_time && AreNear(*context.clock, next);
    return IsNearOrPause(*chain.time, next) && !is_torn ? Head::kSound : Head::kDoubtful;
  }
  const bool is_out_of_line = IsOutOfLine(*context.clock, *chain.time, next, context.profile());
  return is_out_of_line && SharesTimeWithHeld(context, chain) ? Head::kFalse : Head::kDoubtful;
}

}  // namespace pcapmend
