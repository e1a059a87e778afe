// A capture to generate and the damage to do to it. Any bytes are a recipe: each makes one choice, and zero makes the
// plainest. So a fuzzer changes one thing at a time, and setting bytes to zero reduces a recipe.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "pcapmend/base/bytes.h"

namespace pcapmend::fuzz::truth {

enum class Container : uint8_t { kPcap, kPcapng, kSimpleBlocks, kObsoleteBlocks, kWideTimeval, kKuznetzov };

enum class Link : uint8_t {
  // The packets alone tell these apart.
  kEthernet,
  kHyperV,
  kZeroAddresses,
  kVlan,
  kRaw,
  kLoopback,
  kCooked,
  kCooked2,
  kRadiotap,
  // IP after a rarer link header.
  kPpp,
  kHdlc,
  kPpi,
  // No IP.
  kOtherEthertype,
  kUsb,
  kCan,
  kTiny,
  kOpaque,
};

enum class Clock : uint8_t {
  kSteady,
  kJitter,
  kBursts,
  kSparse,
  kWholeSeconds,
  kFrozen,
  kAfter2038,
  kBoot,
  kZero,
  kSetLate
};
enum class Sizes : uint8_t { kSmall, kMixed, kEqual, kFull, kOffloaded };
enum class Payload : uint8_t { kNoise, kText, kZeros, kSmallNumbers, kOldCapture, kLiveCapture };
enum class Checksums : uint8_t { kRight, kOffloadedOneWay, kOffloaded, kZero };
enum class OriginalLength : uint8_t { kRight, kWithFcs, kFourShort, kZero };
enum class Habit : uint8_t {
  kNone,
  kPadding,
  kTrailer,
  kDuplicates,
  kEmptyRecords,
  kSmallSnaplen,
  kOptions,
  kOtherBlocks
};

// What one writer is like.
struct Style {
  Container container = Container::kPcap;
  ByteOrder order = ByteOrder::kLittle;
  uint8_t resolution = 6;   // as pcapng's if_tsresol
  std::vector<Link> links;  // one for each interface
  Clock clock = Clock::kSteady;
  Sizes sizes = Sizes::kSmall;
  Payload payload = Payload::kNoise;
  Checksums checksums = Checksums::kRight;
  OriginalLength original_length = OriginalLength::kRight;
  Habit habit = Habit::kNone;
  uint32_t slice = 0;  // 0: whole packets

  bool IsPcapng() const;
  bool operator==(const Style&) const = default;
};

// Packets in one style. The first part has a file header. A later one without is the same writer with other traffic.
struct Part {
  Style style;
  uint32_t packets = 0;
  bool has_header = true;

  bool operator==(const Part&) const = default;
};

enum class FaultKind : uint8_t {
  kNone,
  kCutEnd,
  kZeroEnd,
  kLoss,
  kZeros,
  kGarbage,
  kZeroedSector,
  kInsertedZeros,
  kInsertedGarbage,
  kInsertedText,
  kRepeat,
  kFlippedBit,
  kFlippedLength,
  kRecordHeaderGarbage,
  kTwoThreads,
  kRestart,
  kScattered,
  // These hit a file header or an interface.
  kLeadingText,
  kBadMagic,
  kHeaderInOtherOrder,
  kHeaderLost,
  kHeaderZeroed,
  kStartLost,
  kInterfaceOverwritten,
};

struct Fault {
  FaultKind kind = FaultKind::kNone;
  std::string_view name;
  uint8_t place = 0;   // which packet, in 256ths of the capture
  uint8_t within = 0;  // where in its record
  uint32_t size = 0;

  bool operator==(const Fault&) const = default;
};

struct Recipe {
  uint64_t seed = 0;
  std::vector<Part> parts;
  std::vector<Fault> faults;
  std::string words;  // the choices about the capture that are not the plainest

  bool operator==(const Recipe&) const = default;
};

// Further bytes are ignored, and missing ones count as zero.
inline constexpr size_t kRecipeBytes = 56;

// Which captures a recipe can describe. The faults are the same for both.
enum class Scope : uint8_t {
  kOrdinary,  // IP under a common link header, with a running clock and true lengths, as tcpdump and dumpcap write it
  kAll,       // also captures that give recovery little evidence, or misleading evidence
};

Recipe ReadRecipe(Bytes bytes, Scope scope);

// The same random bytes for the same number.
Buffer NumberedRecipe(uint64_t number);

// An x, then the recipe in hexadecimal, without its trailing zeros.
std::string NameOf(Bytes recipe);

// Takes such a name, or a number.
Buffer RecipeNamed(const std::string& name);

}  // namespace pcapmend::fuzz::truth
