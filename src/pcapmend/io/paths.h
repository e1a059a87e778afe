// The names of outputs and reports. Nothing here looks at a file.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "pcapmend/diagnostics/report.h"
#include "pcapmend/format/capture.h"

namespace pcapmend {

// Follows an output's name to name the report beside it.
inline constexpr std::string_view kReportSuffix = ".report.json";

// Marks the default name of an output.
inline constexpr std::string_view kRepairedTag = ".repaired";

std::string FolderOf(std::string_view path);
std::string_view BaseName(std::string_view path);
std::string JoinPath(std::string_view folder, std::string_view name);

// In lower case, with its dot, and looking past a compression's: ".pcap" for "a.PCAP.gz". It may be empty.
std::string Extension(std::string_view path);

// The extension of a compression that ends `path`, as it is written. It may be empty.
std::string_view CompressionExtension(std::string_view path);

// Whether the name is one for a capture file, such as "a.pcap" or "a.cap.gz".
bool HasCaptureExtension(std::string_view path);

// Drops a compression's extension, puts `tag` before the other, and makes that fit `format` where one is given:
// "a.pcap.gz" with ".repaired" and pcapng gives "a.repaired.pcapng".
std::string OutputName(std::string_view input, std::string_view tag, std::optional<Format> format);

// The file beside `output` for the packets of a further link type: "a.pcap.gz" gives "a.RAW.pcap.gz".
// `earlier` counts the further files of that link type so far, which differ in FCS length or byte order.
std::string LinktypeOutputName(std::string_view output, uint16_t linktype, size_t earlier);

// Fills in the paths of the files that a repair to `output` wrote.
void NameOutputs(std::string_view output, std::vector<WrittenFile>& files);

// Equal for two names that this system takes for one: on Windows, case does not count. Each platform has its own.
std::string ComparableName(std::string_view name);

}  // namespace pcapmend
