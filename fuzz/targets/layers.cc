// Each layer alone, from one template. It gives the same bytes and faults for any chunks, and it gives back what the
// test side has wrapped.
#include "fuzz/first_fault.h"
#include "fuzz/mutator/pieces.h"
#include "fuzz/mutator/wrap.h"
#include "fuzz/targets/target.h"
#include "pcapmend/unwrap/openers.h"
#include "support/capture.h"
#include "support/compress.h"

namespace pcapmend::fuzz {
namespace {

struct Subject {
  std::string_view name;
  Opener open;
  Wrapper wrap;
  bool undoes_wrap = true;  // false where line ends are lost, or another layer lies inside
  size_t max_bytes = kKiB;
};

// The codecs' own libraries would take most of the time of a round trip, so only seeds come from them.
std::vector<Buffer> CodecSeeds(const Buffer& bytes) {
  return {test::Gzip(bytes), test::Zstd(bytes), test::Lz4(bytes), test::Xz(bytes), test::Bzip2(bytes)};
}

constexpr auto kSubjects = std::to_array<Subject>({
    {"compressed", OpenCompressed, Compressed},
    {"tar", OpenTar, InTar, true, 3 * kKiB},
    {"zip", OpenZip, InZip},
    {"ftp-pcapng", OpenTransferredPcapng, ThroughFtp, false},
    {"ftp-pcap", OpenTranslatedHeader, ThroughFtp, false},
    {"http-chunks", OpenHttpChunks, InHttpChunks},
    {"docker-frames", OpenDockerFrames, InDockerFrames},
    {"form-upload", OpenFormUpload, InForm},
    {"leading-text", OpenLeadingText, InHttpResponse, false},
    {"base64", OpenConsoleLog, AsBase64},
    {"hex-dump", OpenConsoleLog, AsHexDump},
    {"utf-16", OpenUtf16, ThroughPowershell, false},
    {"utf-8", OpenUtf8, AsUtf8},
    {"terminal", OpenTerminal, ThroughTerminal},
});

// A decompressor is stopped after this much.
constexpr size_t kMostOutputBytes = 64 * kKiB;
constexpr size_t kMostWindowBytes = 2 * kMiB;

// All that a layer has made of an input.
struct Unwrapped {
  Buffer output;
  std::vector<size_t> member_starts;  // in the output
  std::vector<uint64_t> restored;
  std::string faults;
  bool ended = false;

