#include "pcapmend/recover/input_start.h"

#include "pcapmend/format/foreign.h"
#include "pcapmend/recover/capture_start.h"
#include "pcapmend/recover/layout.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

using enum InputStart::Kind;

InputStart CutHeader(const Framing& framing) { return {kCutHeader, {{framing}, framing}}; }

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

// Whether the input ends inside its Section Header Block, and no damaged length only makes it seem so.
bool IsCutSection(Workspace workspace, const FileHeader& section) {
  Window& window = workspace.window;
  const uint64_t start = window.position();
  const uint64_t length = section.end - start;
  if (!pcapng::IsBlockLength(length) || length > kLookAheadBytes) return false;
  if (window.Reaches(section.end)) return false;
  uint64_t from = start + 1;
  return !NextChain({workspace, section.framing}, from, section.end);
}

std::optional<InputStart> RecogniseSection(Workspace workspace) {
  const uint64_t start = workspace.window.position();
  if (const std::optional<FileHeader> section = SectionAt(workspace.window, start)) {
    if (IsCutSection(workspace, *section)) return CutHeader(section->framing);
    return InputStart{kFileHeader, {*section, section->framing}};
  }
  // The type alone is four line ends, as a text file may start with.
  const Bytes head = workspace.window.Peek(start, pcapng::kFrameBytes);
  if (head.size() == pcapng::kFrameBytes) return std::nullopt;
  if (ByteReader(head, ByteOrder::kLittle).U32(0) != pcapng::kSectionHeader) return std::nullopt;
  if (head.size() >= pcapng::kBodyAt && IsText(head)) return std::nullopt;
  return CutHeader({Format::kPcapng});
}

bool HasVersion2(const ByteReader& header) { return header.U16(pcap::kVersionAt) == 2; }

// Where only the magic number is in the other byte order, the version shows it.
FileHeader CorrectOrder(Window& window, uint64_t offset, FileHeader header) {
  pcap::Layout layout = header.framing.layout;
  layout.order = Opposite(layout.order);
  if (HasVersion2({window.Peek(offset, pcap::kTimeZoneAt), layout.order})) {
    header.framing = ClassicFraming(window, offset, layout);
  }
  return header;
}

// Whether the header lost or gained bytes, was cut and written again, or belongs to other records than those that
// follow. The input is then read as if it had none.
bool Misleads(Workspace workspace, const FileHeader& header, const ChosenLayout& chosen) {
  if (chosen.starts_at_once) return false;
  const uint64_t from = workspace.window.position() + 1;
  const SearchResult found = FindCaptureStart(workspace, from, from + SearchStepBytes(workspace.settings));
  if (!found.chain) return false;
  // Bytes lost from the time of the first record also make that start early.
  if (found.resume < header.end) {
    // The header's own snaplen and link type read as the lengths of a record, which are then not as they should be.
    const std::optional<Candidate> head = CandidateReader(workspace, *found.new_framing).At(found.resume);
    const bool needs_mending = head && HasFarShortOriginal(*head);
    return !found.doubtful_head && (found.chain->file_header || !needs_mending);
  }
  if (found.chain->file_header) return false;
  const Framing& other = *found.new_framing;
  if (other.format != Format::kPcap) return !chosen.has_records;
  // Records in the other byte order would have won as a layout, unless they are a payload's small numbers.
  if (other.layout.order != chosen.framing.layout.order) return !chosen.has_records && found.chain->confirmed != 0;
  // Bytes that were put into the header have moved its link type.
  const InferredInterface inferred = InferInterface({workspace, other}, found.resume, 0);
  const std::optional<Candidate> first = CandidateReader(workspace, chosen.framing).At(found.resume);
  if (!first || found.chain->confirmed == 0) return false;
  const Bytes data = workspace.window.Peek(first->data_start, std::min<size_t>(first->caplen, kExaminedBytes));
  const auto confirms = [&](uint16_t linktype) {
    return Examine(linktype, data, first->original).grade == Evidence::Grade::kConfirmed;
  };
  return confirms(inferred.interface.linktype) && !confirms(first->linktype.value_or(kLinkUser0));
}

