// Writes one pcapng file. A record that needed no mending comes out as the bytes that it was read from.
#pragma once

#include <cstdint>
#include <vector>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/parse/records.h"
#include "pcapmend/repair/block_writer.h"
#include "pcapmend/repair/pcapng_layout.h"
#include "pcapmend/repair/spool.h"

namespace pcapmend {

class PcapngWriter {
 public:
  PcapngWriter(Spool& spool, const Settings& settings, Log& log)
      : spool_(spool), settings_(settings), log_(log), blocks_(spool), layout_(spool, blocks_, settings, log) {}

  void Write(const Section& section);
  void Write(const InterfaceRecord& record);
  void Write(const Block& block);
  void Write(Packet packet);
  void Write(const PacketRun& run);
  void Finish(bool is_mended, DraftHeaders& headers);

  const MixFinder& mixes() const { return layout_.mixes(); }
  uint64_t section_start() const { return blocks_.section_start(); }
  bool keeps_interfaces() const { return layout_.keeps_interfaces(); }

 private:
  // A block with copies of its bytes.
  struct HeldBlock {
    Block block;
    Buffer content;
    Buffer lists;
  };

  void WriteHeldBlocks();
  void WriteNow(const Block& block);
  bool WriteSimple(const Packet& packet, const Interface& interface);
  void Move(Packet& packet, const PcapngLayout::Target& target);

  Spool& spool_;
  const Settings& settings_;
  Log& log_;
  BlockWriter blocks_;
  PcapngLayout layout_;
  std::vector<HeldBlock> held_;
  size_t held_bytes_ = 0;
  Buffer content_;
  Buffer lists_;
  Buffer annotated_;
};

}  // namespace pcapmend
