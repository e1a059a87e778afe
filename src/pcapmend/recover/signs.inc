// Every value of every sign: its name in a trace, and its priors among real records and among other bytes.
// After a change, compare the rates of truth_survey and tools/scoreboard.
// clang-format off

PCAPMEND_VALUE(kNone,           kStep,    "",                 0,  0)

// The time, beside that of the packet before. Tables of dated rows have short steps too.
PCAPMEND_VALUE(kSameTime,       kStep,    "same-time",        3,  8)
PCAPMEND_VALUE(kWithinSecond,   kStep,    "within-a-second",  1,  8)
PCAPMEND_VALUE(kWithinMinute,   kStep,    "within-a-minute",  3,  6)
PCAPMEND_VALUE(kJitter,         kStep,    "just-back",        5,  8)
PCAPMEND_VALUE(kHoursLater,     kStep,    "hours-later",      5,  3)
PCAPMEND_VALUE(kWeeksLater,     kStep,    "weeks-later",      7,  3)
PCAPMEND_VALUE(kBack,           kStep,    "back",             8,  3)
PCAPMEND_VALUE(kFar,            kStep,    "far",              9,  0)
PCAPMEND_VALUE(kZeroAgain,      kStep,    "zero-again",       2,  1)  // any eight zeros give it
PCAPMEND_VALUE(kFirstSecond,    kStep,    "first-second",     1,  2)  // four zeros and a larger number give it

// The time, beside the capture's clock.
PCAPMEND_VALUE(kOwnDay,         kDay,     "own-day",          0, 14)
PCAPMEND_VALUE(kOwnSeason,      kDay,     "own-season",       4,  8)
PCAPMEND_VALUE(kOwnUptime,      kDay,     "own-uptime",       0,  6)
PCAPMEND_VALUE(kOwnZero,        kDay,     "own-zero",         0,  1)
PCAPMEND_VALUE(kAnyDate,        kDay,     "any-date",         0,  8)  // these two where there is no clock yet
PCAPMEND_VALUE(kAnyUptime,      kDay,     "any-uptime",       2,  1)
PCAPMEND_VALUE(kOtherDate,      kDay,     "other-date",       3,  2)
PCAPMEND_VALUE(kOtherUptime,    kDay,     "other-uptime",     5,  1)
PCAPMEND_VALUE(kNoDate,         kDay,     "no-date",          9,  2)

// The captured length, beside the original one.
PCAPMEND_VALUE(kEqual,          kLengths, "equal",            0, 12)
PCAPMEND_VALUE(kUsualSlice,     kLengths, "usual-slice",      1, 12)
PCAPMEND_VALUE(kJustApart,      kLengths, "just-apart",       4,  9)  // only one counts a frame check sequence
PCAPMEND_VALUE(kNoOriginal,     kLengths, "no-original",      6,  4)
PCAPMEND_VALUE(kEmpty,          kLengths, "empty",            6,  4)
PCAPMEND_VALUE(kNewSlice,       kLengths, "new-slice",        5,  6)
PCAPMEND_VALUE(kShortOriginal,  kLengths, "short-original",  10,  4)
PCAPMEND_VALUE(kHugeOriginal,   kLengths, "huge-original",   13,  2)

// What the packet's own headers say.
PCAPMEND_VALUE(kIpFits,         kContent, "ip-fits",          0, 22)
PCAPMEND_VALUE(kIpMisfits,      kContent, "ip-misfits",       6, 12)  // an IP header, but of another length
PCAPMEND_VALUE(kOtherLink,      kContent, "other-link",       8, 22)  // an IP header, but under another link type
PCAPMEND_VALUE(kKnownProtocol,  kContent, "known-protocol",   2, 12)
PCAPMEND_VALUE(kLinkHeader,     kContent, "link-header",      3,  5)
PCAPMEND_VALUE(kNoLinkHeader,   kContent, "no-link-header",   3,  0)

// The packet's first bytes, which are mostly an address or a type.
PCAPMEND_VALUE(kSeenStart,      kStart,   "seen-start",       1,  8)
PCAPMEND_VALUE(kNewStart,       kStart,   "new-start",        1,  0)

// The captured length.
PCAPMEND_VALUE(kUnder16,        kSize,    "under-16",         4,  2)
PCAPMEND_VALUE(kUnder32,        kSize,    "under-32",         4,  3)
PCAPMEND_VALUE(kUnder128,       kSize,    "under-128",        2,  2)
PCAPMEND_VALUE(kUnder256,       kSize,    "under-256",        3,  3)
PCAPMEND_VALUE(kUnder2048,      kSize,    "under-2048",       2,  3)
PCAPMEND_VALUE(kUnder64K,       kSize,    "under-64k",        5,  2)
PCAPMEND_VALUE(kOver64K,        kSize,    "over-64k",         9,  3)

// How the record's end is known. A classic record that ends as it states has no value here.
PCAPMEND_VALUE(kByOriginal,     kEnding,  "by-original",      8,  0)  // the captured length is wrong
PCAPMEND_VALUE(kTrailer,        kEnding,  "trailer",          0, 18)
PCAPMEND_VALUE(kOtherBlock,     kEnding,  "other-block",      2, 12)  // with a trailer, and no packet
PCAPMEND_VALUE(kUnknownBlock,   kEnding,  "unknown-block",    6,  8)
PCAPMEND_VALUE(kOnlyTrailer,    kEnding,  "only-trailer",     7, 14)  // the leading length is wrong
PCAPMEND_VALUE(kMiscounted,     kEnding,  "miscounted",       7, 12)  // both lengths are a few bytes off
PCAPMEND_VALUE(kNoTrailer,      kEnding,  "no-trailer",       5,  6)
PCAPMEND_VALUE(kMisfit,         kEnding,  "misfit",           9,  6)  // the packet does not fit its block
PCAPMEND_VALUE(kFileHeader,     kEnding,  "file-header",      0, 40)
PCAPMEND_VALUE(kLoneHeader,     kEnding,  "lone-header",      0, 16)  // no record follows, as where a program quotes one

// A classic record's fraction of a second, or a block's interface.
PCAPMEND_VALUE(kLargeFraction,  kField,   "large-fraction",   7,  0)  // nanoseconds where microseconds belong
PCAPMEND_VALUE(kNoFraction,     kField,   "no-fraction",     12,  0)
PCAPMEND_VALUE(kNewInterface,   kField,   "new-interface",    4,  0)
PCAPMEND_VALUE(kWildInterface,  kField,   "wild-interface",  12,  0)

// clang-format on
