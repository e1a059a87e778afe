#include "fuzz/truth/recipe.h"

#include <array>
#include <initializer_list>

#include "fuzz/mutator/random.h"

namespace pcapmend::fuzz::truth {
namespace {

template <typename Value>
struct Choice {
  Value value;
  std::string_view words;
  Scope scope = Scope::kOrdinary;  // the narrowest that has it
};

constexpr Scope kOdd = Scope::kAll;

class Chooser {
 public:
  Chooser(Bytes bytes, Scope scope) : reader_(bytes, ByteOrder::kLittle), scope_(scope) {}

  uint8_t Byte() { return reader_.U8(at_++); }

  // The first choice for `plain_percent` of all bytes, and any other for the rest, if it is in scope.
  template <typename Value>
  Choice<Value> Draw(unsigned plain_percent, std::initializer_list<Choice<Value>> choices) {
    const uint8_t byte = Byte();
    if (byte * 100U < plain_percent * 256) return *choices.begin();
    const Choice<Value> choice = std::span(choices)[1 + byte % (choices.size() - 1)];
    return choice.scope <= scope_ ? choice : *choices.begin();
  }

  // The same, and the choice is put into words.
  template <typename Value>
  Value Choose(unsigned plain_percent, std::initializer_list<Choice<Value>> choices) {
    const Choice<Value> choice = Draw(plain_percent, choices);
    Say(choice.words);
    return choice.value;
  }

  void Say(std::string_view words) {
    if (words.empty()) return;
    words_.append(words_.empty() ? "" : ", ").append(words);
  }

  const std::string& words() const { return words_; }

