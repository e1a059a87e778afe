#include "pcapmend/unwrap/choice.h"

#include <tuple>
#include <utility>
#include <vector>

#include "pcapmend/format/pcap.h"
#include "pcapmend/format/pcapng.h"
#include "pcapmend/recover/fit.h"
#include "pcapmend/unwrap/line_ends/evidence.h"
#include "pcapmend/unwrap/openers.h"
#include "pcapmend/unwrap/terminal.h"

namespace pcapmend {
namespace {

// Added to the allowance for each byte of a head. Each layer of a real stack is tried a few times.
constexpr uint64_t kTrialBytesPerHeadByte = 8;

// The first head of an input pays for the trials of the whole stack, in which compressed bytes grow.
constexpr uint64_t kTrialBytesPerFirstHeadByte = 128;

// Asking all openers costs as much as a trial of this many bytes, however short the head.
constexpr uint64_t kOpeningBytes = kKiB;

// A trial ends after this much output: a head that inflates fourfold.
constexpr uint64_t kTrialOutputBytes = 4 * kHeadBytes;

// A trial looks at this many fields of a form or members of an archive.
constexpr size_t kTrialMembers = 32;

// Without a file header, it takes this many records, and half of the bytes, to make a capture.
constexpr uint64_t kLeastRecords = 3;

// In compressed bytes, this many line feeds all follow a CR by chance once in 2^32 times.
constexpr size_t kConclusivePairs = 4;

// No decompressor is chosen in the middle of a capture, so a trial there needs no large window.
constexpr uint64_t kLateWindowBytes = kMiB;

// A fault of a layer weighs about as much as a gap between records.
constexpr int64_t kFaultBits = 24;

// What came out of a layer in a trial.
struct TrialOutput {
  std::vector<Buffer> members;  // one, unless the layer has members
  int64_t faults = 0;
  bool complete = true;  // the layer read all of the head
};

TrialOutput RunTrial(Unwrapper& layer, Bytes head, bool whole) {
  Stream in;
  Stream out;
  in.window.Append(head);
  in.window.Close();
  TrialOutput output;
  const auto end_member = [&] {
    const Bytes member = out.window.Arrived();
    if (!member.empty()) output.members.emplace_back(member.begin(), member.end());
    out.Skip(member.size());
  };
  for (bool ended = false; !ended && output.complete;) {
    const LayerStep step = layer.Next(in, out);
    // The head's own end cuts whatever is longer.
    if (step.fault && (whole || step.fault->kind != LayerFault::Kind::kCut)) ++output.faults;
    if (step.status == LayerStep::Status::kMemberEnds) end_member();
    ended = step.status == LayerStep::Status::kEnded;
    const bool enough = out.window.end() >= kTrialOutputBytes || output.members.size() == kTrialMembers;
    output.complete = !enough && step.status != LayerStep::Status::kWindowTooLarge;
  }
  end_member();
  return output;
}

bool StartsClassicHeader(Bytes bytes) { return pcap::StartsFileHeader(bytes); }
bool StartsAnyHeader(Bytes bytes) { return pcap::StartsFileHeader(bytes) || pcapng::StartsSection(bytes); }

// The first line of a request or a response names the protocol.
bool StartsHttpMessage(Bytes bytes) {
  const std::string_view text = AsText(bytes);
  return text.substr(0, text.find('\n')).find("HTTP/") != std::string_view::npos;
}

bool MayBeText(const Head& head) { return OpenTerminal(head) || OpenUtf8(head); }

bool ShowsIntactStream(const TrialOutput& output, const Head& head, bool whole) {
  if (output.faults != 0) return false;
  if (whole && output.complete) return true;
  if (output.members.empty()) return false;
  // Only a terminal's CRs can pass through a decoder until its checksum. Other channels break a stream sooner.
  if (!OpenTerminal(head)) return true;
  // In a stored block they are likelier to be part of what was stored.
  constexpr size_t kComparedBytes = 32;
  const Bytes last = output.members.back();
  return last.size() >= kComparedBytes && AsText(head.bytes).ends_with(AsText(last.last(kComparedBytes)));
}

bool HasOnlyPairs(Bytes bytes) {
  const LineEndCounts counts = CountLineEnds(bytes);
  return counts.bare == 0 && counts.pairs >= kConclusivePairs;
}

}  // namespace

// One way to read a head: through a stack of layers, or as it is.
struct LayerChooser::Reading {
  bool finds_capture = false;
  bool finds_header = false;
  int64_t bits = 0;  // of the best path through what comes out, less the faults of layers