HeaderReading WithProvenLinktype(Workspace workspace, const FileHeader& header, const Framing& framing) {
  if (!framing.linktype || IsAssignedLinktype(*framing.linktype)) return {header, framing};
  return {header, framing, std::nullopt, InferInterface({workspace, framing}, header.end, 0).proven_linktype};
}

std::optional<InputStart> RecogniseClassic(Workspace workspace) {
  Window& window = workspace.window;
  const uint64_t start = window.position();
  const std::optional<pcap::Layout> layout = pcap::LayoutOfMagic(window.Peek(start, sizeof(uint32_t)));
  if (!layout) return std::nullopt;
  const Bytes bytes = window.Peek(start, layout->file_header_bytes());
  if (layout->dialect == pcap::Dialect::kIxia && !pcap::StartsFileHeader(bytes)) return std::nullopt;
  if (bytes.size() < layout->file_header_bytes()) return CutHeader({Format::kPcap, *layout});
  const FileHeader header = CorrectOrder(window, start, {ClassicFraming(window, start, *layout), start + bytes.size()});
  const ChosenLayout chosen = ChooseLayout(workspace, header);
  if (Misleads(workspace, header, chosen)) return InputStart{};
  return InputStart{kFileHeader, WithProvenLinktype(workspace, header, chosen.framing)};
}

// A classic header is known without its magic number by its other fields, if records follow it.
bool IsHeaderWithoutMagic(const CandidateReader& reader, const ByteReader& header, uint64_t end) {
  const uint32_t link = header.U32(pcap::kLinkAt);
  const uint32_t snaplen = header.U32(pcap::kSnaplenAt);
  const bool has_version = HasVersion2(header) && header.U16(pcap::kVersionAt + 2) == 4;
  const bool has_link = link <= UINT16_MAX && IsAssignedLinktype(static_cast<uint16_t>(link)) && snaplen != 0;
  if (!has_version && !has_link) return false;
  if (has_version && has_link && header.U64(pcap::kTimeZoneAt) == 0) {
    if (snaplen >= UINT16_MAX || reader.window().EndsAt(end)) return true;
  }
  const std::optional<Chain> chain = FollowChain(reader, end, end);
  if (!chain || chain->file_header) return false;
  if (has_version) return true;
  // Zeros pass for the link type of loopback.
  return link != 0 && chain->confirmed * 2 > chain->packets;
}

// Only the magic number would have given the time unit.
HeaderReading WithInferredUnit(Workspace workspace, FileHeader header, Framing framing) {
  const InferredInterface inferred = InferInterface({workspace, framing}, header.end, 0);
  header.framing.layout.nanos = framing.layout.nanos = inferred.interface.resolution == kNanoseconds;
  return {header, framing, inferred, inferred.proven_linktype};
}

std::optional<InputStart> RecogniseWithoutMagic(Workspace workspace) {
  const uint64_t start = workspace.window.position();
  const uint64_t end = start + pcap::kFileHeaderBytes;
  if (!workspace.window.Reaches(end)) return std::nullopt;
  for (const ByteOrder order : kByteOrders) {
    const Framing framing = ClassicFraming(workspace.window, start, {.order = order, .nanos = true});
    const CandidateReader reader(workspace, framing);
    if (!IsHeaderWithoutMagic(reader, {workspace.window.Peek(start, pcap::kFileHeaderBytes), order}, end)) continue;
    const ChosenLayout chosen = ChooseLayout(workspace, {framing, end});
    if (chosen.framing.layout.order != order || Misleads(workspace, {framing, end}, chosen)) continue;
    return InputStart{kFileHeader, WithInferredUnit(workspace, {framing, end}, chosen.framing)};
  }
  return std::nullopt;
}

