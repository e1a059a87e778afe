// The writer thread. The tsan preset runs this under ThreadSanitizer.
#include <gtest/gtest.h>

#include "pcapmend/io/atomic_file.h"
#include "pcapmend/io/write_behind.h"
#include "support/damage.h"

namespace pcapmend::test {
namespace {

TEST(Threads, WriteBehindKeepsEveryByteInOrder) {
  const absl::StatusOr<AtomicFile> draft = AtomicFile::Create(testing::TempDir() + "write-behind", 0600);
  ASSERT_TRUE(draft.ok());
  const Buffer noise = Noise(300 * kKiB);
  Random random(1);
  Buffer expected;
  WriteBehind behind(draft->file(), 0);
  while (expected.size() < 5 * kMiB) {
    const Bytes piece = Slice(noise, random.Below(noise.size()));
    ASSERT_TRUE(behind.Write(piece).ok());
    expected.insert(expected.end(), piece.begin(), piece.end());
    if (random.Below(12) == 0) {
      ASSERT_TRUE(behind.Drain().ok());
    }
  }
  ASSERT_TRUE(behind.Drain().ok());
  Buffer written(expected.size());
  ASSERT_TRUE(draft->file().ReadAt(0, written).ok());
  EXPECT_TRUE(written == expected);
}

TEST(Threads, WriteBehindReportsAFailedWrite) {
  const absl::StatusOr<File> read_only = File::OpenToRead("/dev/null");
  ASSERT_TRUE(read_only.ok());
  WriteBehind behind(*read_only, 0);
  behind.Write(Zeros(kMiB)).IgnoreError();
  EXPECT_FALSE(behind.Drain().ok());
}

}  // namespace
}  // namespace pcapmend::test
