#include "pcapmend/repair/mix_finder.h"

#include <utility>

#include "pcapmend/format/linktype.h"

namespace pcapmend {

void MixFinder::Report(uint64_t offset, std::string_view detail, Arguments arguments) {
  if (!std::exchange(reported_, true)) log_.Add(Code::kMixedInterfaces, Kept(offset, 0), detail, arguments);
}

void MixFinder::AddSection(ByteOrder order, uint64_t input_offset) {
  if (!first_order_) first_order_ = order;
  if (order != first_order_) Report(input_offset, "a {} section follows one that is not", {Name(order)});
}

void MixFinder::AddInterface(const InterfaceRecord& record) {
  const Interface& interface = record.interface;
  if (!first_) {
    first_ = interface;
    return;
  }
  if (reported_) return;
  if (interface.linktype != first_->linktype) {
    Report(record.origin.offset, "link type {} follows {}",
           {LinktypeName(interface.linktype), LinktypeName(first_->linktype)});
  } else if (LibpcapTakesOneInterface(interface.linktype)) {
    Report(record.origin.offset, "a second interface of link type {}, which libpcap 1.10 mistakes for another",
           {LinktypeName(interface.linktype)});
  } else if (record.options && !other_snaplen_ && interface.LibpcapSnaplen() != first_->LibpcapSnaplen()) {
    other_snaplen_ = interface.LibpcapSnaplen();
    other_snaplen_offset_ = record.origin.offset;
  }
}

bool MixFinder::Finish() {
  if (!first_) Report(0, "the file has no interface");
  if (reported_ || !first_ || !other_snaplen_) return false;
  log_.Add(Code::kSnaplensDiffer, Kept(other_snaplen_offset_, 0), "snaplen {} follows {}",
           {*other_snaplen_, first_->LibpcapSnaplen()});
  return true;
}

}  // namespace pcapmend
