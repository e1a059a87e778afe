// The guarantees, on captures and damage drawn from fixed seeds.
#include <gtest/gtest.h>

#include <filesystem>

#include "cases/cases.h"
#include "fuzz/guarantees.h"
#include "support/run.h"

namespace pcapmend::test {
namespace {

constexpr uint64_t kSeeds = 300;

Capture DrawCapture(Random& random) {
  constexpr std::array<uint16_t, 8> kLinktypes = {kLinkNull,      kLinkEthernet,  kLinkRaw,      kLinkLinuxSll,
                                                  kLinkLinuxSll2, kLinkIeee80211, kLinkRadiotap, kLinkUser0};
  const Flavor flavor = kFlavors.at(random.Below(kFlavors.size()));
  return Capture(flavor, Traffic{.count = 8 + random.Below(16),
                                 .linktype = kLinktypes.at(random.Below(kLinktypes.size())),
                                 .seed = random.Below(1'000'000)});
}

Buffer DrawDamage(const Buffer& bytes, Random& random) {
  const size_t at = random.Below(bytes.size() + 1);
  const size_t size = 1 + random.Below(random.Below(2) == 0 ? 4 : 300);
  switch (random.Below(9)) {
    case 0:
      return Cut(bytes, at);
    case 1:
      return Erase(bytes, at, at + size);
    case 2:
      return Erase(bytes, 0, size);
    case 3:
      return Insert(bytes, at, random.Draw(size));
    case 4:
      return Insert(bytes, at + size, Part(bytes, at, at + size));
    case 5:
      return Overwrite(bytes, at, Zeros(size));
    case 6:
      return Insert(bytes, at, DrawCapture(random).bytes);
    case 7:
      return std::array{ThroughTerminal, FtpToUnix, FtpToWindows, ThroughPowerShell}.at(random.Below(4))(bytes);
    default:
      return Overwrite(bytes, at, random.Draw(size));
  }
}

void ExpectGuarantees(const Buffer& input, uint64_t seed) {
  const fuzz::Trial trial = fuzz::DrawTrial(seed, input.size());
  SCOPED_TRACE("seed " + std::to_string(seed) + ": " + fuzz::Describe(trial));
  EXPECT_EQ(fuzz::BrokenGuarantee(input, trial), "");
  EXPECT_EQ(fuzz::LibpcapDisagreement(input, trial), "");
}

TEST(PropertyTest, SoundCapturesComeBackByteForByte) {
  for (uint64_t seed = 0; seed < kSeeds; ++seed) {
    Random random(seed);
    const Capture c = DrawCapture(random);
    const Outcome outcome = Repair(c.bytes, {}, {.chunking = seed});
    EXPECT_TRUE(outcome.output == c.bytes && outcome.Faults().empty()) << "seed " << seed << ": " << outcome;
  }
}

TEST(PropertyTest, GuaranteesHoldUnderDamage) {
  for (uint64_t seed = 0; seed < kSeeds; ++seed) {
    Random random(seed);
    Buffer bytes = DrawCapture(random).bytes;
    for (size_t rounds = 1 + random.Below(3); rounds > 0; --rounds) bytes = DrawDamage(bytes, random);
    ExpectGuarantees(bytes, seed);
  }
}

TEST(PropertyTest, GuaranteesHoldForDamagedCasesUnderAnySettings) {
  uint64_t seed = 0;
  for (const Case& one : AllCases()) {
    if (one.verdict == Verdict::kRefused) continue;
    Random random(++seed);
    const std::vector<Flavor> flavors = one.EachFlavor();
    const Buffer input = Cut(one.Make(flavors.at(random.Below(flavors.size()))).input, 4 * kKiB);
    ExpectGuarantees(input, seed);
    ExpectGuarantees(DrawDamage(input, random), seed);
  }
}

TEST(PropertyTest, JunkBetweenRecordsCostsNoPacketAndBecomesNone) {
  for (uint64_t seed = 0; seed < kSeeds; ++seed) {
    Random random(seed);
    const Capture c = DrawCapture(random);
    const size_t at = c.Start(3 + random.Below(c.packets.size() - 5));
    const Outcome outcome = RepairKeepingAll(Insert(c.bytes, at, random.Draw(1 + random.Below(500))));
    EXPECT_TRUE(outcome.output == c.bytes) << "seed " << seed << ", junk at " << at << ": " << outcome;
  }
}

TEST(PropertyTest, RandomBytesAreNoCapture) {
  for (uint64_t seed = 0; seed < kSeeds; ++seed) {
    EXPECT_EQ(Check(Noise(1 + seed * 17, seed)).verdict(), Verdict::kNotACapture) << "seed " << seed;
  }
}

// Recovery looks 1 MiB ahead, and fuzzing inputs are shorter.
TEST(PropertyTest, ValidFuzzingInputsStayValidWhenTheyGoOnPastTheLookAhead) {
  Packet packet = MakePackets().front();
  packet.SetData(Zeros(8) + Times(992, {0x55}));
  size_t lengthened = 0;
  for (const auto& entry : std::filesystem::directory_iterator(PCAPMEND_SOURCE_DIR "/corpus/fuzzed")) {
    if (entry.path().extension() != ".pcap") continue;
    const Buffer bytes = ReadFile(entry.path());
    const Report report = Check(bytes).report;
    if (report.HasFault() || report.interfaces.at(0).snaplen < packet.caplen()) continue;
    const Flavor flavor = {Format::kPcap, report.interfaces.at(0).order};
    EXPECT_EQ(Check(bytes + Times(1200, flavor.Record(packet))).Faults(), "") << entry.path();
    const Buffer sliced = flavor.Record(Sliced(packet, 900)) + flavor.Record(Sliced(packet, 950));
    EXPECT_EQ(Check(bytes + Times(600, sliced)).Faults(), "") << entry.path();
    ++lengthened;
  }
  EXPECT_NE(lengthened, 0U);
}

}  // namespace
}  // namespace pcapmend::test
