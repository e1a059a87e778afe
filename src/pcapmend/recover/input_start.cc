#include "pcapmend/recover/input_start.h"

#include "pcapmend/format/foreign.h"
#include "pcapmend/recover/search.h"
#include "pcapmend/recover/validity.h"

namespace pcapmend {
namespace {

using Kind = InputStart::Kind;

bool HasVersion2(const ByteReader& header) { return header.U16(pcap::kVersionAt) == 2; }

// Asks the search under which framing the records after a classic header read best.
void SearchFraming(const Workspace& workspace, HeaderReading& reading, Path& path) {
  const FileHeader& header = reading.stated;
  Framing stated = header.framing;
  stated.is_unconfirmed = true;
  path = Search(workspace, {workspace.window.position() + 1, header.end, stated});
  reading.has_records = path.StartOf(0) == header.end && path.settled != 0;
  if (path.settled == 0) return;
  const auto is_confirmed = [](const PathStep& step) { return step.record.is_confirmed() && step.follows(); };
  reading.is_confirmed =
      path.steps.size() >= 4 && std::all_of(path.steps.begin(), path.steps.begin() + 4, is_confirmed);
  // The first record may be damaged, and then reads no worse as stated.
  for (size_t index = 0; index < std::min<size_t>(path.settled, 3); ++index) {
    const Lane& lane = path.lanes[path.steps[index].record.lane];
    if (path.steps[index].record.is_file_header()) break;
    if (lane.is_variant) reading.framing.layout = lane.framing.layout;
    if (lane.is_variant) return;
  }
  const Node& first = path.steps.front().record;
  const bool has_moved_linktype = first.start != header.end && first.Shows(Value::kOtherLink);
  const bool is_cut =
      first.start < header.end && (first.is_file_header() || first.is_confirmed() || path.StartOf(1) == first.end);
  reading.misleads = is_cut || (!first.is_file_header() && (first.lane != 0 || has_moved_linktype));
}

HeaderReading ReadClassicHeader(const Workspace& outer, FileHeader header) {
  const Workspace workspace{outer.window, outer.budget, outer.settings, kNoProfile};
  Window& window = workspace.window;
  // Where only the magic number is in the other byte order, the version shows it.
  pcap::Layout other = header.framing.layout;
  other.order = Opposite(other.order);
  if (HasVersion2({window.Peek(window.position(), pcap::kTimeZoneAt), other.order}))
    header.framing = ClassicFraming(window, window.position(), other);

  HeaderReading reading{header, header.framing};
  const CandidateReader stated(workspace, header.framing);
  Path path;
  if (!LeadsOn(stated, header.end, true) && workspace.budget.Covers(header.end))
    SearchFraming(workspace, reading, path);
  const bool is_changed = reading.misleads || !HaveSameLayout(reading.framing, header.framing);
  if (is_changed && LookAhead(stated, header.end).kind == Outlook::Kind::kValid) reading = {header, header.framing};
  if (header.has_magic && IsAssignedLinktype(header.framing.linktype.value_or(0))) return reading;
  const InferredInterface inferred = InferInterface({{workspace, reading.framing}, header.end, path.steps}, 0);
  reading.proven_linktype = inferred.proven_linktype;
  if (header.has_magic) return reading;
  // Only the magic number would have given the time unit.
  reading.without_magic = inferred;
  reading.stated.framing.layout.nanos = reading.framing.layout.nanos = inferred.interface.resolution == kNanoseconds;
  return reading;
}

InputStart CutHeader(const Framing& framing) { return {Kind::kCutHeader, {{framing}, framing}}; }

// For fewer than four bytes.
InputStart RecogniseCutMagic(Bytes head) {
  if (head.empty() || IsText(head)) return {};
  for (const ByteOrder order : kByteOrders) {
    for (const uint32_t value : {pcap::kMicrosMagic, pcap::kNanosMagic}) {
      Buffer magic;
      ByteWriter(magic, order).U32(value);
      if (AsText(magic).starts_with(AsText(head))) return CutHeader({Format::kPcap});
    }
  }
  return {};
}

std::optional<InputStart> RecogniseSection(const Workspace& workspace) {
  Window& window = workspace.window;
  const uint64_t start = window.position();
  if (const std::optional<FileHeader> section = SectionAt(window, start)) {
    // A damaged length also makes it seem that the input ends inside the block.
    const uint64_t length = section->end - start;
    const bool may_be_cut = pcapng::IsBlockLength(length) && length <= kLookAheadBytes && !window.Reaches(section->end);
    if (may_be_cut && Search(workspace, {start + 1, std::nullopt, section->framing}).steps.empty())
      return CutHeader(section->framing);
    return InputStart{Kind::kFileHeader, {*section, section->framing}};
  }
  // The type alone is four line ends, as a text file may start with.
  const Bytes head = window.Peek(start, pcapng::kFrameBytes);
  if (head.size() == pcapng::kFrameBytes) return std::nullopt;
  if (ByteReader(head, ByteOrder::kLittle).U32(0) != pcapng::kSectionHeader) return std::nullopt;
  if (head.size() >= pcapng::kBodyAt && IsText(head)) return std::nullopt;
  return CutHeader({Format::kPcapng});
}

std::optional<InputStart> RecogniseClassic(const Workspace& workspace) {
  Window& window = workspace.window;
  const uint64_t start = window.position();
  const std::optional<pcap::Layout> layout = pcap::LayoutOfMagic(window.Peek(start, sizeof(uint32_t)));
  if (!layout) return std::nullopt;
  const Bytes bytes = window.Peek(start, layout->file_header_bytes());
  if (layout->dialect == pcap::Dialect::kIxia && !pcap::StartsFileHeader(bytes)) return std::nullopt;
  if (bytes.size() < layout->file_header_bytes()) return CutHeader({Format::kPcap, *layout});
  const HeaderReading reading =
      ReadClassicHeader(workspace, {ClassicFraming(window, start, *layout), start + bytes.size()});
  return reading.misleads ? InputStart{} : InputStart{Kind::kFileHeader, reading};
}

// Without its magic number, a header is known by all its other fields, or by its version or link type if records
// follow.
std::optional<InputStart> RecogniseWithoutMagic(const Workspace& workspace) {
  Window& window = workspace.window;
  const uint64_t start = window.position();
  const uint64_t end = start + pcap::kFileHeaderBytes;
  if (!window.Reaches(end)) return std::nullopt;
  for (const ByteOrder order : kByteOrders) {
    const FileHeader header{ClassicFraming(window, start, {.order = order, .nanos = true}), end, false};
    const CandidateReader reader(workspace, header.framing);
    const ByteReader fields(window.Peek(start, pcap::kFileHeaderBytes), order);
    std::optional<Candidate> first = reader.At(end);
    if (first) reader.Examine(*first);
    // Zeros pass for the link type of loopback.
    const uint32_t link = fields.U32(pcap::kLinkAt);
    const bool has_link = first && first->Shows(Value::kIpFits) && link != 0 && link <= UINT16_MAX;
    const bool has_version = HasVersion2(fields) && fields.U16(pcap::kVersionAt + 2) == 4;
    if (!has_version && !has_link) continue;
    const HeaderReading reading = ReadClassicHeader(workspace, header);
    const bool is_whole = HeaderWithoutMagicAt(window, start).has_value();
    if (!reading.misleads && reading.framing.layout.order == order && (is_whole || (first && reading.has_records)))
      return InputStart{Kind::kFileHeader, reading};
  }
  return std::nullopt;
}

InputStart RecogniseCapture(const Workspace& workspace) {
  const Bytes magic = workspace.window.Peek(workspace.window.position(), sizeof(uint32_t));
  if (magic.size() < sizeof(uint32_t)) return RecogniseCutMagic(magic);
  for (const auto recognise : {RecogniseSection, RecogniseClassic, RecogniseWithoutMagic}) {
    if (const std::optional<InputStart> start = recognise(workspace)) return *start;
  }
  return {};
}

}  // namespace

std::optional<HeaderReading> ReadHeader(const Workspace& workspace) {
  Window& window = workspace.window;
  std::optional<FileHeader> header = FileHeaderAt(window, window.position());
  if (!header) header = HeaderWithoutMagicAt(window, window.position());
  if (!header) return std::nullopt;
  return header->framing.format == Format::kPcap ? ReadClassicHeader(workspace, *header)
                                                 : HeaderReading{*header, header->framing};
}

InputStart RecogniseInput(const Workspace& workspace) {
  Window& window = workspace.window;
  const std::optional<std::string_view> lossy = NameLossyUtf8(window.Peek(window.position(), kLossyHeadBytes));
  if (lossy) return {.kind = Kind::kForeign, .name = *lossy};
  InputStart start = RecogniseCapture(workspace);
  if (start.kind != Kind::kUnknown) return start;
  const Bytes head = window.Peek(window.position(), kForeignHeadBytes);
  const std::optional<std::string_view> name = NameBySignature(head);
  start.name = name ? *name : NameByContent(head);
  if (name && !workspace.settings.carve) start.kind = Kind::kForeign;
  return start;
}

Path FindStartOfInput(const Workspace& workspace, bool is_first) {
  Window& window = workspace.window;
  const uint64_t from = window.position();
  if (!is_first) return Search(workspace, {.from = from, .is_long_gap = true});
  // A file header right after a banner needs no records to bear it out: they may be of a dialect, or damaged.
  const auto is_header = [](Bytes rest) { return pcap::StartsFileHeader(rest) || pcapng::StartsSection(rest); };
  const uint64_t at = from + FindBehindText(window.Peek(from, 64 * kKiB), is_header).value_or(0);
  const bool has_header = FileHeaderAt(window, at).has_value();
  if (at != from && has_header) return {.lanes = {{}}, .steps = {{{FileHeaderCandidate(at, at)}}}, .settled = 1};
  // A header in the first byte has been found to mislead.
  return Search(workspace, {.from = has_header ? from + 1 : from, .is_long_gap = workspace.settings.carve});
}

}  // namespace pcapmend
