// Writes one pcapng file. A record that needed no mending comes out as the bytes that it was read from.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/parse/records.h"
#include "pcapmend/repair/snaplen.h"
#include "pcapmend/repair/spool.h"

namespace pcapmend {

class PcapngWriter {
 public:
  PcapngWriter(Spool& spool, const Settings& settings, Log& log) : spool_(spool), settings_(settings), log_(log) {}

  void Write(const Section& section);
  void Write(const InterfaceRecord& record);
  void Write(const Block& block);
  void Write(const Packet& packet);
  void Write(const PacketRun& run);
  void Finish();

  // Whether each interface of the section still has the number that the parser gave it.
  bool keeps_numbers() const { return described_.size() == numbers_.size(); }

 private:
  struct Described {
    Interface interface;
    Snaplen snaplen;
    uint64_t input_offset;
    bool sliced_simple_packets = false;  // their length follows from the snaplen, which must then stay
  };

  // What libpcap wants to be the same in all interfaces.
  struct Kind {
    uint16_t linktype;
    uint32_t snaplen;

    friend bool operator==(const Kind&, const Kind&) = default;
  };

  uint32_t Describe(const InterfaceRecord& record);
  void RaiseIfOutgrown(Described& described);
  uint32_t NumberHolding(const Packet& packet);
  Bytes Annotated(const Packet& packet);
  void EndSection();
  void CheckInterfacesAgree();

  // Starts a block, whose fixed fields go through the returned writer.
  ByteWriter Begin();
  void End(uint32_t type, Bytes content, Bytes lists);

  Spool& spool_;
  const Settings& settings_;
  Log& log_;
  Section section_;
  uint64_t section_start_ = 0;
  uint64_t section_body_start_ = 0;
  std::vector<Described> described_;
  std::vector<uint32_t> numbers_;  // in the output, by the parser's numbers
  std::optional<ByteOrder> first_order_;
  std::optional<Kind> first_interface_;
  std::optional<uint32_t> outgrown_snaplen_;
  Buffer fields_;
  Buffer frame_;
  Buffer options_;
};

}  // namespace pcapmend
