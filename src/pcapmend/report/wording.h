// What the text and HTML reports say, before either gives it a shape. All of it is plain text that is not escaped yet.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "pcapmend/diagnostics/report.h"
#include "pcapmend/report/invocation.h"

namespace pcapmend {

struct Fact {
  std::string_view label;
  std::string text;
};

// The input's path, or "standard input".
std::string InputName(const Report& report);

// How loudly to show the verdict. A cut end is a warning, and so are warnings unless the check is strict.
Severity Gravity(const Report& report, const Invocation& invocation);

// Whether one line says it all: the capture is valid and unchanged, and none of its notes calls for anything.
bool IsUneventful(const Report& report, const Invocation& invocation);

// That one line: packets, format, link, times and the names of the notes.
std::string Description(const Report& report);

// The finding behind a verdict that has no output, or nullptr.
const Finding* Decisive(const Report& report);

// What was or can be saved, or why nothing can.
std::string Outcome(const Report& report, const Invocation& invocation);

struct HashedFile {
  std::string_view role;  // input, member or output
  std::string name;
  std::string size;  // may be empty
  std::string sha256;
};

// What came in and what went out, where --hash asked for it.
std::vector<HashedFile> Hashes(const Report& report);

// The command that made the report, and its start, where they were recorded.
std::vector<Fact> RunFacts(const Report& report);

// Format, interfaces, times, layers, inferences, ledger, outputs and sandbox.
std::vector<Fact> Facts(const Report& report);

// The findings by severity, and then by how many bytes they drop.
std::vector<const Finding*> GravestFirst(const Report& report);

// The catalogue's summary, and the specifics of the first place.
std::string Message(const Finding& finding);

// "3 times, 40 bytes dropped"; empty for a single finding that changes nothing.
std::string Extent(const Finding& finding, const Invocation& invocation);

// "offset 8933 (67 bytes), packet 41"
std::string Where(const Report& report, const Place& place);

// What was found at the place; empty where that would only repeat the length that Where gives.
std::string_view Detail(const Place& place);

// How many places come after the first `shown`; empty where none does.
std::string LeftOut(const Finding& finding, uint64_t shown);

// Cause, repair and, where there is any, advice.
std::vector<Fact> Remarks(Code code);

}  // namespace pcapmend
