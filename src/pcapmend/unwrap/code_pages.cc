#include "pcapmend/unwrap/code_pages.h"

#include <algorithm>
#include <array>
#include <string>

#include "pcapmend/base/bytes.h"

namespace pcapmend {
namespace {

constexpr std::array kCodePages = {
#include "pcapmend/unwrap/code_pages.inc"
};

constexpr char32_t kUpperHalf = 0x80;

// Latin-1 has control characters up to here, and Windows uses them for the bytes that a page leaves undefined.
constexpr char32_t kEndOfControls = 0xA0;

// Later damage brings characters that no code page has. In other binary data they are the majority.
constexpr size_t kKnownPerUnknown = 8;

// The bytes outside ASCII in classic pcap's magic numbers, and in pcapng's unknown section length.
constexpr auto kHeaderMarks = std::to_array<std::string_view>(
    {"\xD4\xC3\xB2\xA1", "\xA1\xB2\xC3\xD4", "\xB2\xA1", "\xA1\xB2", "\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF"});

// How often each character of any code page is in a text.
class CharacterCounts {
 public:
  explicit CharacterCounts(std::u32string_view characters) {
    for (const char32_t character : characters) {
      if (character < kEndOfControls) {
        ++controls_;
      } else if (character < kEndOfPages) {
        if (character >= counts_.size()) counts_.resize(character + 1);
        ++counts_[character];
      }
    }
  }

  size_t KnownTo(const CodePage& page) const {
    size_t known = controls_;
    for (const char16_t character : page.upper_half) known += character < counts_.size() ? counts_[character] : 0;
    return known;
  }

 private:
  static constexpr char32_t kEndOfPages = 0x2600;  // of the geometric shapes, after which no page has a character

  size_t controls_ = 0;
  std::vector<uint32_t> counts_;
};

// Whether the text starts as a file header would under this page.
bool ShowsHeader(const CodePage& page, std::u32string_view characters) {
  const auto matches = [&](char32_t character, char byte) {
    return page.upper_half[static_cast<uint8_t>(byte) - kUpperHalf] == character;
  };
  // A section's length or the header of a frame may come first.
  constexpr size_t kSearchedCharacters = 16;
  characters = characters.substr(0, kSearchedCharacters);
  return std::any_of(kHeaderMarks.begin(), kHeaderMarks.end(), [&](std::string_view mark) {
    return std::search(characters.begin(), characters.end(), mark.begin(), mark.end(), matches) != characters.end();
  });
}

}  // namespace

std::optional<CharacterMap> CharacterMap::For(std::u32string_view characters) {
  const CharacterCounts counts(characters);
  std::vector<const CodePage*> best;
  size_t most_known = 0;
  for (const CodePage& page : kCodePages) {
    const size_t known = counts.KnownTo(page);
    if (known > most_known) best.clear();
    most_known = std::max(most_known, known);
    if (known == most_known) best.push_back(&page);
  }
  if (most_known <= (characters.size() - most_known) * kKnownPerUnknown) return std::nullopt;
  // A short text fits many pages. Without a header to tell them apart, the commonest is taken.
  const CodePage* const commonest = best.front();
  std::erase_if(best, [&](const CodePage* page) { return !ShowsHeader(*page, characters); });
  if (best.empty()) best.push_back(commonest);
  return CharacterMap(best);
}

CharacterMap::CharacterMap(const std::vector<const CodePage*>& pages) : name_(pages.front()->name) {
  for (const CodePage* page : pages) {
    uint8_t byte = kUpperHalf;
    for (const char16_t character : page->upper_half) entries_.push_back({character, {byte++, true}});
  }
  std::erase_if(entries_, [](const Entry& entry) { return entry.character == kReplacementCharacter; });
  std::stable_sort(entries_.begin(), entries_.end(),
                   [](const Entry& a, const Entry& b) { return a.character < b.character; });
  // ByteOf finds the first entry for a character, which so learns of any rival.
  for (size_t i = entries_.size() - 1; i > 0; --i) {
    const Entry& next = entries_[i];
    Entry& entry = entries_[i - 1];
    if (entry.character == next.character)
      entry.byte.is_sure = next.byte.is_sure && next.byte.value == entry.byte.value;
  }
}

ReadByte CharacterMap::ByteOf(char32_t character) const {
  if (character < kEndOfControls) return {static_cast<uint8_t>(character), true};
  const auto is_before = [&](const Entry& entry) { return entry.character < character; };
  const auto found = std::partition_point(entries_.begin(), entries_.end(), is_before);
  if (found == entries_.end() || found->character != character) return {};
  return found->byte;
}

}  // namespace pcapmend
