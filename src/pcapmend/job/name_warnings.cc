#include "pcapmend/job/name_warnings.h"

#include "pcapmend/io/compressor.h"
#include "pcapmend/io/paths.h"
#include "pcapmend/report/escape.h"
#include "pcapmend/report/formatted.h"

namespace pcapmend {

std::vector<std::string> NameWarnings(const Report& report) {
  if (report.outputs.empty()) return {};
  const WrittenFile& output = report.outputs.front();
  const std::string extension = Extension(output.path);
  std::vector<std::string> warnings;

  const bool is_classic = output.format == Format::kPcap;
  if (extension == (is_classic ? ".pcapng" : ".pcap")) {
    warnings.push_back(Formatted("'%s' holds %s, whatever its name says; to convert, give --to %s",
                                 Printable(output.path), is_classic ? "classic pcap" : "pcapng", extension.substr(1)));
  }

  const bool claims_compression = !CompressionExtension(output.path).empty() || extension == ".zip";
  if (claims_compression && !Compressor::IsWantedFor(output.path)) {
    warnings.push_back(Formatted("'%s' is not compressed, whatever its name says; only .gz and .zst are written",
                                 Printable(output.path)));
  }
  return warnings;
}

}  // namespace pcapmend
