// Untrusted text stays text in a terminal, a page, JSON and a shell, and what was quoted reads back as it was.
#include "pcapmend/report/escape.h"

#include "fuzz/first_fault.h"
#include "fuzz/rendering.h"
#include "fuzz/targets/target.h"
#include "support/damage.h"

namespace pcapmend::fuzz {
namespace {

constexpr size_t kNone = std::string_view::npos;

bool IsUtf8(Bytes text) {
  while (ReadUtf8(text).valid) text = text.subspan(ReadUtf8(text).size);
  return text.empty();
}

// What a browser shows. Nothing where there is markup.
std::optional<std::string> ReadAsHtml(std::string_view html) {
  constexpr std::string_view kMarkup = "&<>\"'";
  constexpr std::array<std::string_view, 5> kEntities = {"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"};
  std::string shown;
  for (size_t at = html.find_first_of(kMarkup); at != kNone; at = html.find_first_of(kMarkup)) {
    const auto* entity = std::find_if(kEntities.begin(), kEntities.end(),
                                      [&](std::string_view one) { return html.substr(at).starts_with(one); });
    if (entity == kEntities.end()) return std::nullopt;
    shown.append(html.substr(0, at)) += kMarkup[static_cast<size_t>(entity - kEntities.begin())];
    html.remove_prefix(at + entity->size());
  }
  return shown.append(html);
}

// The inside of $'...', in which the product uses only octal escapes.
std::string WithoutOctalEscapes(std::string_view text) {
  std::string bytes;
  for (size_t at = text.find('\\'); at != kNone; at = text.find('\\')) {
    bytes.append(text.substr(0, at)) += static_cast<char>(std::stoi(std::string(text.substr(at + 1, 3)), nullptr, 8));
    text = text.substr(at + 4);
  }
  return bytes.append(text);
}

// What a shell passes on. Nothing where it would see more than one word, or expand something.
std::optional<std::string> ReadAsShellWord(std::string_view line) {
  std::string word;
  while (!line.empty()) {
    const bool has_escapes = line.starts_with("$'");
    line.remove_prefix(has_escapes ? 1 : 0);
    size_t size = 1;
    if (line[0] == '\'') {
      const size_t end = line.find('\'', 1);
      if (end == kNone) return std::nullopt;
      word += has_escapes ? WithoutOctalEscapes(line.substr(1, end - 1)) : std::string(line.substr(1, end - 1));
      size = end + 1;
    } else if (line.starts_with("\\'")) {
      word += '\'';
      size = 2;
    } else if (std::string_view(" \t\n|&;<>()$`\\\"*?[#~={}!").find(line[0]) == kNone) {
      word += line[0];
    } else {
      return std::nullopt;
    }
    line.remove_prefix(size);
  }
  return word;
}

std::string EscapeFault(const Input& input) {
  const std::string_view text = AsText(input.bytes);
  FirstFault fault;
  const std::string printable = Printable(text);
  fault.Expect(IsHarmless(printable) && printable.find('\n') == kNone, "a terminal gets a control character");
  fault.Expect(ReadAsHtml(HtmlText(text)) == printable, "a page shows other text than a terminal, or markup");
  const std::string word = ShellWord(text);
  fault.Expect(IsHarmless(word) && !word.empty() && ReadAsShellWord(word) == text, "a shell reads another word");
  const std::string json = JsonString(text);
  fault.Expect(IsText(AsBytes(json)) && json.find('<') == kNone, "a page cannot embed the JSON");
  const std::optional<std::string> parsed = ReadJsonString(json);
  fault.Expect(parsed && (*parsed == text || !IsUtf8(input.bytes)), "the JSON string reads as another, or as none");
  return fault.text();
}

std::vector<Buffer> UntrustedNames() {
  return {test::Text("a.pcap"), test::Text("it's <b>\"a\" & $HOME\\!"), test::Text("\x1b[2J\r\n\x7f"),
          test::Text("gr\u00fc\u00df \U0001f988 \u0085\u2028\ufeff"),
          test::Text("\xed\xa0\x80\xc0\xaf\xf4\x90\x80\x80")};
}

}  // namespace

Target EscapeTarget() { return {"escape", EscapeFault, UntrustedNames, 48}; }

}  // namespace pcapmend::fuzz
