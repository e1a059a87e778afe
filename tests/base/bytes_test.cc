#include "pcapmend/base/bytes.h"

#include <gtest/gtest.h>

#include <new>

#include "pcapmend/base/window.h"
#include "support/damage.h"

namespace pcapmend::test {
namespace {

TEST(BytesTest, TextIsPrintableAsciiAndWhiteSpace) {
  EXPECT_TRUE(IsText(Text(" az~\t\r\n")));
  for (const Buffer& other : {Buffer(), Text("a\x1f"), Text("a\x7f"), Text("caf\xc3\xa9")}) EXPECT_FALSE(IsText(other));
}

// RFC 3629, section 4.
TEST(BytesTest, Utf8HasOneSpellingOfEachCharacterAndNoSurrogates) {
  for (const std::string_view valid :
       {"\x7f", "\xc2\x80", "\xe0\xa0\x80", "\xed\x9f\xbf", "\xee\x80\x80", "\xf0\x90\x80\x80", "\xf4\x8f\xbf\xbf"}) {
    EXPECT_EQ(ReadUtf8(AsBytes(valid)).size, valid.size()) << testing::PrintToString(valid);
  }
  for (const std::string_view invalid : {"", "\x80", "\xc1\xbf", "\xc2", "\xc2 ", "\xe0\x9f\xbf", "\xed\xa0\x80",
                                         "\xed\xbf\xbf", "\xf4\x90\x80\x80", "\xf8\x88\x80\x80\x80"}) {
    EXPECT_FALSE(ReadUtf8(AsBytes(invalid)).valid) << testing::PrintToString(invalid);
  }
}

TEST(WindowTest, KeepsItsBytesWhenMemoryRunsOut) {
#ifdef PCAPMEND_SANITIZED
  GTEST_SKIP() << "a sanitizer ends the program at such a request";
#endif
  Window window;
  window.Append(AsBytes("arrived"));
  EXPECT_THROW(window.Space(SIZE_MAX / 2), std::bad_alloc);
  EXPECT_EQ(AsText(window.Arrived()), "arrived");
}

}  // namespace
}  // namespace pcapmend::test
