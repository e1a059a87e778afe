#include "fuzz/guarantees.h"
#include "fuzz/mutator/invent.h"

namespace pcapmend::fuzz {
namespace {

// Keeps a decompression bomb from using up a campaign's time and memory.
constexpr uint64_t kMostBytes = kMiB;

Interface DrawSibling(Random& random) {
  return {.order = random.Of({ByteOrder::kLittle, ByteOrder::kBig}),
          .linktype = InventLinktype(random),
          .snaplen = random.Of<uint32_t>({0, 64, 65535}),
          .resolution = random.Of<uint8_t>({kMicroseconds, kNanoseconds, 3})};
}

void DrawChanges(Settings& settings, Random& random) {
  if (random.OneIn(4)) settings.partial = Partial::kDrop;
  settings.keep_oversize = random.OneIn(8);
  settings.scrub = random.OneIn(4);
  if (random.OneIn(2)) settings.to = random.Of({Format::kPcap, Format::kPcapng});
  settings.annotate = settings.to != Format::kPcap && random.OneIn(4);
  if (random.OneIn(8)) settings.linktype = InventLinktype(random);
  if (random.OneIn(8)) settings.like.interfaces.push_back(DrawSibling(random));
}

void DrawLimits(Settings& settings, Random& random) {
  if (random.OneIn(2)) settings.max_bytes = random.Size(12);
  if (random.OneIn(2)) settings.max_packets = random.Size(4) - 1;
  if (random.OneIn(2)) settings.allowed_linktypes = {1, InventLinktype(random)};
}

void DrawPolicy(Settings& settings, size_t input_bytes, Random& random) {
  settings.strict = random.OneIn(2);
  if (random.OneIn(2)) settings.min_packets = random.Size(4);
  if (random.OneIn(2)) settings.expect_bytes = random.Of<uint64_t>({input_bytes, input_bytes + 1, input_bytes / 2});
}

}  // namespace

// New draws go at the end, so that the inputs of corpus/fuzzed keep the settings under which they once failed.
Trial DrawTrial(uint64_t seed, size_t input_bytes) {
  Random random(seed);
  Trial trial;
  trial.chunking = random.OneIn(8) ? kBytewise : random.Next();
  trial.sink = random.OneIn(4) ? Sink::kStream : Sink::kFile;
  trial.settings.max_bytes = kMostBytes;
  trial.settings.max_places = random.Of<uint64_t>({0, 1, 3, 10});
  trial.settings.charts = random.OneIn(4);
  if (random.OneIn(2)) DrawChanges(trial.settings, random);
  if (random.OneIn(16)) DrawLimits(trial.settings, random);
  trial.settings.checksums = random.OneIn(4);
  trial.settings.carve = random.OneIn(4);
  if (random.OneIn(16)) DrawPolicy(trial.settings, input_bytes, random);
  trial.settings.small_limits = random.OneIn(3);
  if (trial.settings.partial == Partial::kTrim && random.OneIn(4)) trial.settings.partial = Partial::kKeep;
  trial.settings.gate = random.OneIn(8);
  return trial;
}

std::string Describe(const Trial& trial) {
  const Settings& settings = trial.settings;
  std::string words = "repair";
  if (settings.max_places) words += " --max-places " + std::to_string(*settings.max_places);
  if (settings.partial == Partial::kKeep) words += " --partial keep";
  if (settings.partial == Partial::kDrop) words += " --partial drop";
  if (settings.keep_oversize) words += " --keep-oversize";
  if (settings.scrub) words += " --scrub";
  if (settings.annotate) words += " --annotate";
  if (settings.checksums) words += " --checksums";
  if (settings.carve) words += " --carve";
  if (settings.gate) words += " (with the refusals and conversions of --gate)";
  if (settings.strict) words += " --strict";
  if (settings.min_packets != 0) words += " --min-packets " + std::to_string(settings.min_packets);
  if (settings.expect_bytes) words += " --expect-bytes " + std::to_string(*settings.expect_bytes);
  if (settings.to) words.append(" --to ").append(Name(*settings.to));
  if (settings.linktype) words += " --linktype " + std::to_string(*settings.linktype);
  for (const Interface& sibling : settings.like.interfaces) {
    words.append(" --like (").append(Name(sibling.order)) += ", link type " + std::to_string(sibling.linktype);
    words +=
        ", snaplen " + std::to_string(sibling.snaplen) + ", resolution " + std::to_string(sibling.resolution) + ")";
  }
  if (settings.max_bytes != UINT64_MAX) words += " --max-bytes " + std::to_string(settings.max_bytes);
  if (settings.max_packets != UINT64_MAX) words += " --max-packets " + std::to_string(settings.max_packets);
  for (const uint16_t linktype : settings.allowed_linktypes) words += " --allow-linktype " + std::to_string(linktype);
  if (settings.small_limits) words += " (with Settings::small_limits)";
  if (settings.charts) words += " --report r.html";
  return trial.sink == Sink::kStream ? words + " -o -" : words;
}

}  // namespace pcapmend::fuzz
