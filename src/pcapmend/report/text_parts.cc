#include "pcapmend/report/text_parts.h"

#include "pcapmend/report/escape.h"
#include "pcapmend/report/formatted.h"

namespace pcapmend {

std::string_view InkOf(Severity severity) {
  if (severity == Severity::kNote) return "1;36";
  return severity == Severity::kError ? "1;31" : "1;33";
}

std::string Paint(std::string_view text, std::string_view ink, bool color) {
  return color ? Formatted("\033[%sm%s\033[0m", ink, text) : std::string(text);
}

std::string CodeHeading(Code code, bool color) {
  const CodeInfo& info = Describe(code);
  return Paint(Formatted("%s[%s]", Name(info.severity), info.name), InkOf(info.severity), color) + ": " +
         Paint(info.summary, kBoldInk, color);
}

std::string FactLines(const std::vector<Fact>& facts, bool color) {
  constexpr std::string_view kBlueInk = "34";
  size_t width = 0;
  for (const Fact& fact : facts) width = std::max(width, fact.label.size());
  std::string lines;
  for (const Fact& fact : facts) {
    const std::string padding(width - fact.label.size(), ' ');
    lines += Formatted("  %s: %s%s\n", Paint(fact.label, kBlueInk, color), padding, Printable(fact.text));
  }
  return lines;
}

}  // namespace pcapmend
