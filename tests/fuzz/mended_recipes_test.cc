// Recipes of the truth target that recovery once misjudged, one for each kind of mistake.
// `truth_survey show NAME PREFIX` describes one and writes its files.
#include <gtest/gtest.h>

#include "fuzz/truth/judge.h"

namespace pcapmend::fuzz::truth {
namespace {

struct Mended {
  const char* rule;
  const char* recipe;
  Scope scope = Scope::kAll;
  bool is_undamaged = false;
};

class MendedRecipe : public testing::TestWithParam<Mended> {};

TEST_P(MendedRecipe, IsRepairedAsOwed) {
  const Experiment experiment(RecipeNamed(GetParam().recipe), GetParam().scope);
  ASSERT_EQ(experiment.damaged.edits().empty(), GetParam().is_undamaged);
  ASSERT_NE(experiment.judgement.survivors, 0U);
  EXPECT_TRUE(experiment.judgement.failures.empty()) << experiment.Describe();
}

constexpr auto kMended = std::to_array<Mended>({
    {"LongRunOfSmallRecordsAmongLargeCarriersIsPayload",
     "x000000000000000000000000e60000fa00000000000000000000000000000000e0a40000000092"},
    {"CarriedRecordsDoNotVoteOnTheLinktype",
     "x59110000f700000000000000000000000000000093090a00000000e40000000081a8000000007e"},
    {"CarriedRecordsOfAnotherLinktypeLeadNoChain",
     "x8477e10000000000000000000000000000000000b4abb40c000000f900000000fe9f00000000d0"},
    {"RightChecksumKeepsAPacketWhole",
     "x00000000bdbb0000000000000000000000000000fd9cf8ca000000000000000000f4000000f8ee"},
    {"ClockThatIsSetBeforeAFaultIsNoBlemish",
     "x0000000000000000fc33000d0000000000000000cf6992c9000000f200000086ff0000e5000021"},
    {"OrderlyRunAfterAClockIsSetIsNoStray",
     "x00000000bd000000000000000000000000000000000000000000009f0000000000000000000028c9c7f0"},
    {"LargePacketsShowThatTheClockHasMoved",
     "x00000000ea1700000000000000000000000000008723f981a200009afb006ed7b2a300000000a1"},
    {"KuznetzovRecordsAreFoundWithoutTheirHeader",
     "x0000000092000000000000000000000000000000eb03a599ef00000000000000c000e200000014"},
    {"WritersRuleIsLearntFromTheFirstRecord",
     "xccda966e0000000000000000000000000000000041eb69f4000000db0000000000000000daaa25"},
    {"FalseLengthCoversNoRecordsUpToTheEnd",
     "xb970c400000000000000000000000000000000001a545255000000dc00000000d1000000000057"},
    {"ChecksumDoesNotClearBytesAfterTheIpPacket", "x000000000000000000000000e400ff00000000000000000095c90062",
     Scope::kOrdinary},
    {"LostTimeDoesNotCutThePacketBeforeIt",
     "x0000000000000000e4bee0c20000000000000000830000910000000000000000a8a6f10000006b", Scope::kOrdinary},
    {"GuessedLengthCarriesNoRecords", "x00000000c0f90200000000000000000000000000eb576fb10000007600000000000000e70000f2",
     Scope::kOrdinary},
    {"RepeatIsFoundAfterAPartialPacket",
     "x8800ef100000000000000000000000000000000000000000000000e7000000000000d7d30000a3", Scope::kOrdinary},
    {"RepeatIsFoundAmongDuplicates", "x6f0f008c00000000000000000000000000000000d7d3409100000000000000008400000000db79",
     Scope::kOrdinary},
    {"RepeatMayStartInsideABlocksHeader",
     "xec6dc99f00000000000000000000000000000000e4ae8f689f00000000000000000000000000e4", Scope::kOrdinary},
    {"NanosecondsOutOfStepAreNoValidCapture",
     "x000000000000000000000000e400000000000000000050000000f59700000000db0000000000ff", Scope::kOrdinary},
    {"BetterChainWinsOverAnEarlierMisreading",
     "x00000000ad00c200000000000000000000000000006ff7ae000000a400000000b000000000e2cc", Scope::kOrdinary},
    {"BlocksAreNotReadAsClassicRecords",
     "xb2c3001d0000000000000000dd00000000000000ed1100c89400000000000000a4000000000074", Scope::kOrdinary},
    {"OneLossIsNoAsciiTransfer", "x4d9f006b0000000000000000000000000000000018d34b6c00000000000000beaa00f20000003d",
     Scope::kOrdinary},
    {"SwappedPacketWithAWrongChecksumIsPartial",
     "xe7100000a500000000000000000000000000000000000000000000000000000000000000000005", Scope::kOrdinary},
    {"LayoutsAreComparedOverOneCapture",
     "x00000000b5c0ecb8000000000000000000000000000000000000009800000000000000000000f5c1ef"},
    {"RowsWithATickingClockAreACapture", "x0000000000000000f70000000000000000000000000000000000005d0000000000000000fb"},
    {"WideTimesAreNotReadThroughSmallNumbers",
     "x0000000000000000000000000000000000000000a83e1cccee00000000000000ccd9000000b04ec468", Scope::kAll, true},
    {"FewLargeRecordsOutweighManyFalseOnes",
     "x0000000000000000cfe600000000000000000000ab49f531000000000000008490fd000000cc4d"},
    {"LengthThatLeadsIntoAPayloadVouchesForNothing",
     "x28420000000000000000000000000000000000006b7fc3a0000000a400000000f8d000000000b0"},
    {"PacketBeforeCarriedRecordsAndACutIsPartial",
     "x00000000fdae00390000000000000000000000009ebd1177000000000000000000c600000000a5"},
    {"RestartedDeviceMaySetItsClockLate",
     "x00000000f39d00000000000000000000000000000000840000000000000000bc0000000000ea72c733"},
    {"EmptyLastRecordMayFollowAPause",
     "xea000000000000000000000000000000000000008ae0eae9000000940000009200c1000000b27a"},
    {"EqualLengthsOutweighAWritersRule",
     "xec00e400de000000000000000000000000000000000000009b00009d0000009c00000000000055"},
    {"ReadingWhoseClockGoesToAndFroLoses",
     "x150000000000000000000000000000000000000000960000e30000bd000000a8000000000000a5"},
    {"RecordsBeforeTheClockIsSetLeadToTheProof",
     "x000000000000000000000000f700000000000000960a00770000006b000000c5de0000000000e7"},
    {"DatesAfterTheClockIsSetProveACapture",
     "x0000000000000000c5000000000000000000000000000000000000ec000000b3dbd5000000000b"},
    {"DuplicateAfterGarbageIsNoRepeat",
     "x8669008f000000000000000000000000000000001d37563c00000000000000000000000000e2c4fd3d", Scope::kOrdinary},
    {"SwappedPacketWithAStrayTimeIsPartial",
     "x5748e200a53400000000000000000000000000007300000000f700000000000000000000000002", Scope::kOrdinary},
});

INSTANTIATE_TEST_SUITE_P(, MendedRecipe, testing::ValuesIn(kMended), [](const auto& one) { return one.param.rule; });

}  // namespace
}  // namespace pcapmend::fuzz::truth
