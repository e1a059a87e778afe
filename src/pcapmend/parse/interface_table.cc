#include "pcapmend/parse/interface_table.h"

namespace pcapmend {

std::optional<uint32_t> InterfaceTable::NumberOf(uint32_t id) const {
  if (id < numbers_.size()) return numbers_[id];
  const auto stray = strays_.find(id);
  return stray == strays_.end() ? std::nullopt : std::optional(stray->second);
}

const Link* InterfaceTable::Find(uint32_t id) const {
  const std::optional<uint32_t> number = NumberOf(id);
  return number ? &links_[*number] : nullptr;
}

void InterfaceTable::Describe(const std::optional<Link>& link) {
  while (lost_bytes_ && strays_.contains(static_cast<uint32_t>(numbers_.size()))) {
    Assign(NumberOf(static_cast<uint32_t>(numbers_.size())));
  }
  Assign(link ? std::optional(Add(*link)) : std::nullopt);
}

void InterfaceTable::Supply(uint32_t id, const Link& link) {
  const uint32_t number = Add(link);
  if (id < numbers_.size()) {
    numbers_[id] = number;
  } else if (id == numbers_.size() && (lost_bytes_ || id == 0)) {
    Assign(number);
  } else {
    strays_[id] = number;
  }
}

uint32_t InterfaceTable::Add(const Link& link) {
  links_.push_back(link);
  return static_cast<uint32_t>(links_.size() - 1);
}

void InterfaceTable::Assign(std::optional<uint32_t> number) {
  if (numbers_.size() == unmoved_ && number == unmoved_) ++unmoved_;
  numbers_.push_back(number);
}

}  // namespace pcapmend
