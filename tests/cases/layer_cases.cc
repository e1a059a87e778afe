// Cases for framing, text encodings and archives.
#include "cases/cases.h"
#include "support/wrapping.h"

namespace pcapmend::test {
namespace {

using enum Code;
using enum Flavors;

Example Carved(const Buffer& archive, const Buffer& near_miss) {
  return {.input = archive, .near_miss = near_miss, .settings = {.carve = true}};
}

Buffer Alone(const Capture& capture) { return Tar({{"eth0.pcap", capture.bytes}}); }

}  // namespace

std::vector<Case> LayerCases() {
  return {
      {kSavedAsUtf8, "", kAll, Verdict::kDamaged, [](const Capture& c) -> Example { return {Latin1AsUtf8(c.bytes)}; }},
      {kHttpChunks, "", kAll, Verdict::kDamaged, [](const Capture& c) -> Example { return {HttpChunks(c.bytes)}; }},
      {kHttpChunks, "response", kAll, Verdict::kDamaged,
       [](const Capture& c) -> Example {
         return {.input = HttpResponse(HttpChunks(c.bytes)), .also = {kLeadingData}};
       }},
      {kDockerFrames, "", kAll, Verdict::kDamaged, [](const Capture& c) -> Example { return {DockerFrames(c.bytes)}; }},
      {kConsoleDump, "", kAll, Verdict::kDamaged, [](const Capture& c) -> Example { return {Base64Dump(c.bytes)}; }},
      {kConsoleDump, "hex", kAll, Verdict::kDamaged, [](const Capture& c) -> Example { return {HexDump(c.bytes)}; }},
      {kLeadingData, "form", kAll, Verdict::kDamaged,
       [](const Capture& c) -> Example { return {.input = FormUpload(StoredGzip(c.bytes)), .also = {kTrailingData}}; }},
      {kArchiveUnpacked, "", kAll, Verdict::kValid, [](const Capture& c) { return Carved(Alone(c), c.bytes); }},
      {kArchiveUnpacked, "zip", kAll, Verdict::kValid,
       [](const Capture& c) {
         return Carved(Zip({{"eth0.pcap", c.bytes}}, {.descriptors = true}), c.bytes);
       }},
      {kArchiveMemberSkipped, "", kAll, Verdict::kValid,
       [](const Capture& c) {
         return Carved(Tar({{"notes", Text("text\n")}, {"eth0.pcap", c.bytes}}), Alone(c));
       }},
      {kOtherContents, "", kAll, Verdict::kValid,
       [](const Capture& c) { return Carved(Zeros(4096) + c.bytes + Zeros(4096), c.bytes); }},
      {kFileHeaderMerged, "", kClassic, Verdict::kValid,
       [](const Capture& c) {
         const Capture front(c.flavor, First(c.packets, kMiddle));
         const Capture back(c.flavor, Without(c.packets, 0, kMiddle));
         return Carved(Tar({{"front", front.bytes}, {"back", back.bytes}}), Alone(c));
       }},
      {kArchiveCut, "", kAll, Verdict::kTruncated,
       [](const Capture& c) {
         return Carved(TarEntry({"eth0.pcap", c.bytes}), Alone(c));
       }},
      {kArchiveUnreadable, "", kAll, Verdict::kDamaged,
       [](const Capture& c) {
         return Carved(TarEntry({"sparse", Noise(9)}, 'S') + Alone(c), Alone(c));
       }},
  };
}

}  // namespace pcapmend::test
