#include "fuzz/mutator/mutator.h"

#include <gtest/gtest.h>

#include <set>

#include "fuzz/guarantees.h"
#include "fuzz/mutator/stored.h"
#include "fuzz/mutator/wrap.h"
#include "support/capture.h"

namespace pcapmend::fuzz {
namespace {

constexpr size_t kMostBytes = 2048;

// Each mutant is made from the one before it, so damage piles up as it does in a campaign.
std::vector<Buffer> Descendants(const Buffer& seed, size_t count) {
  std::vector<Buffer> mutants = {seed};
  Sources sources = {Random(1), seed};
  while (mutants.size() < count) mutants.push_back(Mutate(mutants.back(), kMostBytes, sources));
  return mutants;
}

TEST(Mutator, SplitsACaptureIntoItsPackets) {
  for (const test::Flavor& flavor : test::kFlavors) {
    const test::Capture capture(flavor);
    const std::vector<Buffer> packets = PacketsOf(capture.bytes);
    ASSERT_EQ(packets.size(), capture.packets.size()) << flavor;
    for (size_t i = 0; i < packets.size(); ++i) EXPECT_EQ(packets[i], capture.packets[i].data) << flavor;
    for (const Piece& piece : Split(capture.bytes)) EXPECT_EQ(Encode(Decode(piece)).bytes, piece.bytes) << flavor;
  }
}

TEST(Mutator, LosesNoByteInSplitting) {
  for (const Buffer& mutant : Descendants({}, 1000)) ASSERT_EQ(Join(Split(mutant)), mutant);
}

TEST(Mutator, MakesManyMutantsOfWhichLibpcapReadsMostButNotAll) {
  for (const test::Flavor& flavor : {test::kPcap, test::kPcapng}) {
    const std::vector<Buffer> mutants = Descendants(test::Capture(flavor).bytes, 1000);
    const auto read = std::count_if(mutants.begin(), mutants.end(), LibpcapReadsToEnd);
    EXPECT_GT(read, 500) << flavor;
    EXPECT_LT(read, 900) << flavor;
    EXPECT_GT(std::set(mutants.begin(), mutants.end()).size(), 800U) << flavor;
  }
}

TEST(Mutator, KeepsWithinTheSize) {
  const Buffer seed = test::Capture(test::kPcapng).bytes;
  Sources sources = {Random(2), seed};
  for (size_t limit = 0; limit < 300; ++limit) ASSERT_LE(Mutate(seed, limit, sources).size(), limit);
}

TEST(Mutator, StoresBytesInStreamsThatDecompress) {
  const Buffer capture = test::Capture(test::kPcap, test::Traffic{.count = 200, .max_payload = 1000}).bytes;
  Random random(4);
  std::set<std::string> formats;
  for (size_t split = 0; split < capture.size(); split = 2 * split + 1) {
    const Outcome outcome = RunPipeline(Stored(capture, split, random), {});
    ASSERT_EQ(outcome.report.verdict, Verdict::kValid) << split;
    EXPECT_TRUE(outcome.files.at(0) == capture) << split;
    formats.insert(outcome.report.layers.at(0).name);
  }
  EXPECT_EQ(formats, (std::set<std::string>{"gzip", "lz4", "xz", "zstd"}));
}

TEST(Mutator, WrapsACaptureInWaysThatARepairUndoes) {
  const Buffer capture = test::Capture(test::kPcapng).bytes;
  Settings settings;
  settings.carve = true;
  Random random(5);
  int index = 0;
  for (auto* const wrap :
       {ThroughTerminal, AsUtf8, InHttpChunks, InHttpResponse, InDockerFrames, InForm, InTar, InZip, InImage}) {
    for (int draw = 0; draw < 20; ++draw) {
      const Outcome outcome = RunPipeline(wrap(capture, random), settings);
      ASSERT_EQ(outcome.files.size(), 1U) << "wrapper " << index;
      std::vector<Buffer> packets = PacketsOf(outcome.files[0]);
      packets.resize(PacketsOf(capture).size());  // an archive may hold part of the capture again
      ASSERT_TRUE(packets == PacketsOf(capture)) << "wrapper " << index;
    }
    ++index;
  }
}

TEST(Mutator, MakesTheDamageThatRecoveryHandles) {
  const Buffer seed = test::Capture(test::kPcap).bytes;
  Sources sources = {Random(3), seed};
  std::set<Code> missing = {Code::kTruncatedTail,     Code::kFramingLost,      Code::kZeroFilledHole,
                            Code::kMissingFileHeader, Code::kLeadingData,      Code::kConcatenatedCapture,
                            Code::kRepeatedStretch,   Code::kTerminalLineEnds, Code::kPowershellRedirect,
                            Code::kKuznetzovDialect,  Code::kWideTimeval,      Code::kCompressedInput};
  for (int i = 0; i < 5000 && !missing.empty(); ++i) {
    const Report report = RunPipeline(Damage(Split(seed), sources), {}, Sink::kNone).report;
    for (const Finding& finding : report.findings) missing.erase(finding.code);
  }
  for (const Code code : missing) ADD_FAILURE() << "never made: " << Describe(code).name;
}

}  // namespace
}  // namespace pcapmend::fuzz
