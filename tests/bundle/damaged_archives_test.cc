// Whatever happens to an archive, its list ends, and each entry of it can be read.
#include <gtest/gtest.h>

#include <random>
#include <set>

#include "pcapmend/bundle/bundle.h"
#include "support/compress.h"
#include "support/run.h"
#include "support/wrapping.h"

namespace pcapmend::test {
namespace {

class MemorySource final : public Source {
 public:
  explicit MemorySource(Bytes bytes) : bytes_(bytes) {}

  size_t ReadAt(uint64_t offset, std::span<uint8_t> space) override {
    const Bytes bytes = Slice(bytes_, offset, space.size());
    std::copy(bytes.begin(), bytes.end(), space.begin());
    return bytes.size();
  }

 private:
  Bytes bytes_;
};

// Returns the packets of all entries.
uint64_t ListAndCheck(const Buffer& archive, Joining joining) {
  Bundle bundle;
  bundle.Add("case", "case", archive.size(), [&] { return std::make_shared<MemorySource>(archive); });
  bundle.List({.open_archives = true, .search_images = true, .joining = joining});
  EXPECT_FALSE(bundle.entries().empty());
  std::set<std::string> names;
  uint64_t packets = 0;
  for (size_t index = 0; index < bundle.entries().size(); ++index) {
    const Entry& entry = bundle.entries()[index];
    uint64_t read_bytes = 0;
    const Report report = bundle.Read(index, {}, nullptr, [&](Bytes bytes) {
      read_bytes += bytes.size();
      return true;
    });
    // A member that is opened by itself has the bytes that it had in the listing.
    uint64_t listed_bytes = 0;
    for (const WholeFile& file : entry.files) {
      const bool is_in_image = file.first().traits.is_among_other_bytes;  // which may end before the listed bytes
      listed_bytes += is_in_image ? read_bytes : Concatenated(file.pieces)->size_bytes;
    }
    EXPECT_EQ(read_bytes, listed_bytes) << entry.name;
    EXPECT_FALSE(entry.HoldsNoCapture() && HasOutput(report.verdict)) << entry.name;
    EXPECT_TRUE(names.insert(entry.output_name).second) << entry.output_name;
    packets += report.packets;
  }
  return packets;
}

TEST(DamagedArchives, AreListedAndRead) {
  const Capture capture(kPcap);
  const Buffer other = Capture(kPcapng, Traffic{.seed = 2, .start_seconds = 1'700'000'100}).bytes;
  const std::vector<Member> members = {{"t.01", Part(capture.bytes, 700)},
                                       {"inner", Tar({{"b.gz", Gzip(other)}})},
                                       {"log", Text("text\n")},
                                       {"t.00", Cut(capture.bytes, 700)}};
  std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same archives each time
  for (const Buffer& whole : {Tar(members), Gzip(Tar(members)), Zip(members), Zip(members, {false, true})}) {
    for (const Joining joining : {Joining::kRelated, Joining::kAll}) {
      EXPECT_EQ(ListAndCheck(whole, joining), 2 * capture.packets.size());
    }
    for (unsigned trial = 0; trial < 45; ++trial) {
      SCOPED_TRACE(trial);
      const size_t at = random() % (whole.size() - 40);
      const std::array damaged = {Cut(whole, at + 1), Overwrite(whole, at, Noise(1 + trial % 30)),
                                  Erase(whole, at, at + 1 + trial % 30)};
      ListAndCheck(damaged.at(trial % 3), static_cast<Joining>(trial / 3 % 3));
    }
  }
}

}  // namespace
}  // namespace pcapmend::test
