// The capture that is being read: the parser for its format, and the reports about its start and its end. The driver
// decides, and this carries out.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/parse/common_checks.h"
#include "pcapmend/parse/pcap_parser.h"
#include "pcapmend/parse/pcapng_parser.h"
#include "pcapmend/recover/explanation.h"
#include "pcapmend/recover/input_start.h"

namespace pcapmend {

class CurrentCapture {
 public:
  explicit CurrentCapture(CommonChecks& checks) : checks_(checks) {}

  // Each of these starts a capture at the window's position, and ends the one before.
  void StartAtHeader(const HeaderReading& header, PcapParser::Role role);
  void Join(const HeaderReading& header);
  void StartWithoutHeader(const Framing& framing, const std::optional<InferredInterface>& inferred);
  void StartEmpty(const Framing& framing);

  // The input ends after a whole record, or inside one.
  void End();
  void EndCut();

  Progress Advance();
  void Take(const Mend& mend);

  // Reports an explanation of the bytes at the window's position, and passes on what it keeps.
  void Apply(const Explanation& explanation, bool is_packet);

  void SwitchToVariant(const Framing& variant);
  void SwitchToNanoseconds();
  void SupplyInterface(uint32_t id, const InferredInterface& inferred);
  void SupplySection();  // for the descriptions that follow
  void SkipInterfaces(unsigned count);

  // Bytes that belong to no capture come before the window's position.
  void NoteOtherBytes();

  Framing framing() const;
  bool IsInSection() const;

  // Whether the magic number says microseconds, and the records so far do not prove it.
  bool MayHaveWrongUnit() const;

  // Whether cutting the file at a record would make it valid.
  bool CanBeTruncated() const;

 private:
  void Begin(Format format);
  void BeginWithoutHeader(Format format);
  void ListCarved();
  void SwitchDialect(pcap::Dialect dialect);

  CommonChecks& checks_;
  std::optional<PcapParser> pcap_;
  std::optional<PcapngParser> pcapng_;

  // For --carve: a capture is listed once it has ended, if the input holds more than that capture.
  std::optional<CarvedCapture> carved_;  // its `packets` are those before it
  bool is_among_other_bytes_ = false;
  uint64_t other_bytes_end_ = UINT64_MAX;
};

}  // namespace pcapmend
