// The parsers and the search, without layers and without an output. The search gets to the end of any input, and what
// it finds is bounded by the input's size.
#include "fuzz/first_fault.h"
#include "fuzz/targets/target.h"
#include "pcapmend/engine/engine.h"

namespace pcapmend::fuzz {
namespace {

// No record or block is smaller.
constexpr uint64_t kLeastRecordBytes = 12;

// No option is smaller, and each can have a finding of one code.
constexpr uint64_t kLeastOptionBytes = 4;

class NoLayers final : public LateLayers {
 public:
  bool TryAt(const BrokenRecord& /*record*/) override { return false; }
  bool PassOver() override { return false; }
  bool IsCorrupt() const override { return false; }
};

std::string SearchFault(const Input& input) {
  const Settings settings = {.carve = input.Seed() % 8 == 0, .max_places = 0, .small_limits = input.Seed() % 3 != 0};
  Log log(settings.max_places, settings.charts);
  NoLayers layers;
  Engine engine(settings, /*output=*/nullptr, layers, log);
  Window& window = engine.stream().window;
  window.Append(input.bytes);
  window.Close();
  engine.Run();

  FirstFault fault;
  const uint64_t size = input.bytes.size();
  fault.Expect(window.position() == size || log.refused(), "the search stops at {} of {}", {window.position(), size});
  const Report report = engine.Finish();
  const uint64_t most_records = size / kLeastRecordBytes + 1;
  fault.Expect(report.packets <= most_records && report.interface_count <= most_records,
               "bounded: {} packets and {} interfaces in {} bytes", {report.packets, report.interface_count, size});
  for (const Finding& finding : report.findings) {
    fault.Expect(finding.count <= size / kLeastOptionBytes + 1, "bounded: {} times {} in {} bytes",
                 {finding.count, Describe(finding.code).name, size});
  }
  fault.Expect(report.bytes.changed + report.bytes.dropped <= size, "ledger: {} changed and {} dropped of {}",
               {report.bytes.changed, report.bytes.dropped, size});
  return fault.text();
}

}  // namespace

Target SearchTarget() { return {"search", SearchFault, nullptr, 512}; }

}  // namespace pcapmend::fuzz
