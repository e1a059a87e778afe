// How one packet's time may follow another's.
#pragma once

#include "pcapmend/parse/profile.h"

namespace pcapmend {

// Whether `to` may follow `from`: near it, and not further back than this capture's packets are out of order.
bool IsInOrder(Time from, Time to, const Profile& profile);

// Whether two times are closer than a changed byte of the seconds would leave them.
bool AreClose(Time a, Time b);

// Whether the two times could be neighbours in a capture of which nothing else is known.
bool IsNearOrPause(Time from, Time to);

// Whether a clock that runs on may show `to` next after `from`: it is in order, or follows a pause.
bool CarriesOn(Time from, Time to, const Profile& profile);

// The score of a step of the clock, in the points of thresholds.h.
int ClockPoints(Time from, Time to, const Profile& profile);

}  // namespace pcapmend
