#include "pcapmend/repair/snaplen.h"

#include "pcapmend/base/window.h"
#include "pcapmend/format/pcapng.h"
#include "pcapmend/repair/block_writer.h"

namespace pcapmend {
namespace {

using pcapng::kBodyAt;

// Copies blocks that we wrote ourselves, and so checks nothing.
class SnaplenRewriter {
 public:
  SnaplenRewriter(Spool& spool, uint32_t snaplen) : blocks_(spool), snaplen_(snaplen) {}

  void Take(Bytes piece) {
    written_.Append(piece);
    while (written_.Ready()) {
      const uint64_t at = written_.position();
      const Bytes head = written_.Peek(at, pcapng::kFrameBytes);
      if (written_.starved()) return;
      const ByteOrder order = pcapng::StartsSection(head) ? *pcapng::StatedOrder(head) : blocks_.order();
      const uint32_t length = ByteReader(head, order).U32(pcapng::kLengthAt);
      const ByteReader block(written_.Peek(at, length), order);
      if (written_.starved()) return;
      Copy(block.Child(0, length - pcapng::kTrailerBytes));
      written_.AdvanceTo(at + length);
    }
  }

  void Finish() { blocks_.EndSection(); }

 private:
  void Copy(const ByteReader& block) {
    switch (block.U32(0)) {
      case pcapng::kSectionHeader:
        blocks_.EndSection();
        blocks_.BeginSection(block.order(), block.U64(pcapng::kSectionLengthAt),
                             block.Child(pcapng::kSectionLengthAt + 8).bytes());
        first_snaplen_.reset();
        break;
      case pcapng::kInterfaceDescription:
        CopyInterface(block);
        break;
      case pcapng::kSimplePacket:
        CopySimplePacket(block);
        break;
      default:
        CopyAsItIs(block);
    }
  }

  void CopyAsItIs(const ByteReader& block) {
    blocks_.Begin();
    blocks_.End(block.U32(0), block.Child(kBodyAt).bytes(), {});
  }

  void CopyInterface(const ByteReader& block) {
    Interface interface = {block.order(), block.U16(kBodyAt), block.U32(pcapng::kSnaplenAt)};
    if (!first_snaplen_) first_snaplen_ = interface.snaplen;
    if (interface.LibpcapSnaplen() != snaplen_) interface.snaplen = snaplen_;
    blocks_.Begin().U16(interface.linktype).U16(0).U32(interface.snaplen);
    blocks_.End(pcapng::kInterfaceDescription, {}, block.Child(pcapng::kSnaplenAt + 4).bytes());
  }

  void CopySimplePacket(const ByteReader& block) {
    const ByteReader room = block.Child(pcapng::kSimplePacketDataAt);
    const uint32_t original = block.U32(kBodyAt);
    const uint32_t caplen = pcapng::SimplePacketCaplen(original, first_snaplen_.value_or(0), room.size());
    if (caplen == std::min(original, snaplen_)) {
      CopyAsItIs(block);
      return;
    }
    blocks_.Begin().U32(0).U64(0).U32(caplen).U32(original);
    blocks_.End(pcapng::kEnhancedPacket, room.Child(0, caplen).bytes(), {});
  }

  Window written_;
  BlockWriter blocks_;
  uint32_t snaplen_;
  std::optional<uint32_t> first_snaplen_;  // as it was in the present section
};

}  // namespace

void SetStreamSnaplen(InterfaceRecord& record, uint32_t snaplen, Log& log) {
  if (record.interface.LibpcapSnaplen() == snaplen) return;
  const Region field = record.snaplen_offset ? Changed(*record.snaplen_offset, 4) : Kept(record.origin.offset, 0);
  log.Add(Code::kStreamHeader, field, "snaplen {} in place of {}", {snaplen, record.interface.snaplen});
  record.interface.snaplen = snaplen;
  record.snaplen_offset.reset();
}

void CommonSnaplen::RaiseTo(uint32_t snaplen) {
  if (snaplen <= value_) return;
  value_ = snaplen;
  fields_at_value_ = 0;
}

void CommonSnaplen::Add(const InterfaceRecord& record) {
  const uint32_t snaplen = record.interface.LibpcapSnaplen();
  RaiseTo(snaplen);
  smallest_ = std::min(smallest_, snaplen);
  if (!record.snaplen_offset) return;
  if (fields_++ == 0) first_field_offset_ = *record.snaplen_offset;
  if (snaplen == value_) ++fields_at_value_;
}

void CommonSnaplen::Outgrow(uint16_t linktype, const Packet& packet) {
  outgrown_ = true;
  over_snaplen_reported_ |= packet.over_snaplen;
  // The usual snaplen is enough for all but USB's long transfers and what --keep-oversize keeps.
  RaiseTo(MaxCaplen(linktype));
  if (packet.data.size() > value_) RaiseTo(LargestKeptCaplen(settings_, Format::kPcapng, linktype));
}

void CommonSnaplen::ReportRaise(Log& log) const {
  Code code = Code::kCaplenOverSnaplen;
  if (!over_snaplen_reported_) {
    code = Code::kInterfacesAligned;
    log.Add(code, Kept(first_field_offset_, 0), "snaplen {} for all", {value_});
  }
  log.AccountBytes(code, Changed(first_field_offset_, 4 * (fields_ - fields_at_value_)));
}

void RewriteWithSnaplen(Spool& spool, uint32_t snaplen) {
  SnaplenRewriter rewriter(spool, snaplen);
  spool.Rewrite([&](Bytes piece) { rewriter.Take(piece); });
  rewriter.Finish();
}

}  // namespace pcapmend
