// The C API gives what the pipeline gives, and each form of the report stays harmless.
#include <pcapmend/pcapmend.h>

#include <memory>

#include "fuzz/first_fault.h"
#include "fuzz/rendering.h"
#include "fuzz/targets/target.h"

namespace pcapmend::fuzz {
namespace {

// A failure here ends the run, and pcapmend_finish tells of it.
void SetOptions(const Settings& settings, pcapmend_run* run) {
  pcapmend_set(run, PCAPMEND_GATE, settings.gate);
  pcapmend_set(run, PCAPMEND_MAX_BYTES, settings.max_bytes);
  pcapmend_set(run, PCAPMEND_MAX_PACKETS, settings.max_packets);
  if (settings.max_places) pcapmend_set(run, PCAPMEND_MAX_PLACES, *settings.max_places);
  pcapmend_set(run, PCAPMEND_SCRUB, settings.scrub);
  pcapmend_set(run, PCAPMEND_PARTIAL, PCAPMEND_TRIM + static_cast<unsigned>(settings.partial));
  pcapmend_set(run, PCAPMEND_KEEP_OVERSIZE, settings.keep_oversize);
  pcapmend_set(run, PCAPMEND_ANNOTATE, settings.annotate);
  pcapmend_set(run, PCAPMEND_CHECKSUMS, settings.checksums);
  pcapmend_set(run, PCAPMEND_CARVE, settings.carve);
  pcapmend_set(run, PCAPMEND_STRICT, settings.strict);
  pcapmend_set(run, PCAPMEND_MIN_PACKETS, settings.min_packets);
  pcapmend_set(run, PCAPMEND_CHARTS, settings.charts);
  if (settings.expect_bytes) pcapmend_set(run, PCAPMEND_EXPECT_BYTES, *settings.expect_bytes);
  for (const uint16_t linktype : settings.allowed_linktypes) pcapmend_set(run, PCAPMEND_ALLOW_LINKTYPE, linktype);
  if (settings.linktype) pcapmend_set(run, PCAPMEND_LINKTYPE, *settings.linktype);
  if (settings.to) pcapmend_set(run, PCAPMEND_TO, settings.to == Format::kPcap ? PCAPMEND_PCAP : PCAPMEND_PCAPNG);
}

int Collect(void* buffer, const uint8_t* bytes, size_t size) {
  ByteWriter(*static_cast<Buffer*>(buffer), {}).Append({bytes, size});
  return 0;
}

std::string CApiDifference(Bytes input, const Trial& trial, const Outcome& expected) {
  const std::unique_ptr<pcapmend_run, decltype(&pcapmend_free)> run(pcapmend_new(expected.report.path.c_str()),
                                                                    pcapmend_free);
  SetOptions(trial.settings, run.get());
  Buffer streamed;
  if (trial.sink == Sink::kStream) {
    pcapmend_write_to_callback(run.get(), Collect, &streamed);
  } else {
    pcapmend_write_to_memory(run.get());
  }
  for (const Bytes chunk : Chunks(input, trial.chunking)) {
    if (pcapmend_feed(run.get(), chunk.data(), chunk.size()) != PCAPMEND_OK) break;
  }
  FirstFault fault;
  const pcapmend_status status = pcapmend_finish(run.get());
  fault.Expect(status == PCAPMEND_OK, "C API: {}", {std::string_view(pcapmend_get_error(run.get()))});
  fault.Expect(pcapmend_get_report(run.get(), trial.settings.charts ? PCAPMEND_HTML : PCAPMEND_JSON) != nullptr,
               "C API: there is no report");
  // Memory holds one file, so the library refuses what would take several.
  if (expected.files.size() > 1 || expected.report.verdict == Verdict::kRefused) {
    fault.Expect(pcapmend_get_verdict(run.get()) == PCAPMEND_REFUSED, "C API: it does not refuse");
    return fault.text();
  }
  fault.Expect(pcapmend_get_verdict(run.get()) == static_cast<pcapmend_verdict>(expected.report.verdict) &&
                   pcapmend_get_packets(run.get()) == expected.report.packets,
               "C API: its verdict or packet count differs from the pipeline's");
  size_t size = 0;
  const uint8_t* kept = pcapmend_get_output(run.get(), &size);
  const Bytes output = trial.sink == Sink::kStream ? Bytes(streamed) : Bytes(kept, size);
  fault.Expect(expected.files.empty() ? kept == nullptr : AsText(output) == AsText(expected.files.front()),
               "C API: its output differs from the pipeline's");
  return fault.text();
}

}  // namespace

std::string ApiFault(Bytes input, const Trial& trial) {
  Trial offered = trial;
  offered.settings.like = {};  // the C API takes a sibling's bytes, and a trial has none
  offered.settings.small_limits = false;
  Outcome outcome = RunPipeline(input, offered.settings, offered.sink);
  // A name that nobody should trust.
  outcome.report.path = std::string(AsText(Slice(input, input.size() / 2, 24))) + "<script>";
  const std::string fault = RenderingFault(outcome.report);
  return fault.empty() ? CApiDifference(input, offered, outcome) : fault;
}

}  // namespace pcapmend::fuzz
