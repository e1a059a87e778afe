// Several files and archives through the C API.
#include <gtest/gtest.h>
#include <pcapmend/pcapmend.h>

#include <memory>

#include "support/compress.h"
#include "support/run.h"
#include "support/wrapping.h"

namespace pcapmend::test {
namespace {

class BundleApi : public testing::Test {
 protected:
  using Run = std::unique_ptr<pcapmend_run, void (*)(pcapmend_run*)>;

  struct StoredInput {
    Buffer bytes;
    int result = 0;
  };

  static int ReadStored(void* context, uint64_t offset, uint8_t* space, size_t size) {
    const StoredInput& input = *static_cast<StoredInput*>(context);
    const Bytes bytes = Slice(input.bytes, offset, size);
    EXPECT_EQ(bytes.size(), size);
    std::copy(bytes.begin(), bytes.end(), space);
    return input.result;
  }

  StoredInput& Add(const char* name, Buffer bytes) {
    StoredInput& input = *inputs_.emplace_back(std::make_unique<StoredInput>(StoredInput{std::move(bytes)}));
    EXPECT_EQ(pcapmend_bundle_add(bundle(), name, input.bytes.size(), ReadStored, &input), PCAPMEND_OK);
    return input;
  }

  static Run NewRun() {
    Run run(pcapmend_new(nullptr), pcapmend_free);
    pcapmend_write_to_memory(run.get());
    return run;
  }

  Buffer OutputOf(size_t entry, Run run = NewRun()) {
    EXPECT_EQ(pcapmend_read_entry(run.get(), bundle(), entry), PCAPMEND_OK) << pcapmend_get_error(run.get());
    size_t size = 0;
    const uint8_t* const start = pcapmend_get_output(run.get(), &size);
    const Bytes bytes(start, size);
    return {bytes.begin(), bytes.end()};
  }

  pcapmend_bundle* bundle() const { return bundle_.get(); }

  const Capture capture_{kPcap};

 private:
  std::vector<std::unique_ptr<StoredInput>> inputs_;
  std::unique_ptr<pcapmend_bundle, void (*)(pcapmend_bundle*)> bundle_{pcapmend_bundle_new(), pcapmend_bundle_free};
};

TEST_F(BundleApi, ListsMembersAndJoinsPieces) {
  const Capture blocks(kPcapng);
  Add("case.tgz", Gzip(Tar({{"t.ab", Part(capture_.bytes, 500)},
                            {"../b", blocks.bytes},
                            {"notes", Text("text\n")},
                            {"t.aa", Cut(capture_.bytes, 500)}})));
  ASSERT_EQ(pcapmend_bundle_list(bundle(), PCAPMEND_OPEN_ARCHIVES | PCAPMEND_JOIN_RELATED), PCAPMEND_OK);
  ASSERT_EQ(pcapmend_bundle_get_count(bundle()), 3U);
  EXPECT_STREQ(pcapmend_bundle_get_name(bundle(), 0), "case.tgz/../b");
  EXPECT_STREQ(pcapmend_bundle_get_output_name(bundle(), 0), "b.pcapng");
  EXPECT_STREQ(pcapmend_bundle_get_output_name(bundle(), 2), "t.pcap");
  EXPECT_EQ(pcapmend_bundle_get_name(bundle(), 3), nullptr);
  EXPECT_EQ(OutputOf(2), capture_.bytes);
  EXPECT_EQ(OutputOf(1), Buffer());
  EXPECT_EQ(OutputOf(0), blocks.bytes);
}

TEST_F(BundleApi, EachRunHasItsOwnOptions) {
  Add("a.pcap", capture_.bytes);
  pcapmend_bundle_list(bundle(), 0);
  Run run = NewRun();
  pcapmend_set(run.get(), PCAPMEND_TO, PCAPMEND_PCAPNG);
  EXPECT_EQ(OutputOf(0, std::move(run)), Repair(capture_.bytes, {.to = Format::kPcapng}).output);
  EXPECT_EQ(OutputOf(0), capture_.bytes);
  EXPECT_STREQ(pcapmend_bundle_get_output_name(bundle(), 0), "a.repaired.pcap");
}

TEST_F(BundleApi, ReaderThatFailsEndsOnlyItsRun) {
  StoredInput& input = Add("a.tgz", Gzip(Tar({{"a", capture_.bytes}})));
  Add("b", capture_.bytes);
  pcapmend_bundle_list(bundle(), PCAPMEND_OPEN_ARCHIVES);
  EXPECT_EQ(OutputOf(1), capture_.bytes);
  input.result = 7;
  const Run run = NewRun();
  EXPECT_EQ(pcapmend_read_entry(run.get(), bundle(), 0), PCAPMEND_ERROR_INPUT);
  EXPECT_STREQ(pcapmend_get_error(run.get()), "the reader of 'a.tgz' returned 7");
  input.result = 0;
  EXPECT_EQ(OutputOf(0), capture_.bytes);
}

TEST_F(BundleApi, ReaderThatFailsEndsTheListing) {
  Add("a", capture_.bytes).result = 1;
  EXPECT_EQ(pcapmend_bundle_list(bundle(), 0), PCAPMEND_ERROR_INPUT);
  EXPECT_EQ(pcapmend_bundle_get_count(bundle()), 0U);
}

TEST_F(BundleApi, MisuseIsAnError) {
  EXPECT_EQ(pcapmend_read_entry(NewRun().get(), bundle(), 0), PCAPMEND_ERROR_USAGE);
  EXPECT_EQ(pcapmend_read_entry(NewRun().get(), nullptr, 0), PCAPMEND_ERROR_USAGE);
  EXPECT_EQ(pcapmend_bundle_list(nullptr, 0), PCAPMEND_ERROR_MEMORY);
  EXPECT_EQ(pcapmend_bundle_list(bundle(), PCAPMEND_JOIN_ALL | PCAPMEND_JOIN_RELATED), PCAPMEND_ERROR_USAGE);
  EXPECT_STRNE(pcapmend_bundle_get_error(bundle()), "");
}

}  // namespace
}  // namespace pcapmend::test
