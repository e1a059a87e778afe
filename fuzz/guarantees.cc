#include "fuzz/guarantees.h"

#include <algorithm>
#include <functional>
#include <initializer_list>
#include <numeric>
#include <set>

#include "fuzz/difference.h"
#include "fuzz/first_fault.h"
#include "fuzz/mutator/pieces.h"
#include "fuzz/mutator/stored.h"
#include "fuzz/truth/capture.h"
#include "pcapmend/format/linktype.h"
#include "pcapmend/format/packet_checksums.h"
#include "pcapmend/format/pcapng.h"
#include "pcapmend/unwrap/choice.h"

namespace pcapmend::fuzz {
namespace {

using enum Code;

uint64_t CountOf(const Report& report, std::initializer_list<Code> codes) {
  uint64_t count = 0;
  for (const Code code : codes) {
    if (const Finding* finding = report.Find(code)) count += finding->count;
  }
  return count;
}

bool HasAny(const Report& report, std::initializer_list<Code> codes) { return CountOf(report, codes) != 0; }

// The name of the first error or warning, or nothing.
std::string_view Flaw(const Report& report, bool oversize_allowed) {
  for (const Finding& finding : report.findings) {
    const CodeInfo& info = Describe(finding.code);
    if (info.severity != Severity::kNote && !(oversize_allowed && info.code == kCaplenOverMaximum)) return info.name;
  }
  return {};
}

class Checker {
 public:
  Checker(Bytes input, const Trial& trial)
      : input_(input), trial_(trial), outcome_(RunPipeline(input, trial.settings, trial.sink)) {}

  std::string Check() {
    fault_.Expect(!outcome_.output_misused, "a write's source offset, or a patch, breaks the contract of Output");
    CheckLedger();
    CheckPlaces();
    if (trial_.thorough) CheckOneAnswer();
    if (trial_.thorough) CheckCompressed();
    CheckInferences();
    if (HasOutput(report_.verdict) && CheckFileList()) {
      for (size_t i = 0; i < outcome_.files.size(); ++i) CheckFile(outcome_.files[i], report_.outputs[i]);
      CheckChangedBytes();
      CheckLimits();
      CheckPolicy();
      CheckNoHarm();
      if (trial_.thorough) CheckTruncation();
    }
    return fault_.text();
  }

 private:
  bool stream() const { return trial_.sink == Sink::kStream; }

  void CheckLedger() {
    const ByteLedger& bytes = report_.bytes;
    uint64_t changed = 0;
    uint64_t dropped = 0;
    for (const Finding& finding : report_.findings) {
      changed += finding.changed_bytes;
      dropped += finding.dropped_bytes;
    }
    fault_.Expect(std::max({bytes.kept, bytes.changed, bytes.dropped}) <= bytes.input &&
                      bytes.kept + bytes.changed + bytes.dropped == bytes.input,
                  "ledger: {} kept, {} changed and {} dropped of {}",
                  {bytes.kept, bytes.changed, bytes.dropped, bytes.input});
    fault_.Expect(changed == bytes.changed && dropped == bytes.dropped,
                  "ledger: the codes add up to {} changed and {} dropped, the totals are {} and {}",
                  {changed, dropped, bytes.changed, bytes.dropped});
    fault_.Expect(bytes.input == input_.size() || WasCompressed(report_) || report_.verdict == Verdict::kRefused,
                  "ledger: it counts {} of {} bytes", {bytes.input, input_.size()});
    fault_.Expect(HasOutput(report_.verdict) || (bytes.dropped == bytes.input && report_.packets == 0),
                  "ledger: something is kept without an output");
  }

  void CheckPlaces() {
    const bool offsets_known = report_.layers.empty() && HasOutput(report_.verdict);
    for (const Finding& finding : report_.findings) {
      const std::string_view name = Describe(finding.code).name;
      const uint64_t most = MostPlaces(finding.code, settings_.max_places);
      fault_.Expect(finding.count > 0 && finding.places.size() == std::min(finding.count, most),
                    "places: {} lists {} of {}", {name, finding.places.size(), finding.count});
      for (const Place& place : finding.places) {
        fault_.Expect(!offsets_known || ByteReader(input_, {}).Has(place.offset, place.length),
                      "places: {} lies outside the input, at {}+{}", {name, place.offset, place.length});
        fault_.Expect(!place.layer || *place.layer < report_.layers.size(), "places: {} names no layer", {name});
      }
    }
  }