  int64_t faults = 0;

  // A decompressor gave too little or too much to judge all of the head by. bzip2 gives nothing for 900 kB.
  bool unseen = false;
  bool flawless = false;  // a file header and records without a break

  // The outermost layer is a compressed stream that reads without a fault, so nothing has mangled it.
  bool intact_stream = false;

  Opener open = nullptr;  // of the outermost layer
  Proof proof = Proof::kSignature;
  size_t layer_count = 0;

  static Reading AsItIs(Bytes bytes) {
    const Fit fit = MeasureFit(bytes);
    const std::optional<size_t> header_at = FindBehindText(bytes, StartsAnyHeader);
    const bool mostly_records = fit.records >= kLeastRecords && fit.bytes >= bytes.size() / 2;
    return {.finds_capture = header_at.has_value() || mostly_records,
            .finds_header = header_at.has_value(),
            .bits = fit.bits,
            .flawless = fit.is_valid || (header_at == 0U && mostly_records && fit.breaks == 0)};
  }

  bool IsOnlyLineEnds() const { return open == OpenTerminal && layer_count == 1; }
  auto rank() const { return std::tuple(finds_capture, bits); }

  // Whether no other layer needs a trial. A text channel around frames would have upset their sizes, but a line that
  // is taken for leading text may be such a size.
  bool IsConclusive() const {
    if (faults != 0) return false;
    return flawless || (proof == Proof::kCapture && open != OpenLeadingText);
  }