InputStart RecogniseCapture(Workspace workspace) {
  const Bytes magic = workspace.window.Peek(workspace.window.position(), sizeof(uint32_t));
  if (magic.size() < sizeof(uint32_t)) return RecogniseCutMagic(magic);
  for (const auto recognise : {RecogniseSection, RecogniseClassic, RecogniseWithoutMagic}) {
    if (const std::optional<InputStart> start = recognise(workspace)) return *start;
  }
  return {};
}

}  // namespace

HeaderReading ReadHeader(Workspace workspace, uint64_t offset, FileHeader header) {
  if (header.framing.format == Format::kPcapng) return {header, header.framing};
  header = CorrectOrder(workspace.window, offset, header);
  return WithProvenLinktype(workspace, header, ChooseLayout(workspace, header).framing);
}

bool HasUnconfirmedDialect(Workspace workspace, const HeaderReading& header) {
  if (header.framing.layout.dialect == header.stated.framing.layout.dialect) return false;
  const std::optional<Chain> chain = FollowChain({workspace, header.framing}, header.stated.end, header.stated.end);
  return !chain || chain->confirmed < kTellingPackets;
}

std::optional<HeaderReading> ReadHeaderWithoutMagic(Workspace workspace, uint64_t offset) {
  const Bytes bytes = workspace.window.Peek(offset, pcap::kFileHeaderBytes);
  if (pcap::LayoutOfMagic(bytes)) return std::nullopt;
  const std::optional<ByteOrder> order = OrderOfHeaderFields(bytes);
  if (!order) return std::nullopt;
  const FileHeader header{ClassicFraming(workspace.window, offset, {.order = *order, .nanos = true}),
                          offset + bytes.size()};
  // Two such headers in a row read as empty records, so it takes a packet with bytes. No other layout is searched for:
  // an input may hold any number of these headers.
  const CandidateReader reader(workspace, header.framing);
  const std::optional<Candidate> first = reader.At(header.end);
  if (!first || first->legality == Legality::kIllegal || first->caplen == 0) return std::nullopt;
  if (SupportAt(reader, *first) < kLedToPoints) return std::nullopt;
  return WithInferredUnit(workspace, header, header.framing);
}

InputStart RecogniseInput(Workspace workspace) {
  const std::optional<std::string_view> lossy =
      NameLossyUtf8(workspace.window.Peek(workspace.window.position(), kLossyHeadBytes));
  if (lossy) return {.kind = kForeign, .name = *lossy};
  InputStart start = RecogniseCapture(workspace);
  if (start.kind != kUnknown) return start;
  const Bytes head = workspace.window.Peek(workspace.window.position(), kForeignHeadBytes);
  const std::optional<std::string_view> name = NameBySignature(head);
  start.name = name ? *name : NameByContent(head);
  if (name && !workspace.settings.carve) start.kind = kForeign;
  return start;
}

SearchResult FindStartOfInput(Workspace workspace, bool is_first_step) {
  Window& window = workspace.window;
  const uint64_t from = window.position();
  const uint64_t step = SearchStepBytes(workspace.settings);
  if (!is_first_step) return FindCaptureStart(workspace, from, from + step);
  // A file header right after a banner needs no records to bear it out: they may be of a dialect, or damaged.
  const auto is_header = [](Bytes rest) { return pcap::StartsFileHeader(rest) || pcapng::StartsSection(rest); };
  const uint64_t at = from + FindBehindText(window.Peek(from, step), is_header).value_or(0);
  if (at != from) {
    const std::optional<FileHeader> header = FileHeaderAt(window, at);
    if (header) return {.chain = Chain{.start = at, .file_header = header}, .resume = at};
  }
  // A header in the first byte has been found to mislead.
  const uint64_t first = FileHeaderAt(window, from) ? from + 1 : from;
  const SearchResult found = FindCaptureStart(workspace, first, from + step);
  // These are too rare to slow down the rest of the search for.
  const SearchResult dialect = FindDialectStart(workspace, first, found.resume);
  return dialect.chain ? dialect : found;
}

}  // namespace pcapmend
