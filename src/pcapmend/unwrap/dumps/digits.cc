// Dumps that are nothing but digits: base64, and hexadecimal as from xxd -p or od -An -v -tx1.
//
// Many words consist of such digits too. So the dump is its full lines, and the one shorter line after them.
#include <algorithm>
#include <charconv>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "pcapmend/unwrap/dumps/reader.h"

namespace pcapmend {
namespace {

// As many as the 24 bytes of the shortest capture have.
constexpr size_t kLeastFirstDigits = 32;

struct Alphabet {
  std::string_view layer_name;
  bool (*has)(unsigned char letter);
  size_t unit_digits;  // that make whole bytes
  bool has_blanks;     // between its digits
  void (*decode)(std::string_view digits, Buffer& out);
};

bool IsBase64Digit(unsigned char letter) { return absl::ascii_isalnum(letter) || letter == '+' || letter == '/'; }

void DecodeBase64(std::string_view digits, Buffer& out) {
  if (digits.size() % 4 == 1) digits.remove_suffix(1);  // less than a byte
  std::string bytes;
  absl::Base64Unescape({digits.data(), digits.size()}, &bytes);
  out.insert(out.end(), bytes.begin(), bytes.end());
}

constexpr Alphabet kBase64Digits = {"base64", IsBase64Digit, 4, false, DecodeBase64};
constexpr Alphabet kPlainHexDigits = {kHexDumpLayer, absl::ascii_isxdigit, 2, true, DecodeHex};

// The digits that a line starts with.
struct DigitRun {
  std::string digits;
  std::string_view rest;
};

DigitRun LeadingDigits(const Alphabet& alphabet, std::string_view text) {
  DigitRun run;
  size_t at = 0;
  for (; at < text.size(); ++at) {
    if (alphabet.has_blanks && text[at] == ' ') continue;
    if (!alphabet.has(static_cast<unsigned char>(text[at]))) break;
    run.digits += text[at];
  }
  run.rest = text.substr(at);
  return run;
}

class DigitReader final : public DumpReader {
 public:
  DigitReader(const Alphabet& alphabet, size_t full_digits, const DigitRun& prompt)
      : alphabet_(alphabet),
        full_digits_(full_digits),
        prompt_digits_(prompt.digits),
        after_prompt_digits_(prompt.rest.substr(0, 1)) {}

  std::string_view layer_name() const override { return alphabet_.layer_name; }

  LineReading Read(const DumpLine& line, Buffer& out) override {
    const DigitRun run = LeadingDigits(alphabet_, line.text);
    if (!IsDump(run)) {
      Finish(out);
      return {};
    }
    held_ += WithoutPrompt(run);
    const bool is_full = run.rest.empty() && run.digits.size() >= full_digits_;
    if (line.goes_on && run.rest.empty()) {
      DecodeUnits(out);
      place_ = Place::kInLine;
    } else if (is_full && full_digits_ % alphabet_.unit_digits != 0) {
      DecodeUnits(out);  // a terminal has wrapped one long line at its own width
      place_ = Place::kAfterFullLine;
    } else {
      Finish(out);  // so that a lost digit spoils no later line
      if (is_full) place_ = Place::kAfterFullLine;
    }
    return {.is_dump = true};
  }

  void Finish(Buffer& out) override {
    alphabet_.decode(held_, out);
    held_.clear();
    place_ = Place::kOutside;
  }

 private:
  enum class Place : uint8_t { kOutside, kAfterFullLine, kInLine };

  // Where a dump lacks its last line end, the prompt follows on the same line.
  bool IsDump(const DigitRun& run) const {
    if (place_ == Place::kInLine) return true;
    const bool ends_well = run.rest.empty() || run.rest.starts_with('=');
    if (run.digits.empty() || !ends_well) return false;
    return place_ == Place::kAfterFullLine || run.digits.size() >= full_digits_;
  }

  // The first letters of such a prompt read as digits too.
  std::string_view WithoutPrompt(const DigitRun& run) const {
    std::string_view digits = run.digits;
    const bool goes_on_like_prompt = !after_prompt_digits_.empty() && run.rest.starts_with(after_prompt_digits_);
    if (goes_on_like_prompt && digits.ends_with(prompt_digits_)) digits.remove_suffix(prompt_digits_.size());
    return digits;
  }

  void DecodeUnits(Buffer& out) {
    const size_t whole = held_.size() - held_.size() % alphabet_.unit_digits;
    alphabet_.decode(std::string_view(held_).substr(0, whole), out);
    held_.erase(0, whole);
  }

  const Alphabet& alphabet_;
  size_t full_digits_;
  std::string prompt_digits_;
  std::string after_prompt_digits_;  // one letter, if the prompt is known
  Place place_ = Place::kInLine;     // so that the first line is taken whatever follows its digits
  std::string held_;
};

std::unique_ptr<DumpReader> MakeDigitReader(const Alphabet& alphabet, const DumpStart& start) {
  const size_t digits = LeadingDigits(alphabet, start.first).digits.size();
  if (digits < kLeastFirstDigits) return nullptr;
  return std::make_unique<DigitReader>(alphabet, digits, LeadingDigits(alphabet, start.command));
}

}  // namespace

void DecodeHex(std::string_view digits, Buffer& out) {
  for (; digits.size() >= 2; digits.remove_prefix(2)) {
    std::from_chars(digits.data(), digits.data() + 2, out.emplace_back(), 16);
  }
}

std::unique_ptr<DumpReader> MakeBase64Reader(const DumpStart& start) { return MakeDigitReader(kBase64Digits, start); }

std::unique_ptr<DumpReader> MakePlainHexReader(const DumpStart& start) {
  return MakeDigitReader(kPlainHexDigits, start);
}

}  // namespace pcapmend
