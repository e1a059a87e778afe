#include "pcapmend/diagnostics/catalogue.h"

#include <array>

namespace pcapmend {
namespace {

using enum Code;
using enum CodeKind;
using enum Severity;

constexpr std::array<CodeInfo, kCodeCount> kCatalogue = {{
#define PCAPMEND_CODE(...) {__VA_ARGS__},
#include "pcapmend/diagnostics/codes/all.inc"
#undef PCAPMEND_CODE
}};

}  // namespace

std::span<const CodeInfo> Catalogue() { return kCatalogue; }

const CodeInfo& Describe(Code code) { return kCatalogue[static_cast<size_t>(code)]; }

std::optional<Code> FindCode(std::string_view name) {
  for (const CodeInfo& info : kCatalogue) {
    if (info.name == name) return info.code;
  }
  return std::nullopt;
}

std::string_view Name(Severity severity) {
  constexpr std::array<std::string_view, 3> kNames = {"error", "warning", "note"};
  return kNames[static_cast<size_t>(severity)];
}

}  // namespace pcapmend
