// The strict parser for one classic pcap file: a file header, then records.
//
// A record is held back until the header after it has arrived. If both are ordinary, it is passed on. Otherwise Advance
// stops in doubt, and recovery settles the record through Take or moves the window past it.
// pcap_header.cc reads the file header, and pcap_parser.cc the records.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/format/framing.h"
#include "pcapmend/parse/common_checks.h"
#include "pcapmend/parse/fast_path.h"
#include "pcapmend/parse/mend.h"

namespace pcapmend {

class PcapParser {
 public:
  // What the file header is to the output.
  enum class Role : uint8_t { kFirst, kJoined };

  // Reads the whole file header at the window's position in `layout`, which need not be that of its magic number.
  PcapParser(CommonChecks& checks, const pcap::Layout& layout, ByteOrder records_order, Role role,
             std::optional<uint16_t> proven_linktype);

  // For records without a file header.
  PcapParser(CommonChecks& checks, const pcap::Layout& layout, const Interface& inferred);

  Progress Advance();

  // Passes on the record at the window's position.
  void Take(const Mend& mend);

  // Each reads the records otherwise from now on.
  void SwitchDialect(pcap::Dialect dialect);
  void SwitchLengths(pcap::Lengths lengths);
  void SwitchToNanoseconds();

  Framing framing() const { return {Format::kPcap, layout_, link_.interface.linktype, link_.snaplen}; }

 private:
  void ReadFileHeader(ByteOrder records_order);
  void CheckMagic(const ByteReader& header);
  void CheckVersion(const ByteReader& header);
  void CheckReservedFields(const ByteReader& header);
  void ReadLinkField(const ByteReader& header, Interface& interface);
  size_t SkipAixPadding(Packet& packet) const;
  Region HeaderField(size_t at, size_t size) const;

  void TakeRun();
  std::optional<PacketHeader> OrdinaryHeader(Bytes bytes, const Framing& framing, std::optional<Time> before) const;
  void TakeRecord(uint64_t start, const pcap::RecordHeader& header, Bytes data, const Mend& mend);
  void AccountFields(const Packet& packet, std::optional<Code> caplen_cause, std::optional<Code> original_cause);

  CommonChecks& checks_;
  FastPath fast_path_{checks_, Format::kPcap};
  pcap::Layout layout_;
  Role role_ = Role::kFirst;
  std::optional<uint16_t> proven_linktype_;  // by the packets, where the header states an unassigned one
  Link link_;
  uint64_t header_offset_ = 0;
  bool readers_swap_lengths_ = false;  // whichever is smaller
  bool header_accounted_ = false;      // as a whole, so that its fields are not accounted one by one
  bool magic_accounted_ = false;
};

}  // namespace pcapmend
