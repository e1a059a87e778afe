// Every code that a report can hold. The tables in codes/ feed the reports, `explain` and the docs.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

namespace pcapmend {

enum class Code : uint8_t {
#define PCAPMEND_CODE(enumerator, ...) enumerator,
#include "pcapmend/diagnostics/codes/all.inc"
#undef PCAPMEND_CODE
};

inline constexpr std::array kAllCodes = {
#define PCAPMEND_CODE(enumerator, ...) Code::enumerator,
#include "pcapmend/diagnostics/codes/all.inc"
#undef PCAPMEND_CODE
};

inline constexpr size_t kCodeCount = kAllCodes.size();

enum class Severity : uint8_t { kError, kWarning, kNote };

// How a code comes about, and what it means for the verdict.
enum class CodeKind : uint8_t {
  kPlain,      // found in the bytes; as an error it makes the verdict `damaged`
  kCut,        // a cut or zero-filled end, which alone makes the verdict `truncated`
  kVerdict,    // there is no capture: `empty` or `not-a-capture`
  kRequested,  // a change that the caller's settings or output asked for
  kRefusal,    // over a limit or against policy: `refused`
};

struct CodeInfo {
  Code code;
  std::string_view name;  // stable: scripts depend on it
  Severity severity;
  CodeKind kind;
  std::string_view summary;  // what was found, as a clause in lower case
  std::string_view cause;    // the likely cause
  std::string_view repair;   // what `repair` does about it
  std::string_view advice;   // how to avoid it or what to do next; may be empty
};

std::span<const CodeInfo> Catalogue();
const CodeInfo& Describe(Code code);
std::optional<Code> FindCode(std::string_view name);
std::string_view Name(Severity severity);

}  // namespace pcapmend
