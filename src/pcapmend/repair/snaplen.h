// The snaplens of an output. Each must hold its interface's packets, and libpcap wants all of them equal.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/parse/records.h"

namespace pcapmend {

// A stream cannot raise a snaplen later, so it gets `snaplen` from the start. Reports the change, if it is one.
void SetStreamSnaplen(InterfaceRecord& record, uint32_t snaplen, Log& log);

// Finds the one snaplen that all interfaces of a pcapng file can have.
class CommonSnaplen {
 public:
  explicit CommonSnaplen(const Settings& settings) : settings_(settings) {}

  // Counts an interface that is written.
  void Add(const InterfaceRecord& record);

  // Notes a packet that is longer than its interface's snaplen.
  void Outgrow(uint16_t linktype, const Packet& packet);

  bool outgrown() const { return outgrown_; }
  bool all_equal() const { return smallest_ >= value_; }
  uint32_t value() const { return value_; }

  // Reports that all snaplens become value(), and accounts for the fields.
  void ReportRaise(Log& log) const;

 private:
  void RaiseTo(uint32_t snaplen);

  const Settings& settings_;
  uint32_t value_ = 0;
  uint32_t smallest_ = UINT32_MAX;
  bool outgrown_ = false;
  bool over_snaplen_reported_ = false;

  // Snaplen fields of the input that the ledger has not seen yet.
  uint64_t first_field_offset_ = 0;
  uint64_t fields_ = 0;
  uint64_t fields_at_value_ = 0;
};

}  // namespace pcapmend
