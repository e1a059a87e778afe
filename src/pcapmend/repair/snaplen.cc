#include "pcapmend/repair/snaplen.h"

#include <algorithm>

namespace pcapmend {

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

}  // namespace pcapmend