  // Whether this reading, which has a layer, replaces `best`.
  bool Beats(const Reading& best, Bytes head) const {
    if (intact_stream || best.intact_stream) return !best.intact_stream;
    const bool against_plain = best.open == nullptr;
    if (proof == Proof::kSignature && against_plain) return true;
    if (!finds_capture) return false;
    // A fragment of a capture may start with the text of a packet, which looks like a form or the size of a chunk. Its
    // records then read no better.
    const bool may_be_fragment = !finds_header && !StartsHttpMessage(head);
    if (may_be_fragment && against_plain && open == OpenLeadingText) return rank() >= best.rank();
    if (may_be_fragment && against_plain && open == OpenHttpChunks) return rank() > best.rank();
    if (proof == Proof::kCapture && against_plain) return true;
    if (rank() != best.rank()) return rank() > best.rank();
    return open == OpenTerminal && unseen && HasOnlyPairs(head);
  }
};

bool HasFileHeader(Bytes head) { return FindBehindText(head, StartsAnyHeader).has_value(); }

bool StartsWithSoundHeader(Stream& stream) {
  const Bytes start = stream.Peek(pcapng::kFrameBytes);
  if (pcap::LayoutOfMagic(start)) return !MayHoldTranslatedLineEnd(stream.Peek(pcap::kFileHeaderBytes));
  if (!pcapng::StartsSection(start)) return false;
  // These twelve bytes may all be ASCII, which UTF-8 leaves alone. It stretches the rest of the block.
  const ByteOrder order = pcapng::StatedOrder(start).value_or(ByteOrder::kLittle);
  const uint32_t length = ByteReader(start, order).U32(pcapng::kLengthAt);
  if (length < pcapng::kFrameBytes || length > kHeadBytes) return false;
  return ByteReader(stream.Peek(length), order).U32(length - pcapng::kTrailerBytes) == length;
}

LayerChoice LayerChooser::Choose(const Head& head, bool whole) {
  const Level level = std::exchange(level_, Level::kInner);
  const uint64_t trial_bytes = level == Level::kInner ? kTrialBytesPerHeadByte : kTrialBytesPerFirstHeadByte;
  allowance_bytes_ += trial_bytes * head.bytes.size();
  LayerChoice choice = ChooseWithinAllowance(head, whole);
  // A compressed file is read as the plain one would be.
  if (level == Level::kInput && choice.layer && choice.layer->info().inflates) {
    allowance_bytes_ = kStartingAllowanceBytes;
    level_ = Level::kInflatedInput;
  }
  return choice;
}

LayerChoice LayerChooser::ChooseWithinAllowance(const Head& head, bool whole) {
  const bool may_try = Spend(kOpeningBytes);
  // A signature needs no trial, unless a text channel has let it through and mangled what follows.
  for (const Opener open : {OpenCompressed, OpenTar, OpenZip}) {
    std::unique_ptr<Unwrapper> layer = open(head);
    if (layer && !(may_try && MayBeText(head))) return {std::move(layer)};
  }
  if (!may_try) return {.finds_capture = Reading::AsItIs(head.bytes).finds_capture};
  const Reading best = ReadBest(head, whole, 0);
  // The records after a classic header tell a terminal from an ASCII transfer, and the driver asks once it has one.
  if (best.IsOnlyLineEnds() && FindBehindText(head.bytes, StartsClassicHeader)) return {.finds_capture = true};
  if (best.open == nullptr) return {.finds_capture = best.finds_capture};
  return {best.open(head), best.finds_capture};
}

std::unique_ptr<Unwrapper> LayerChooser::ChooseLate(Bytes bytes) {
  const Head head{bytes, kLateWindowBytes};
  if (!MayBeText(head)) return nullptr;
  allowance_bytes_ += kTrialBytesPerHeadByte * bytes.size();
  const Reading best = ReadBest(head, false, 0);
  if (best.proof != Proof::kImprovement || best.IsOnlyLineEnds()) return nullptr;
  return best.open(head);
}

bool LayerChooser::Spend(uint64_t bytes) {
  allowance_bytes_ -= std::min(allowance_bytes_, bytes);
  return allowance_bytes_ != 0;
}

LayerChooser::Reading LayerChooser::ReadBest(const Head& head, bool whole, size_t depth) {
  Reading best = Reading::AsItIs(head.bytes);
  if (best.flawless) return best;
  for (const Opener open : kOpeners) {
    const std::unique_ptr<Unwrapper> layer = open(head);
    if (!layer) continue;
    Reading reading;
    if (depth == kMaxLayers) {
      reading.finds_capture = true;  // so that the stack is built up to its limit, and refused
    } else if (Spend(head.bytes.size())) {
      reading = ReadThrough(*layer, head, whole, depth);
    }
    reading.open = open;
    reading.proof = layer->info().proof;
    ++reading.layer_count;
    if (!reading.Beats(best, head.bytes)) continue;
    best = reading;
    if (best.IsConclusive()) break;
  }
  return best;
}

LayerChooser::Reading LayerChooser::ReadThrough(Unwrapper& layer, const Head& head, bool whole, size_t depth) {
  const LayerInfo& info = layer.info();
  const TrialOutput output = RunTrial(layer, head.bytes, whole);
  Reading sum{.finds_capture = info.is_archive || info.is_innermost,
              .bits = -kFaultBits * output.faults,
              .faults = output.faults};
  const bool decompresses = info.inflates && info.proof == Proof::kSignature;
  sum.intact_stream = decompresses && ShowsIntactStream(output, head, whole);
  const bool silent = output.members.empty() && output.faults == 0;
  if (decompresses && (silent || !output.complete)) sum.unseen = true;
  if (decompresses && silent) sum.finds_capture = !whole;
  // The file may come after more fields than a trial looks at.
  if (output.members.size() == kTrialMembers) sum.finds_capture = true;
  for (const Buffer& member : output.members) {
    Spend(member.size());
    const Reading inner = ReadInside(info, {member, head.max_window_bytes}, whole && output.complete, depth + 1);
    sum.finds_capture |= inner.finds_capture;
    sum.finds_header |= inner.finds_header;
    sum.unseen |= inner.unseen;
    sum.flawless |= inner.flawless;
    sum.faults += inner.faults;
    sum.bits += inner.bits;
    sum.layer_count = std::max(sum.layer_count, inner.layer_count);
  }
  return sum;
}

LayerChooser::Reading LayerChooser::ReadInside(const LayerInfo& outer, const Head& head, bool whole, size_t depth) {
  if (outer.is_innermost) return Reading::AsItIs(head.bytes);
  if (outer.inner == nullptr) return ReadBest(head, whole, depth);
  const std::unique_ptr<Unwrapper> inner = outer.inner(head);
  if (!inner) return {};
  return ReadThrough(*inner, head, whole, depth);
}

}  // namespace pcapmend