 private:
  ByteReader reader_;
  Scope scope_;
  size_t at_ = 0;
  std::string words_;
};

Link ChooseLink(Chooser& chooser) {
  using enum Link;
  return chooser.Choose<Link>(35, {{kEthernet, ""},
                                   {kHyperV, "Hyper-V addresses"},
                                   {kZeroAddresses, "zero addresses"},
                                   {kVlan, "VLAN"},
                                   {kRaw, "raw IP"},
                                   {kLoopback, "loopback"},
                                   {kCooked, "cooked"},
                                   {kCooked2, "cooked v2"},
                                   {kRadiotap, "radiotap"},
                                   {kPpp, "PPP", kOdd},
                                   {kHdlc, "HDLC", kOdd},
                                   {kPpi, "PPI", kOdd},
                                   {kOtherEthertype, "unknown ethertype", kOdd},
                                   {kUsb, "USB", kOdd},
                                   {kCan, "CAN", kOdd},
                                   {kTiny, "802.15.4", kOdd},
                                   {kOpaque, "opaque link", kOdd}});
}

void ChooseHeader(Chooser& chooser, Style& style) {
  using enum Container;
  style.container = chooser.Choose<Container>(55, {{kPcap, "pcap"},
                                                   {kPcapng, "pcapng"},
                                                   {kPcapng, "pcapng"},
                                                   {kPcapng, "pcapng"},
                                                   {kPcapng, "pcapng"},
                                                   {kPcapng, "pcapng"},
                                                   {kPcapng, "pcapng"},
                                                   {kPcapng, "pcapng"},
                                                   {kPcapng, "pcapng"},
                                                   {kSimpleBlocks, "pcapng of simple blocks", kOdd},
                                                   {kObsoleteBlocks, "pcapng of obsolete blocks", kOdd},
                                                   {kWideTimeval, "pcap with wide times", kOdd},
                                                   {kKuznetzov, "Kuznetzov's pcap", kOdd}});
  style.order = chooser.Choose<ByteOrder>(75, {{ByteOrder::kLittle, ""}, {ByteOrder::kBig, "big-endian"}});
  if (style.IsPcapng()) {
    style.resolution = chooser.Choose<uint8_t>(
        65,
        {{6, ""}, {9, "nanoseconds"}, {9, "nanoseconds"}, {3, "milliseconds", kOdd}, {0x94, "ticks of 2^-20", kOdd}});
  } else {
    const Choice<uint8_t> unit = chooser.Draw<uint8_t>(75, {{6, ""}, {9, "nanoseconds"}});
    if (style.container == kPcap) {
      style.resolution = unit.value;
      chooser.Say(unit.words);
    }
  }
  style.links = {ChooseLink(chooser)};
}

void ChooseInterfaces(Chooser& chooser, Style& style) {
  const Choice<size_t> count = chooser.Draw<size_t>(65, {{1, ""}, {2, "two interfaces"}, {3, "three interfaces"}});
  const bool possible = style.container == Container::kPcapng;
  if (possible) chooser.Say(count.words);
  for (size_t index = 1; index < 3; ++index) {
    if (possible && index < count.value) {
      style.links.push_back(ChooseLink(chooser));
    } else {
      chooser.Byte();
    }
  }
}

void ChooseTraffic(Chooser& chooser, Style& style) {
  style.clock = chooser.Choose<Clock>(50, {{Clock::kSteady, ""},
                                           {Clock::kJitter, "clock steps back"},
                                           {Clock::kBursts, "bursts"},
                                           {Clock::kSparse, "days between packets", kOdd},
                                           {Clock::kWholeSeconds, "whole seconds"},
                                           {Clock::kFrozen, "frozen clock", kOdd},
                                           {Clock::kAfter2038, "after 2038"},
                                           {Clock::kBoot, "clock from 1970", kOdd},
                                           {Clock::kZero, "time zero", kOdd},
                                           {Clock::kSetLate, "clock is set late", kOdd}});
  style.sizes = chooser.Choose<Sizes>(50, {{Sizes::kSmall, ""},
                                           {Sizes::kMixed, "mixed sizes"},
                                           {Sizes::kMixed, "mixed sizes"},
                                           {Sizes::kEqual, "equal sizes"},
                                           {Sizes::kFull, "full frames"},
                                           {Sizes::kOffloaded, "some frames up to 64 KiB"}});
  style.payload = chooser.Choose<Payload>(60, {{Payload::kNoise, ""},
                                               {Payload::kText, "text payload"},
                                               {Payload::kZeros, "zero payload"},
                                               {Payload::kSmallNumbers, "payload of small numbers", kOdd},
                                               {Payload::kOldCapture, "carries an old capture", kOdd},
                                               {Payload::kLiveCapture, "carries a live capture", kOdd}});
  style.checksums = chooser.Choose<Checksums>(65, {{Checksums::kRight, ""},
                                                   {Checksums::kOffloadedOneWay, "checksums offloaded one way"},
                                                   {Checksums::kOffloaded, "checksums offloaded"},
                                                   {Checksums::kZero, "zero checksums"}});
  style.slice = chooser.Choose<uint32_t>(75, {{0, ""},
                                              {20, "sliced to 20", kOdd},
                                              {54, "sliced to 54"},
                                              {68, "sliced to 68"},
                                              {96, "sliced to 96"},
                                              {256, "sliced to 256"}});
}

void ChooseHabits(Chooser& chooser, Style& style) {
  style.original_length =
      chooser.Choose<OriginalLength>(85, {{OriginalLength::kRight, ""},
                                          {OriginalLength::kWithFcs, "original lengths 4 more", kOdd},
                                          {OriginalLength::kFourShort, "original lengths 4 short", kOdd},
                                          {OriginalLength::kZero, "original lengths 0", kOdd}});
  style.habit = chooser.Choose<Habit>(55, {{Habit::kNone, ""},
                                           {Habit::kPadding, "padded to 60"},
                                           {Habit::kTrailer, "FCS captured"},
                                           {Habit::kDuplicates, "duplicates"},
                                           {Habit::kEmptyRecords, "empty records", kOdd},
                                           {Habit::kSmallSnaplen, "snaplen too small"},
                                           {Habit::kOptions, "options"},
                                           {Habit::kOtherBlocks, "other blocks"}});
}

// Most captures are small, so that a campaign tries many. One in 32 has thousands of packets.
uint32_t ChooseCount(Chooser& chooser) {
  const uint32_t byte = chooser.Byte();
  uint32_t count = 8 + byte / 2;
  if (byte >= 208) count = 120 + (byte - 208) * 16;
  if (byte >= 248) count = 1000 + (byte - 248) * 700;
  chooser.Say(std::to_string(count) + " packets");
  return count;
}

void ChooseSecondPart(Chooser& chooser, Recipe& recipe) {
  enum Sequel { kNothing, kOtherTraffic, kSameWriter, kOtherWriter };
  const auto sequel = chooser.Choose<Sequel>(70, {{kNothing, ""},
                                                  {kOtherTraffic, "THEN other traffic", kOdd},
                                                  {kSameWriter, "THEN a second header"},
                                                  {kOtherWriter, "THEN another capture", kOdd}});
  if (sequel == kNothing) return;
  Part part = {recipe.parts.front().style, ChooseCount(chooser), sequel != kOtherTraffic};
  if (sequel != kSameWriter) ChooseTraffic(chooser, part.style);
  if (sequel == kOtherWriter) {
    part.style.resolution = 6;
    ChooseHeader(chooser, part.style);
  }
  recipe.parts.push_back(part);
}

Fault ChooseFault(Chooser& chooser, unsigned absent_percent) {
  using enum FaultKind;
  constexpr auto kSizes = std::to_array<uint32_t>(
      {4, 1, 2, 3, 4, 8, 12, 16, 17, 20, 32, 40, 100, 200, 512, 700, 1000, 4096, 4096, 20'000, 300'000});
  const Choice<FaultKind> kind =
      chooser.Draw<FaultKind>(absent_percent, {{kNone, ""},
                                               {kCutEnd, "cut-end"},
                                               {kZeroEnd, "zero-end"},
                                               {kLoss, "loss"},
                                               {kLoss, "loss"},
                                               {kLoss, "loss"},
                                               {kZeros, "zeros"},
                                               {kGarbage, "garbage"},
                                               {kZeroedSector, "zeroed-sector"},
                                               {kInsertedZeros, "inserted-zeros"},
                                               {kInsertedGarbage, "inserted-garbage"},
                                               {kInsertedText, "inserted-text"},
                                               {kRepeat, "repeat"},
                                               {kFlippedBit, "flipped-bit"},
                                               {kFlippedLength, "flipped-length"},
                                               {kRecordHeaderGarbage, "record-header-garbage"},
                                               {kTwoThreads, "two-threads"},
                                               {kRestart, "restart"},
                                               {kScattered, "scattered"},
                                               {kLeadingText, "leading-text"},
                                               {kBadMagic, "bad-magic"},
                                               {kHeaderInOtherOrder, "header-in-other-order"},
                                               {kHeaderLost, "header-lost"},
                                               {kHeaderZeroed, "header-zeroed"},
                                               {kStartLost, "start-lost"},
                                               {kInterfaceOverwritten, "interface-overwritten"}});
  return {kind.value, kind.words, chooser.Byte(), chooser.Byte(), kSizes[chooser.Byte() % kSizes.size()]};
}

}  // namespace

bool Style::IsPcapng() const {
  using enum Container;
  return container == kPcapng || container == kSimpleBlocks || container == kObsoleteBlocks;
}

Buffer NumberedRecipe(uint64_t number) { return Random(Random(number).Next()).Noise(kRecipeBytes); }

Recipe ReadRecipe(Bytes bytes, Scope scope) {
  Chooser chooser(Slice(bytes, 0, kRecipeBytes), scope);
  Recipe recipe;
  for (const unsigned absent_percent : {3U, 55U, 75U, 85U, 92U}) {
    const Fault fault = ChooseFault(chooser, absent_percent);
    if (fault.kind != FaultKind::kNone) recipe.faults.push_back(fault);
  }
  for (int i = 0; i < 4; ++i) recipe.seed = recipe.seed << 8 | chooser.Byte();
  Part first;
  ChooseHeader(chooser, first.style);
  ChooseInterfaces(chooser, first.style);
  ChooseTraffic(chooser, first.style);
  ChooseHabits(chooser, first.style);
  first.packets = ChooseCount(chooser);
  recipe.parts = {first};
  ChooseSecondPart(chooser, recipe);
  recipe.words = chooser.words();
  return recipe;
}

std::string NameOf(Bytes recipe) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string name = "x";
  for (const uint8_t byte : recipe.first(recipe.size() - TrailingZeros(recipe))) {
    name += {kDigits[byte >> 4], kDigits[byte & 15]};
  }
  return name;
}

Buffer RecipeNamed(const std::string& name) {
  if (!name.starts_with('x')) return NumberedRecipe(std::stoull(name));
  Buffer recipe;
  for (size_t at = 1; at < name.size(); at += 2) {
    recipe.push_back(static_cast<uint8_t>(std::stoul(name.substr(at, 2), nullptr, 16)));
  }
  return recipe;
}

}  // namespace pcapmend::fuzz::truth
