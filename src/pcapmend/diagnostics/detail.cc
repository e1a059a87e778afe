#include "pcapmend/diagnostics/detail.h"

#include <array>
#include <charconv>
#include <memory>

namespace pcapmend {
namespace {

// The plural of a unit that `text` starts with, after its space. Nothing if there is none.
std::string_view LeadingUnit(std::string_view text) {
  for (const std::string_view unit : {" bytes", " zeros", " packets", " records"}) {
    if (text.starts_with(unit)) return unit;
  }
  return {};
}

}  // namespace

void Argument::AppendTo(std::string& text) const {
  if (base_ == 0) {
    text += text_;
    return;
  }
  std::array<char, 20> digits{};
  if (base_ == 16) text += "0x";
  text.append(digits.data(), std::to_chars(digits.data(), std::to_address(digits.end()), number_, base_).ptr);
}

std::string Substitute(std::string_view pattern, Arguments arguments) {
  std::string text;
  for (const Argument& argument : arguments) {
    const size_t at = pattern.find("{}");
    if (at == std::string_view::npos) break;
    text += pattern.substr(0, at);
    argument.AppendTo(text);
    pattern.remove_prefix(at + 2);
    const std::string_view unit = LeadingUnit(pattern);
    if (unit.empty() || !argument.IsOne()) continue;
    text += unit.substr(0, unit.size() - 1);
    pattern.remove_prefix(unit.size());
  }
  return text.append(pattern);
}

}  // namespace pcapmend