  void CheckOneAnswer() {
    Settings plain = settings_;
    plain.fast_paths = trial_.chunking % 4 == 2;
    const Outcome twin = RunPipeline(input_, plain, trial_.sink, trial_.chunking);
    const std::string_view part = Difference(report_, twin.report);
    fault_.Expect(part.empty() && twin.files == outcome_.files && !twin.output_misused,
                  "one answer: in chunks, with fast paths {}, there is a difference in {}",
                  {std::string_view(plain.fast_paths ? "on" : "off"), part.empty() ? "the output" : part});
    if (stream()) return;
    Report check = RunPipeline(input_, settings_, Sink::kNone).report;
    fault_.Expect(check.outputs.empty(), "one answer: a check lists an output");
    check.outputs = report_.outputs;
    const std::string_view checked = Difference(report_, check);
    fault_.Expect(checked.empty(), "one answer: check and repair differ in {}", {checked});
  }

  // Only now and then, since a decompressor is slow to start.
  void CheckCompressed() {
    Random random(trial_.chunking);
    if (!random.OneIn(8) || WasCompressed(report_) || report_.verdict == Verdict::kRefused) return;
    if (report_.layers.size() >= kMaxLayers) return;
    const Buffer compressed = Stored(input_, random.Below(input_.size() + 1), random);
    Settings settings = settings_;
    settings.expect_bytes.reset();
    const Outcome twin = RunPipeline(compressed, settings, trial_.sink);
    fault_.Expect(twin.report.verdict == report_.verdict && twin.files == outcome_.files,
                  "no harm: once the input is compressed, its verdict or its output differs");
  }

  void CheckInferences() {
    fault_.Expect(!HasAny(report_, {kMissingFileHeader, kBadByteOrderMagic}) || !report_.inferences.empty(),
                  "nothing invented: a byte order is guessed, and no inference is listed");
  }

  bool CheckFileList() {
    uint64_t packets = 0;
    uint64_t size = 0;
    for (const WrittenFile& file : report_.outputs) {
      packets += file.packets;
      size += file.bytes;
    }
    fault_.Expect(packets == report_.packets, "outputs: they hold {} of {} packets", {packets, report_.packets});
    const ByteLedger& bytes = report_.bytes;
    const uint64_t written = bytes.kept + (Reframes() ? 0 : bytes.changed);
    // Of a converted record that the finishing pass leaves out, it books only the packet as dropped.
    const bool is_rough = HasAny(report_, {kFormatConverted}) && MayHaveLeftOutLate();
    fault_.Expect(is_rough || (written <= size && size - written <= MostSupplied()),
                  "ledger: {} kept and {} changed make an output of {}", {bytes.kept, bytes.changed, size});
    return fault_.Expect(report_.outputs.size() == outcome_.files.size(), "outputs: {} are listed and {} written",
                         {report_.outputs.size(), outcome_.files.size()});
  }

  bool MayHaveLeftOutLate() const { return HasAny(report_, {kRepeatedStart}) || report_.partial_packets != 0; }

  // Whether changed bytes may come out as more or as fewer.
  bool Reframes() const { return settings_.annotate || HasAny(report_, {kFormatConverted, kInterfacesAligned}); }

