// Tells our own reports from other files. Only those are replaced without --force, or skipped in a folder.
#pragma once

#include <cstdint>
#include <string>

namespace pcapmend {

enum class ReportKind : uint8_t { kNone, kText, kJson, kJsonLines, kHtml };

// kNone unless `path` is a regular file that has a report's shape from its first line to its last. So a report that
// someone has added notes to is none, and neither is a capture that starts like one.
ReportKind KindOfOwnReport(const std::string& path);

}  // namespace pcapmend
