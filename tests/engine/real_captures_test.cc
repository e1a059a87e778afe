// Captures that others published, from the folder that PCAPMEND_CAPTURES names. docs/development.md lists them.
#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>

#include "support/run.h"

namespace pcapmend::test {
namespace {

class RealCapturesTest : public testing::Test {
 protected:
  void SetUp() override {
    const char* const folder = std::getenv("PCAPMEND_CAPTURES");
    if (folder == nullptr) GTEST_SKIP() << "PCAPMEND_CAPTURES is not set";
    for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
      if (entry.is_regular_file() && entry.path().filename() != "LICENSE") paths_.push_back(entry.path());
    }
    ASSERT_FALSE(paths_.empty());
  }

  std::vector<std::filesystem::path> paths_;
};

std::string KnownFaults(const std::string& name) {
  if (name.starts_with("test008-")) return "option-length-invalid";
  if (name.starts_with("test102-")) return "data-after-options";
  if (name == "pcapng-example.pcapng") return "invalid-utf8";
  return "";
}

TEST_F(RealCapturesTest, ComeBackByteForByteButForKnownFaults) {
  for (const auto& path : paths_) {
    const Buffer bytes = ReadFile(path);
    const Outcome outcome = Repair(bytes);
    SCOPED_TRACE(testing::Message() << path << ": " << outcome);
    std::string faults = KnownFaults(path.filename());
    // Many were merged from captures with other snaplens.
    if (outcome.Has(Code::kSnaplensDiffer)) {
      EXPECT_EQ(ReadWithLibpcap(bytes), std::nullopt);
      faults += faults.empty() ? "snaplens-differ" : " snaplens-differ";
    }
    EXPECT_EQ(outcome.Faults(), faults);
    EXPECT_EQ(outcome.output == bytes, faults.empty());
    EXPECT_EQ(Check(outcome.output).Faults(), "");
    EXPECT_EQ(outcome.packets(), Read(bytes).packets);
  }
}

TEST_F(RealCapturesTest, AreNotedExactlyWhereLibpcapRefusesThem) {
  for (const auto& path : paths_) {
    const Outcome outcome = Repair(ReadFile(path));
    EXPECT_EQ(outcome.Has(Code::kMixedInterfaces), !ReadWithLibpcap(outcome.output)) << path;
  }
}

TEST_F(RealCapturesTest, ConvertToClassicFilesThatHoldEveryPacket) {
  for (const auto& path : paths_) {
    const Buffer bytes = ReadFile(path);
    Outcome outcome = Repair(bytes, {.to = Format::kPcap});
    outcome.further_outputs.push_back(outcome.output);
    Packets left = Read(bytes).packets;
    for (Packet& packet : left) {
      if (packet.time.seconds <= UINT32_MAX) continue;
      EXPECT_TRUE(outcome.Has(Code::kPacketUnrepresentable)) << path;
      packet.time = {UINT32_MAX, 999'999'000};
    }
    for (const Buffer& file : outcome.further_outputs) {
      const Contents contents = Read(file);
      const auto elsewhere = [&](const Packet& packet) { return packet.linktype != contents.interfaces[0].linktype; };
      const auto here = std::stable_partition(left.begin(), left.end(), elsewhere);
      EXPECT_EQ(contents.packets, Packets(here, left.end())) << path;
      EXPECT_TRUE(ReadWithLibpcap(file).has_value()) << path;
      left.erase(here, left.end());
    }
    EXPECT_EQ(left, Packets()) << path;
  }
}

}  // namespace
}  // namespace pcapmend::test
