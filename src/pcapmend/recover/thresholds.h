// Every number that recovery decides by, with its reason.
//
// Evidence is counted in points. A point stands for about one bit: a sign that other bytes show by chance once in a
// thousand tries is worth 10. "Other bytes" are payloads and shifted headers, which are far from random, so no sign
// gets what it would against noise. After a change, run tools/scoreboard and the truth target.
#pragma once

#include <array>
#include <cstdint>

#include "pcapmend/format/capture.h"
#include "pcapmend/format/settings.h"

namespace pcapmend {

// --- The clock ---

struct ClockStep {
  int64_t most_nanos;
  int dated_points;
  int undated_points;  // small numbers are common in payloads, so a clock near 1970 says less
};

inline constexpr std::array<ClockStep, 3> kClockSteps = {{{int64_t{1} * kNanosPerSecond, 20, 10},
                                                          {int64_t{60} * kNanosPerSecond, 16, 4},
                                                          {(kSecondsPerDay + 1) * kNanosPerSecond, 10, 0}}};
inline constexpr int kZeroTimePoints = 6;       // on a device without a clock; any eight zeros give it
inline constexpr int kJumpPoints = -8;          // over a day, in a capture that does not jump
inline constexpr int kPausePoints = 6;          // over a day forward, as under a filter for rare packets
inline constexpr int kStepBackPoints = -6;      // further than this capture has stepped back so far
inline constexpr int kOddFractionPoints = -12;  // a second or more, in a capture that has no such fractions

// Packets from several queues arrive out of order by about this much, even where none has yet.
inline constexpr int64_t kLeastJitterNanos = 1'000'000;

// --- The lengths ---

inline constexpr int kAgreeingLengthsPoints = 10;  // equal, or sliced as the others are
inline constexpr int kWritersRulePoints = 8;       // a few bytes apart, as in the first record
inline constexpr int kUsualSizePoints = 4;         // between the smallest packet so far and the largest
inline constexpr int kUsualOddityPoints = 3;       // the lengths disagree as this writer's often do
inline constexpr int kFirstSlicePoints = 2;        // sliced, before anything is known about slicing
inline constexpr int kNewSlicePoints = -4;         // sliced, unlike the others
inline constexpr int kShortOriginalPoints = -8;
inline constexpr int kHugeOriginalPoints = -10;  // four bytes of a packet, read as a length

// --- The packet ---

inline constexpr int kConfirmedPacketPoints = 12;
inline constexpr int kPlausiblePacketPoints = 4;
inline constexpr int kContradictedPacketPoints = -10;  // only where the other packets have link headers

// --- A pcapng block ---

inline constexpr int kSoundBlockPoints = 16;  // the same length at both ends
inline constexpr int kFittingPacketPoints = 8;
inline constexpr int kFittingListsPoints = 4;  // less, since tables of small numbers hold such blocks
inline constexpr int kOddPaddingPoints = -2;   // some writers leave bytes there, and a block read out of step has them
inline constexpr int kUnknownTypePoints = -8;
inline constexpr int kMisfitPoints = -16;  // the content does not fit the block

// --- A chain of records ---

inline constexpr int kFileHeaderPoints = 16;  // programs and documents quote one, so records must follow
inline constexpr int kCleanEndPoints = 16;    // the last length leads exactly to the end, or to a file header
inline constexpr int kCutEndPoints = 12;      // only for a chain that a trusted length leads to
inline constexpr int kLinkPoints = 1;         // the least that a record adds to such a chain

inline constexpr int kCrediblePoints = 6;     // a header where one is expected, although no record follows it
inline constexpr int kLeastHeadPoints = 12;   // a false record that lands on a true one inherits its chain
inline constexpr int kLedToPoints = 16;       // a chain at the one offset that a length names
inline constexpr int kConvincingPoints = 24;  // a chain at any of the offsets that a search tries
inline constexpr int kSurePoints = 48;        // more evidence changes no decision

// --- Explanations: how much less likely each is than an odd but undamaged record ---

inline constexpr int kRepeatCost = 6;    // it is proved by equal bytes
inline constexpr int kStepBackCost = 7;  // time steps back after the record, which only a repeat may take for damage
inline constexpr int kOtherLengthCost = 8;
inline constexpr int kBrokenRuleCost = 12;  // the record is taken as stated although it breaks a rule
inline constexpr int kSwappedCost = 14;     // it accounts for every byte
inline constexpr int kAstrayCost = 15;      // odd records follow and break off, but may be real ones before a fault
inline constexpr int kLostBytesCost = 16;

// A record that scores no more has at least two oddities, and may be another framing's.
inline constexpr int kFitsNothingPoints = -17;

// The first record of a rival chain must beat the record that a stated length leads to by this much.
inline constexpr int kRivalMarginPoints = 12;

// Of two chains over the same bytes, the later one wins if its records score this much better on average.
inline constexpr int kRivalMeanMarginPoints = 6;

// No misreading has a close date and agreeing lengths, so no rival is looked for under such a chain.
inline constexpr int kUnrivalledMeanPoints = 30;

// --- Damage in a header whose length still leads on ---

// A changed byte of the seconds moves a time by nearly a second at least. Real packets are seldom so far out of order.
inline constexpr int64_t kLeastFalseTimeNanos = 900'000'000;

// An oddity that does not come again within so many records is taken for damage, in a capture that has other damage.
inline constexpr unsigned kHabitRecords = 64;

// --- Records inside a payload ---

// A chain that outlasts the largest packet is no payload. That is at least an Ethernet frame, and at most an IP packet.
inline constexpr uint32_t kLeastCarrierBytes = 1522;
inline constexpr uint32_t kMostCarrierBytes = 65'535;

// So many chains after a short one, and so many records of each, are searched for records inside them.
inline constexpr unsigned kNeighbourRecords = 4;
inline constexpr unsigned kCarrierRecords = 8;

// So many packets in a row seldom bear themselves out, or end just with the input, by chance.
inline constexpr unsigned kTellingPackets = 4;

// Two programs that write one file start at about the same time. Anything older is from another capture.
inline constexpr int64_t kWritersApartNanos = int64_t{10} * kNanosPerSecond;

// --- Calling an input a capture, without a file header ---

inline constexpr unsigned kProvingConfirmedPackets = 2;
inline constexpr unsigned kProvingWholeFileRecords = 3;  // from the first byte to the last, or named by the caller
inline constexpr unsigned kProvingDatedRecords = 8;      // a table of dated rows has shorter chains by chance
inline constexpr unsigned kProvingUndatedRecords = 16;   // with a running clock
inline constexpr unsigned kProvingSizeChanges = 4;       // among those: the rows of a table have one size

// So long a chain that proves nothing is a table. A shorter one may have stepped over real records.
inline constexpr unsigned kLongTableRecords = 256;

// --- Inferring a header ---

// The same record starts this far off in another framing: 3 bytes in the other byte order, 8 with 64-bit times, and 12
// where the fields of a block are read as a classic header.
inline constexpr uint64_t kOutOfStepBytes = 12;

// Enough packets to outvote a few odd ones.
inline constexpr unsigned kSamplePackets = 64;

// Another layout must give this many records that lead to each other, unless the input ends first: damage in the first
// record can shift the second header as a dialect does, but not the third as well.
inline constexpr unsigned kLayoutRecords = 2;

// Records that break off more often than once in so many may be those of a capture in the payloads.
inline constexpr unsigned kUnbrokenRecords = 32;

// Sums of points over many records differ by chance, by up to about one part in so many.
inline constexpr int kChanceShare = 8;

// A writer that forgets to carry its microseconds stays within a few seconds.
inline constexpr uint32_t kLeastNanosecondFraction = 4 * kMicrosPerSecond;

// Nanoseconds that show only after so many records are corrected in the output, which a stream does not allow.
inline constexpr unsigned kTimeUnitRecords = 512;

// Once fractions under a million were seen in so many different seconds, they are microseconds.
inline constexpr unsigned kMicrosecondProofSeconds = 3;

// A plain Section Header Block and one description fit in this. The headers before a packet's payload do not.
inline constexpr uint64_t kLostHeaderBytes = 60;

// Most sections describe no more interfaces.
inline constexpr unsigned kUsualInterfaces = 8;

// So many interface descriptions in a row are looked for in one gap. A page holds about as many of dumpcap's.
inline constexpr unsigned kMostLostInterfaces = 64;

// --- Sizes of things ---

// A classic record starts with its time.
inline constexpr uint64_t kTimeBytes = 8;

// Writers that miscount a block's length are off by a field or three.
inline constexpr uint64_t kMiscountBytes = 16;

// The options of a packet are seldom longer, so a lost trailer is looked for no further.
inline constexpr uint64_t kUsualOptionsBytes = kKiB;

// From so many bytes on, a packet shows its link header.
inline constexpr size_t kTellingBytes = 32;

// So many equal bytes show a repeat that is longer than the window's history, or has other damage in it.
inline constexpr size_t kRepeatShownBytes = 256;

// Payloads seldom end in so many zeros, and no disk loses fewer.
inline constexpr size_t kHoleZeros = 48;

// So many zeros can stand for a whole inner packet, whose own checksums made it add up to zero as well.
inline constexpr size_t kInnerPacketBytes = 20;

// --- Limits on memory and work ---

// No walk goes further. The window holds all of it.
inline constexpr uint64_t kLookAheadBytes = kMiB;

// A longer record is only read where the structure leads to it.
inline constexpr uint64_t kLongestGuessBytes = 2 * kMiB;

// One step of a search covers this much, so that the window never holds a long gap. Fuzzers get a short one.
inline constexpr uint64_t kShortSearchStepBytes = 512;
inline uint64_t SearchStepBytes(const Settings& settings) {
  return settings.small_limits ? kShortSearchStepBytes : 64 * kKiB;
}

// What weighing one record costs, in bytes of the work budget.
inline constexpr uint64_t kRecordCostBytes = 32;

// Without budget, a chain is followed only this far.
inline constexpr unsigned kHastyChainRecords = 4;

// And the search for a capture's start passes over so many bytes after each false candidate.
inline constexpr size_t kHastySkipBytes = 128;

}  // namespace pcapmend