  // How many bytes of the output may stand for none of the input.
  uint64_t MostSupplied() const {
    if (Reframes() || HasAny(report_, {kAsciiTransfer, kPowershellRedirect, kOptionPaddingMissing})) return UINT64_MAX;
    const uint64_t headers = CountOf(report_, {kTruncatedFileHeader, kMissingFileHeader});
    if (report_.outputs.empty() || report_.outputs.front().format == Format::kPcap) return 24 * headers;
    if (HasAny(report_, {kArchiveUnpacked})) return UINT64_MAX;  // a comment on each interface names its member
    const uint64_t losses = CountOf(report_, {kFramingLost, kZeroFilledHole, kRecordCutShort, kRepeatedStretch,
                                              kTruncatedTail, kZeroFilledTail, kTrailingData, kBlockTooShort});
    // An input or a member may end inside its section header, and --carve may take a broken one for other contents.
    const uint64_t sections = headers + losses + CountOf(report_, {kTruncatedRecordHeader, kOtherContents});
    const uint64_t interfaces = CountOf(report_, {kInterfaceMissing}) + (report_.packets == 0 ? 1 : 0);
    const uint64_t ends =
        CountOf(report_, {kEndOfOptionsMissing, kOptionOverrunsBlock, kNameRecordInvalid, kBlockLengthUnaligned});
    // These Simple Packet Blocks need the fields of an Enhanced one, and a trimmed packet new padding.
    const uint64_t enhanced = report_.partial_packets + CountOf(report_, {kSimplePacketUnreadable});
    const auto is_unit = [](const Inference& inference) { return inference.field == "time-unit"; };
    const auto units = static_cast<uint64_t>(std::ranges::count_if(report_.inferences, is_unit));
    return 28 * sections + 52 * interfaces + 4 * ends + (16 + 3) * enhanced + 12 * (units + report_.inferences_omitted);
  }

  void CheckFile(const Buffer& file, const WrittenFile& listed) {
    Settings again;
    again.keep_oversize = settings_.keep_oversize;
    // An oversize record that was kept is damage, beside which odd records are doubted, and withheld by --scrub.
    if (settings_.keep_oversize) again.partial = Partial::kKeep;
    again.scrub = settings_.scrub && !settings_.annotate && !settings_.keep_oversize;
    const Outcome second = RunPipeline(file, again);
    const Report& report = second.report;
    const std::string_view flaw = Flaw(report, settings_.keep_oversize);
    // The packets that are left can outvote a link type that all of them together did not.
    if (flaw == Describe(kLinktypeDamaged).name && HasAny(report_, {kLinktypeUnassigned})) return;
    fault_.Expect(flaw.empty(), "sound output: it has {}", {flaw});
    fault_.Expect(report.packets == listed.packets && report.format == listed.format && file.size() == listed.bytes,
                  "sound output: it is listed with {} packets in {} bytes of {}, and reads as {} in {}",
                  {listed.packets, listed.bytes, Name(listed.format), report.packets, file.size()});
    // A second --scrub can align a snaplen that a stream could not take back. It can also move or drop an interface
    // whose first packets went late.
    const bool is_aligned = (stream() && HasAny(report, {kInterfacesAligned})) || (again.scrub && MayHaveLeftOutLate());
    const bool may_differ = is_aligned && !HasAny(report, {kMetadataScrubbed});
    fault_.Expect(second.files.size() == 1 && (second.files.front() == file || may_differ),
                  "no harm: a second repair changes it");
    fault_.Expect(listed.format == (settings_.annotate ? Format::kPcapng : settings_.to.value_or(listed.format)),
                  "settings: the output is {}", {Name(listed.format)});
    fault_.Expect(!settings_.scrub || !HasAny(report, {kSecretsPresent, kUnknownBlock, kUnknownOption}),
                  "settings: metadata outlives --scrub");
    for (const Interface& interface : report.interfaces) {
      fault_.Expect(interface.linktype == settings_.linktype.value_or(interface.linktype),
                    "settings: link type {} outlives --linktype", {interface.linktype});
    }
    fault_.Expect(!settings_.gate || !HasAny(report, {kMixedInterfaces, kTimeUnitTooFine}),
                  "settings: readers disagree on what passes --gate");
    fault_.Expect(file.size() <= settings_.max_bytes, "limits: {} bytes are written", {file.size()});
    if (HasAny(report, {kMixedInterfaces})) CheckMix(file, report.interfaces);
    CheckPackets(PacketsOf(file), listed.packets);
    CheckTimes(file);
  }

  // Whether the first interfaces are followed by a block that is neither a packet nor a section header.
  static bool StartsWithOtherBlocks(Bytes file) {
    ByteReader rest(file, pcapng::StatedOrder(file).value_or(ByteOrder::kLittle));
    const auto next = [&] { rest = rest.Child(rest.U32(pcapng::kLengthAt)); };
    while (rest.size() != 0 && rest.U32(0) != pcapng::kInterfaceDescription) next();
    while (rest.U32(0) == pcapng::kInterfaceDescription) next();
    return rest.size() != 0 && !pcapng::IsPacketBlock(rest.U32(0)) && rest.U32(0) != pcapng::kSectionHeader;
  }