  friend bool operator==(const Unwrapped&, const Unwrapped&) = default;
};

void Note(const LayerStep& step, Unwrapped& result) {
  using enum LayerStep::Status;
  if (const std::optional<LayerFault>& fault = step.fault) {
    result.faults +=
        Substitute("{} at {}+{}: {}; ", {Describe(fault->code).name, fault->offset, fault->length, fault->detail});
  }
  if (step.status == kMemberStarts) result.member_starts.push_back(result.output.size());
  result.restored.insert(result.restored.end(), step.restored.begin(), step.restored.end());
  result.ended = step.status == kEnded || step.status == kWindowTooLarge || result.output.size() > kMostOutputBytes;
}

std::unique_ptr<Unwrapper> Open(const Subject& subject, Bytes head) { return subject.open({head, kMostWindowBytes}); }

// The head comes first and in one piece, as it does in the engine, and then the chunks of the rest. Nothing where the
// layer does not know the head. A layer that never ends is a hang, which the fuzzing engine reports.
std::optional<Unwrapped> Unwrap(const Subject& subject, Bytes head, const std::vector<Bytes>& chunks,
                                FirstFault& fault) {
  const std::unique_ptr<Unwrapper> layer = Open(subject, head);
  if (!layer) return std::nullopt;
  Unwrapped result;
  Stream in;
  Stream out;
  const auto drain = [&] {
    while (!result.ended && in.window.Ready()) {
      const LayerStep step = layer->Next(in, out);
      const Bytes piece = out.window.Arrived();
      fault.Expect(!in.starved() || piece.empty(), "a step that starves puts out {} bytes", {piece.size()});
      if (in.starved()) return;
      ByteWriter(result.output, {}).Append(piece);
      out.Skip(piece.size());
      Note(step, result);
    }
  };
  in.window.Append(head);
  for (const Bytes chunk : chunks) {
    in.window.Append(chunk);
    drain();
  }
  in.window.Close();
  drain();
  fault.Expect(layer->info().inflates || result.output.size() <= in.window.end() + result.restored.size(),
               "{} bytes come out of {}", {result.output.size(), in.window.end()});
  return result;
}

// Layers expect a capture inside, so the bytes become its one packet.
Buffer CaptureAround(Bytes packet) {
  return test::Capture(test::kPcapng, {{.data = Copy(packet), .original = static_cast<uint32_t>(packet.size())}}).bytes;
}

// Whether the output is `content`, or has a member that is.
bool GivesBack(const Unwrapped& result, const Buffer& content) {
  size_t end = result.output.size();
  for (auto start = result.member_starts.rbegin(); start != result.member_starts.rend(); end = *start++) {
    if (AsText(Slice(result.output, *start, end - *start)) == AsText(content)) return true;
  }
  return result.output == content;
}

void CheckRoundTrip(const Subject& subject, const Input& input, FirstFault& fault) {
  const Buffer capture = CaptureAround(input.bytes);
  // No form can hold its own boundary.
  if (subject.wrap == InForm && test::Contains(capture, "\r\n--")) return;
  // A zip member of unknown size ends at a descriptor that fits. A false one in its bytes is reported as corruption.
  if (subject.wrap == InZip && test::Contains(capture, "PK\7\10")) return;
  Random random(input.Seed() + input.bytes.size());  // every tar ends in zeros
  const std::optional<Unwrapped> result = Unwrap(subject, subject.wrap(capture, random), {}, fault);
  if (!fault.Expect(result.has_value(), "the layer does not know a capture that was wrapped in it")) return;
  fault.Expect(GivesBack(*result, capture), "a wrapped capture of {} bytes comes back as {} others: {}",
               {capture.size(), result->output.size(), result->faults});
  // These layers tell of the text that they leave out.
  const bool has_other_text = subject.open == OpenFormUpload || subject.open == OpenConsoleLog;
  fault.Expect(result->faults.empty() || has_other_text, "a sound wrapping has faults: {}", {result->faults});
}

// The head is as short as the layer allows, so that most of the input is left to be divided.
void CheckChunks(const Subject& subject, const Input& input, FirstFault& fault) {
  size_t head_bytes = 32;
  while (head_bytes < input.bytes.size() && !Open(subject, Slice(input.bytes, 0, head_bytes))) head_bytes *= 2;
  const Bytes head = Slice(input.bytes, 0, head_bytes);
  const Bytes rest = Slice(input.bytes, head_bytes);
  const std::vector<Bytes> chunks = Chunks(rest, input.Seed() % 32 == 0 ? kBytewise : input.Seed());
  fault.Expect(Unwrap(subject, head, chunks, fault) == Unwrap(subject, head, {rest}, fault),
               "one answer: in chunks the layer gives other bytes or faults");
}

std::string LayerFaultOn(const Subject& subject, const Input& input) {
  FirstFault fault;
  const bool is_known = Unwrap(subject, input.bytes, {}, fault).has_value();
  if (is_known && (input.thorough || input.Seed() % 8 == 0)) CheckChunks(subject, input, fault);
  // An engine seldom cuts an input short, and a transfer often does.
  if (is_known && (input.thorough || input.Seed() % 8 == 1)) {
    const size_t lost_bytes = std::min<size_t>(Random(input.Seed()).Size(7), input.bytes.size());
    Unwrap(subject, input.bytes.first(input.bytes.size() - lost_bytes), {}, fault);
  }
  if (input.thorough && subject.undoes_wrap) CheckRoundTrip(subject, input, fault);
  return fault.text();
}

std::vector<Buffer> SeedsOf(const Subject& subject) {
  const Buffer text = test::Text("one\r\ntwo\nthree\r\xe9");
  std::vector<Buffer> seeds;
  if (subject.open == OpenCompressed) seeds = CodecSeeds(CaptureAround(text));
  Random random(1);
  for (const test::Flavor& flavor : test::kFlavors) {
    // FDDI's number is a line feed.
    for (const uint16_t linktype : {kLinkEthernet, kLinkFddi}) {
      const test::Capture capture(flavor, {.count = 2, .linktype = linktype, .max_payload = 8});
      seeds.push_back(subject.wrap(capture.bytes, random));
    }
    seeds.push_back(subject.wrap(CaptureAround(text), random));
  }
  return seeds;
}

}  // namespace

std::vector<Target> LayerTargets() {
  std::vector<Target> targets;
  targets.reserve(kSubjects.size());
  for (const Subject& subject : kSubjects) {
    targets.push_back({subject.name, [subject](const Input& input) { return LayerFaultOn(subject, input); },
                       [subject] { return SeedsOf(subject); }, subject.max_bytes});
  }
  return targets;
}

}  // namespace pcapmend::fuzz
