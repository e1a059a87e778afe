// Runs each case of tests/cases in every byte order and time unit that it applies to.
#include <gtest/gtest.h>

#include <algorithm>
#include <cctype>

#include "cases/cases.h"
#include "fuzz/guarantees.h"
#include "support/run.h"

namespace pcapmend::test {

void PrintTo(const Case& one, std::ostream* stream) { *stream << one.name(); }

namespace {

// The guarantees are checked a byte at a time, which takes too long above this.
constexpr size_t kSmallBytes = 8 * kKiB;

Outcome RepairAs(const Example& example, const Buffer& input) {
  return Repair(input, example.settings, {.to_stream = example.to_stream});
}

void ExpectFires(const Case& one, const Example& example, const Outcome& outcome) {
  EXPECT_TRUE(outcome.Has(one.code));
  EXPECT_EQ(outcome.verdict(), one.verdict);
  for (const Finding& finding : outcome.report.findings) {
    const bool expected = finding.code == one.code || std::ranges::count(example.also, finding.code) > 0;
    EXPECT_TRUE(expected || Describe(finding.code).severity == Severity::kNote) << "unexpected " << finding.code;
  }
}

void ExpectSoundRepair(const Example& example, const Outcome& outcome) {
  const Packets packets = outcome.packets();
  EXPECT_EQ(packets, example.packets.value());
  EXPECT_EQ(outcome.report.packets, packets.size());
  const Outcome again = Check(outcome.output);
  EXPECT_EQ(again.Faults(), "");
  if (!again.Has(Code::kMixedInterfaces)) {
    EXPECT_EQ(ReadWithLibpcap(outcome.output), packets);
  }
  if (!again.Has(Code::kLinktypeUnassigned) && !again.report.interfaces.empty()) {
    EXPECT_EQ(ReadWithWireshark(outcome.output), packets);
  }
}

class CodeTest : public testing::TestWithParam<Case> {};

TEST_P(CodeTest, FiresAndIsRepaired) {
  for (const Flavor flavor : GetParam().EachFlavor()) {
    const Example example = GetParam().Make(flavor);
    const Outcome outcome = RepairAs(example, example.input);
    SCOPED_TRACE(testing::Message() << flavor << ": " << outcome);
    ExpectFires(GetParam(), example, outcome);
    if (HasOutput(outcome.verdict())) ExpectSoundRepair(example, outcome);
    if (example.input.size() > kSmallBytes) continue;
    const fuzz::Sink sink = example.to_stream ? fuzz::Sink::kStream : fuzz::Sink::kFile;
    EXPECT_EQ(fuzz::BrokenGuarantee(example.input, {example.settings, sink}), "");
  }
}

TEST_P(CodeTest, IsSilentOnANearMiss) {
  for (const Flavor flavor : GetParam().EachFlavor()) {
    const Example example = GetParam().Make(flavor);
    const Outcome outcome = RepairAs(example, example.near_miss.value());
    EXPECT_FALSE(outcome.Has(GetParam().code)) << flavor << ": " << outcome;
    EXPECT_TRUE(HasOutput(outcome.verdict())) << flavor << ": " << outcome;
  }
}

std::string TestName(const testing::TestParamInfo<Case>& info) {
  std::string name = info.param.name() + (info.param.flavors == Flavors::kNextGeneration ? "_pcapng" : "");
  std::ranges::replace_if(
      name, [](unsigned char letter) { return std::isalnum(letter) == 0; }, '_');
  return name;
}

INSTANTIATE_TEST_SUITE_P(, CodeTest, testing::ValuesIn(AllCases()), TestName);

TEST(CatalogueTest, EveryCodeHasACase) {
  const std::vector<Case> cases = AllCases();
  for (const CodeInfo& info : Catalogue()) {
    if (info.code == Code::kInputGrew) continue;         // only a file can: see io/fault_test.py
    if (info.code == Code::kPacketsUnchecked) continue;  // only a pipe can: see repair/finishing_test.cc
    // Only several files can: see job/bundle_test.py.
    constexpr std::array kOfBundles = {Code::kPieceMissing, Code::kCopyLeftOut, Code::kTimesOverlap,
                                       Code::kLimitMembers};
    if (std::ranges::count(kOfBundles, info.code) != 0) continue;
    EXPECT_GT(std::ranges::count(cases, info.code, &Case::code), 0) << info.name;
  }
}

TEST(CatalogueTest, ASoundCaptureFiresNoCode) {
  for (const Flavor flavor : kFlavors) {
    const Outcome outcome = Check(Capture(flavor).bytes);
    EXPECT_TRUE(outcome.report.findings.empty()) << flavor << ": " << outcome;
  }
}

TEST(CatalogueTest, EachCodeIsFoundByItsWholeName) {
  for (const CodeInfo& info : Catalogue()) EXPECT_EQ(FindCode(info.name), info.code);
  EXPECT_EQ(FindCode("truncated"), std::nullopt);
}

}  // namespace
}  // namespace pcapmend::test