  // The mixes that no flag removes, in a file whose packets all have `linktype`.
  static bool CannotBeAligned(Bytes file, const std::vector<Interface>& interfaces, uint16_t linktype) {
    // These packets would change if their section changed its byte order.
    if (FollowsFileByteOrder(linktype)) return true;
    // Wireshark needs an interface before names and secrets, also in a section that turns out to have no packet.
    const Interface& first = interfaces.front();
    if (first.linktype != linktype) return StartsWithOtherBlocks(file);
    const auto reads_otherwise = [&](const Interface& other) {
      if (other.fcs_bytes != first.fcs_bytes) return true;
      return other.resolution != first.resolution || other.offset_seconds != first.offset_seconds;
    };
    return LibpcapTakesOneInterface(linktype) && std::any_of(interfaces.begin(), interfaces.end(), reads_otherwise);
  }

  // libpcap refuses this output. Only link types that are in use excuse that, or a mix that the input had and that
  // no flag asks to remove. An interface that turns out to be idle stays in a stream, and after the finishing pass.
  void CheckMix(Bytes file, const std::vector<Interface>& interfaces) {
    std::set<uint16_t> in_use;
    for (const truth::Packet& packet : truth::ReadCapture(file)) in_use.insert(packet.linktype);
    if (in_use.size() > 1) return;
    fault_.Expect(HasAny(report_, {kMixedInterfaces}),
                  "sound output: libpcap refuses it, and the report does not say so");
    if (in_use.empty() && !interfaces.empty()) in_use.insert(interfaces.front().linktype);
    if (!in_use.empty() && CannotBeAligned(file, interfaces, *in_use.begin())) return;
    const bool asked = settings_.scrub || settings_.to;
    fault_.Expect(!asked || stream() || MayHaveLeftOutLate(),
                  "sound output: a mix of interfaces outlives --scrub or --to");
  }

  void CheckPackets(const std::vector<Buffer>& packets, uint64_t listed) {
    fault_.Expect(packets.size() == listed, "sound output: it holds {} packets, not {}", {packets.size(), listed});
    CheckChecksums(packets);
    // A CAN id changes its byte order with the file's.
    const bool holds_can = std::any_of(packets.begin(), packets.end(), [](const Buffer& packet) {
      return !CanFields(kLinkLinuxSll, packet).empty() || !CanFields(kLinkLinuxSll2, packet).empty();
    });
    if ((!holds_can || !Reframes()) && !HasAny(report_, {kInsertedText})) ExpectInInput(packets, "packet");
  }

  // As Ethernet, which has the shortcut, and as raw IP, which has only the vector sum.
  void CheckChecksums(const std::vector<Buffer>& packets) {
    for (const Buffer& packet : packets) {
      for (const uint16_t linktype : {kLinkEthernet, kLinkRaw}) {
        fault_.Expect(ReadChecksums(linktype, packet) == PlainReadChecksums(linktype, packet),
                      "one answer: the fast path reads other checksums");
      }
    }
  }

  // Unless a code says that times were rewritten, each is a copy. A Simple Packet Block has none, and is given zero.
  void CheckTimes(Bytes file) {
    if (Reframes() || HasAny(report_, {kTimestampFractionOutOfRange, kWideTimeval})) return;
    std::vector<Buffer> times;
    for (const Piece& piece : Split(file)) {
      const Bytes time = Slice(piece.bytes, piece.IsBlock() ? 12 : 0, 8);
      if (piece.IsPacket() && piece.type != kSimplePacket && !AllZero(time)) times.push_back(Copy(time));
    }
    ExpectInInput(times, "time");
  }

  void ExpectInInput(const std::vector<Buffer>& parts, std::string_view what) {
    if (!report_.layers.empty()) return;
    // Two threads may have written two packets in the other order than their headers, which the output follows.
    const size_t lag = HasAny(report_, {kSwappedWrites}) ? 2 : 1;
    std::vector<size_t> ends;
    for (size_t i = 0; i < parts.size(); ++i) {
      const size_t at = AsText(input_).find(AsText(parts[i]), i < lag ? 0 : ends[i - lag]);
      if (!fault_.Expect(at != std::string_view::npos, "nothing invented: {} {} is not in the input", {what, i + 1}))
        return;
      ends.push_back(at + parts[i].size());
    }
  }

