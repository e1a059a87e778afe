#include "pcapmend/recover/opening.h"

#include "pcapmend/format/foreign.h"
#include "pcapmend/format/pcapng.h"
#include "pcapmend/parse/pcap_parser.h"
#include "pcapmend/parse/pcapng_parser.h"

namespace pcapmend {
namespace {

using enum Opening::Kind;

const Habits kNoHabits;

// Records without a header may count in nanoseconds, so those are allowed for.
Framing Unknown(Format format, ByteOrder order) { return {format, {order, true}}; }

// Fewer than four bytes, which start a magic number and are not text.
std::optional<Opening> CutMagic(Bytes head) {
  for (const ByteOrder order : kByteOrders) {
    for (const uint32_t value : {pcap::kMicrosMagic, pcap::kNanosMagic}) {
      Buffer magic;
      ByteWriter(magic, order).U32(value);
      if (!head.empty() && !IsText(head) && AsText(magic).starts_with(AsText(head)))
        return Opening{kCutHeader, {Format::kPcap}};
    }
  }
  return std::nullopt;
}

// Whether legal records follow each other from `offset`, however unlike they are. Those of every valid capture do.
bool LeadsOn(const FrameReader& frames, uint64_t offset) {
  for (int step = 0; step < kConfirmingRecords && !frames.window().EndsAt(offset); ++step) {
    const std::optional<Frame> frame = frames.At(offset);
    if (!frame || !frame->legal) return false;
    offset = frame->end;
  }
  return true;
}

// Whether the header lost or gained bytes, so that its link type is not where it belongs.
bool IsOutOfStep(Window& window, const pcap::Layout& layout) {
  const ByteReader header(window.Peek(window.position(), pcap::kFileHeaderBytes), layout.order);
  const Framing framing = Unknown(Format::kPcap, layout.order);
  const FrameReader frames(window, kNoHabits, framing);
  const std::optional<Frame> first = frames.At(window.position() + pcap::kFileHeaderBytes);
  if (layout.dialect != pcap::Dialect::kStandard || !first || (first->legal && first->caplen % 256 != 0)) return false;
  for (uint64_t at = pcap::kTimeZoneAt; at < 2 * pcap::kFileHeaderBytes; ++at) {
    const std::optional<Frame> frame = at == pcap::kFileHeaderBytes ? std::nullopt : frames.At(window.position() + at);
    if (!frame || !frame->legal || !frame->lengths_agree || !frames.EvidenceOf(*frame).ip_end) continue;
    // The stated link type stands if it fits the packet. A dialect's longer headers do not chain.
    Frame as_stated = *frame;
    as_stated.linktype = static_cast<uint16_t>(header.U32(pcap::kLinkAt));
    const bool fits = at > pcap::kFileHeaderBytes && frames.EvidenceOf(as_stated).ip_end;
    return !fits && frames.Lands(frame->end, frame->time) && !frames.Lands(first->end, std::nullopt) &&
           !LeadsOn(frames, first->start);
  }
  return false;
}

std::optional<Opening> ClassicOpening(Window& window, const pcap::Layout& layout) {
  const Bytes header = window.Peek(window.position(), layout.file_header_bytes());
  if (layout.dialect == pcap::Dialect::kIxia && !pcap::StartsFileHeader(header)) return std::nullopt;
  if (header.size() < layout.file_header_bytes()) return Opening{kCutHeader, {Format::kPcap, layout}};
  // A writer may be killed inside its header and started again.
  for (size_t at = 4; at < pcap::kFileHeaderBytes; ++at) {
    if (!pcap::LayoutOfMagic(Slice(header, at)) ||
        !pcap::StartsFileHeader(window.Peek(window.position() + at, pcap::kTimeZoneAt)))
      continue;
    const pcap::RecordHeader first = layout.Read(window.Peek(window.position() + header.size(), layout.header_bytes()));
    if (first.caplen > first.original || first.original > 2 * kLargestOriginal) return Opening{};
  }
  return IsOutOfStep(window, layout) ? Opening{} : Opening{kFileHeader, {Format::kPcap, layout}};
}

// A Section Header Block needs two of its three marks: its type, its byte-order magic and its two equal lengths.
std::optional<Opening> SectionOpening(Window& window) {
  const Bytes head = window.Peek(window.position(), pcapng::kFrameBytes);
  const bool typed = ByteReader(head, ByteOrder::kLittle).U32(0) == pcapng::kSectionHeader;
  const std::optional<ByteOrder> stated = pcapng::StatedOrder(head);
  if (typed && stated) {
    const uint32_t length = ByteReader(head, *stated).U32(pcapng::kLengthAt);
    const bool cut =
        pcapng::IsBlockLength(length) && length <= kKiB * 64 && !window.Reaches(window.position() + length);
    const bool alone = cut && AsText(Slice(window.Peek(window.position(), length), 4)).find("\x06\0\0\0", 0, 4) ==
                                  std::string_view::npos;
    return Opening{alone ? kCutHeader : kFileHeader, {Format::kPcapng, {*stated}}};
  }
  if (typed && head.size() < pcapng::kFrameBytes && (head.size() < pcapng::kBodyAt || !IsText(Slice(head, 4))))
    return Opening{kCutHeader, {Format::kPcapng}};
  for (const ByteOrder order : kByteOrders) {
    if ((typed || stated == order) && SoundLength(window, window.position(), order, kMiB))
      return Opening{kFileHeader, {Format::kPcapng, {order}}};
  }
  return std::nullopt;
}

// A classic header is known without its magic by its version or its link type, if records follow it.
std::optional<Opening> UnmarkedOpening(Window& window) {
  for (const ByteOrder order : kByteOrders) {
    const ByteReader header(window.Peek(window.position(), pcap::kFileHeaderBytes), order);
    const uint32_t link = header.U32(pcap::kLinkAt);
    const bool versioned = header.U16(pcap::kVersionAt) == 2 && header.U16(pcap::kVersionAt + 2) == 4;
    const bool linked =
        link <= UINT16_MAX && IsAssignedLinktype(static_cast<uint16_t>(link)) && header.U32(pcap::kSnaplenAt) != 0;
    if (header.size() < pcap::kFileHeaderBytes || !(versioned || linked)) continue;
    Framing framing = Unknown(Format::kPcap, order);
    framing.linktype = static_cast<uint16_t>(link);
    framing.snaplen = header.U32(pcap::kSnaplenAt);
    const std::optional<Chain> chain =
        FollowChain({window, kNoHabits, framing}, window.position() + pcap::kFileHeaderBytes);
    const bool spotless = versioned && linked && header.U64(pcap::kTimeZoneAt) == 0;
    const bool followed = chain && !chain->file_start &&
                          (versioned ? chain->IsConvincing() : chain->confirmed * 2 > chain->packets && link != 0);
    if (followed || (spotless && (chain || window.EndsAt(window.position() + pcap::kFileHeaderBytes) ||
                                  framing.snaplen >= UINT16_MAX)))
      return Opening{kFileHeader, framing};
  }
  return std::nullopt;
}

// A file header right behind a banner needs no records to bear it out: they may be of a dialect, or damaged.
std::optional<CaptureStart> StartBehindBanner(Window& window) {
  const auto is_header = [](Bytes rest) { return pcap::StartsFileHeader(rest) || pcapng::StartsSection(rest); };
  const size_t at = FindBehindText(window.Peek(window.position(), kSearchStepBytes), is_header).value_or(0);
  const std::optional<Chain> chain =
      at == 0 ? std::nullopt : FollowChain({window, kNoHabits, {}}, window.position() + at);
  return chain && chain->file_start ? std::optional(CaptureStart{{chain}, chain->file_start->framing}) : std::nullopt;
}

bool GoesBefore(const Chain& chain, const Chain& other) {
  return chain.Lasts() != other.Lasts() ? chain.Lasts() : chain.start < other.start;
}

}  // namespace

Opening RecogniseOpening(Window& window) {
  const Bytes magic = window.Peek(window.position(), 4);
  if (magic.size() < 4) return CutMagic(magic).value_or(Opening{});
  if (const auto name = NameLossyUtf8(window.Peek(0, kLossyHeadBytes))) return {kForeign, {}, *name};
  std::optional<Opening> opening;
  if (const std::optional<pcap::Layout> layout = pcap::LayoutOfMagic(magic)) opening = ClassicOpening(window, *layout);
  if (!opening) opening = SectionOpening(window);
  if (!opening) opening = UnmarkedOpening(window);
  if (opening) return *opening;
  const std::optional<std::string_view> name = NameBySignature(window.Peek(window.position(), kForeignHeadBytes));
  return name ? Opening{kForeign, {}, *name} : Opening{};
}

CaptureStart FindCaptureStart(Window& window, WorkBudget& budget, const Settings& settings) {
  const uint64_t from = window.position();
  const Search::Options options{settings.fast_paths, true, settings.linktype || !settings.like.empty()};
  if (const std::optional<CaptureStart> start = from == 0 ? StartBehindBanner(window) : std::nullopt) return *start;
  CaptureStart best{{.resume = from + kSearchStepBytes}};
  for (const Format format : {Format::kPcapng, Format::kPcap}) {
    for (const ByteOrder order : kByteOrders) {
      Framing framing = Unknown(format, order);
      if (!settings.like.empty()) framing.snaplen = settings.like.front().snaplen;
      const FrameReader frames(window, kNoHabits, framing);
      // A chain that lasts is no payload, so nothing behind its start can go before it.
      const std::optional<Chain>& rival = best.search.chain;
      const uint64_t limit = rival && rival->Lasts() ? rival->start : from + kSearchStepBytes;
      const SearchResult found = Search(frames, budget, options).Find(from, limit);
      if (found.chain && (!rival || GoesBefore(*found.chain, *rival))) {
        best = {found, found.chain->file_start ? found.chain->file_start->framing : framing};
      }
    }
  }
  return best;
}

}  // namespace pcapmend
