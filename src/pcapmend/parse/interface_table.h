// The interfaces of one pcapng section: those that it describes, and those that recovery supplies.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "pcapmend/format/framing.h"
#include "pcapmend/parse/common_checks.h"

namespace pcapmend {

class InterfaceTable {
 public:
  // The number under which the interface with this id in the input is passed on.
  std::optional<uint32_t> NumberOf(uint32_t id) const;

  const Link* Find(uint32_t id) const;
  const Link& operator[](uint32_t number) const { return links_[number]; }
  size_t size() const { return links_.size(); }
  size_t ids() const { return numbers_.size() + strays_.size(); }

  // The interfaces from id 0 on whose number is their id.
  std::span<const Link> unmoved() const { return std::span(links_).first(unmoved_); }

  // Gives the next id to a described interface, or to none where the description is of no use.
  void Describe(const std::optional<Link>& link);

  void Supply(uint32_t id, const Link& link);

  // Bytes were lost, so an unknown id may belong to a lost description rather than to a later one.
  void NoteLoss() { lost_bytes_ = true; }

  // Whether the description for this id may have been in lost bytes. If not, the id is damaged or was never described.
  bool MayHaveLost(uint32_t id) const { return lost_bytes_ && id <= next_id(); }

  // The id that the next description gets.
  uint32_t next_id() const { return static_cast<uint32_t>(numbers_.size()); }

 private:
  uint32_t Add(const Link& link);
  void Assign(std::optional<uint32_t> number);

  std::vector<Link> links_;
  std::vector<std::optional<uint32_t>> numbers_;  // by id
  std::map<uint32_t, uint32_t> strays_;           // supplied for ids beyond those
  uint32_t unmoved_ = 0;
  bool lost_bytes_ = false;
};

// The link of interface `id` under a pcapng framing, if it is known.
inline const Link* FindLink(const Framing& framing, uint32_t id) {
  return framing.interfaces != nullptr ? framing.interfaces->Find(id) : nullptr;
}

// The first link that the section has passed on, if any.
inline const Link* FirstLink(const Framing& framing) {
  if (framing.interfaces == nullptr || framing.interfaces->size() == 0) return nullptr;
  return &(*framing.interfaces)[0];
}

}  // namespace pcapmend