  // Where no byte has moved, each one that differs must be counted as changed.
  void CheckChangedBytes() {
    if (HasAny(report_, {kMissingFileHeader})) return;  // a supplied header is in no count
    // These flags move each interface to its first packet.
    if ((settings_.scrub || settings_.to || settings_.gate) && report_.interfaces.size() > 1) return;
    const Buffer& file = outcome_.files.front();
    if (file.size() != input_.size() || report_.bytes.dropped != 0 || !report_.layers.empty() || Reframes()) return;
    const uint64_t differing =
        std::transform_reduce(file.begin(), file.end(), input_.begin(), uint64_t{0}, std::plus(), std::not_equal_to());
    fault_.Expect(differing <= report_.bytes.changed, "ledger: {} bytes differ, and it counts {} as changed",
                  {differing, report_.bytes.changed});
  }

  void CheckLimits() {
    fault_.Expect(report_.packets <= settings_.max_packets, "limits: {} packets pass", {report_.packets});
    fault_.Expect(report_.bytes.input <= settings_.max_bytes, "limits: {} bytes pass", {report_.bytes.input});
    const std::vector<uint16_t>& allowed = settings_.allowed_linktypes;
    for (const WrittenFile& file : report_.outputs) {
      if (allowed.empty() || !file.linktype || file.packets == 0) continue;
      fault_.Expect(std::count(allowed.begin(), allowed.end(), *file.linktype) > 0, "limits: link type {} passes",
                    {*file.linktype});
    }
  }

  void CheckPolicy() {
    const std::string_view flaw = Flaw(report_, false);
    fault_.Expect(!settings_.strict || flaw.empty(), "policy: {} passes --strict", {flaw});
    fault_.Expect(report_.packets >= settings_.min_packets, "policy: {} packets pass", {report_.packets});
    fault_.Expect(input_.size() == settings_.expect_bytes.value_or(input_.size()), "policy: a wrong size passes");
  }

  void CheckNoHarm() {
    const bool was_carved = settings_.carve && !(report_.carved.empty() && report_.layers.empty());
    if (!Flaw(report_, false).empty() || WasCompressed(report_) || was_carved) return;
    // This trims or leaves out the packets that a checksum accuses.
    if (settings_.checksums && settings_.partial != Partial::kKeep && report_.partial_packets != 0) return;
    const bool asked = settings_.annotate || (settings_.to && settings_.to != report_.format) ||
                       (settings_.scrub && HasAny(report_, {kMetadataScrubbed})) ||
                       ((settings_.scrub || settings_.to) && HasAny(report_, {kInterfacesAligned})) ||
                       (settings_.gate && HasAny(report_, {kInterfacesAligned, kFormatConverted})) ||
                       (settings_.linktype && HasAny(report_, {kLinktypeOverridden})) ||
                       (stream() && HasAny(report_, {kStreamHeader}));
    fault_.Expect(asked || (AsText(outcome_.files.front()) == AsText(input_) && report_.bytes.kept == input_.size()),
                  "no harm: a capture without errors or warnings is changed");
    const size_t packets = PacketsOf(input_).size();
    fault_.Expect(packets == report_.packets || HasAny(report_, {kPacketUnrepresentable}),
                  "no harm: {} of {} packets are written", {report_.packets, packets});
  }

  void CheckTruncation() {
    if (!report_.truncation) return;
    const Truncation& cut = *report_.truncation;
    Settings settings = settings_;
    settings.expect_bytes.reset();
    settings.min_packets = 0;
    settings.gate = false;
    fault_.Expect(cut.size + cut.lost_bytes == input_.size() &&
                      RunPipeline(Slice(input_, 0, cut.size), settings, Sink::kNone).report.verdict == Verdict::kValid,
                  "truncation: cutting to {} bytes, less {}, does not make it valid", {cut.size, cut.lost_bytes});
  }

  Bytes input_;
  const Trial& trial_;
  const Settings& settings_ = trial_.settings;
  Outcome outcome_;
  const Report& report_ = outcome_.report;
  FirstFault fault_;
};

}  // namespace

std::string BrokenGuarantee(Bytes input, const Trial& trial) { return Checker(input, trial).Check(); }

}  // namespace pcapmend::fuzz
