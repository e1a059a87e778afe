// The strict parser for one section of a pcapng file: its Section Header Block, then other blocks.
//
// A block is held back until its trailing length and the start of the next block confirm it. Where that fails, or a
// packet names an unknown interface, Advance stops in doubt, and recovery settles the block through Supply and Take or
// moves the window past it. pcapng_parser.cc has the framing, and pcapng_packets.cc and pcapng_blocks.cc the content of
// each type of block.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/format/pcapng.h"
#include "pcapmend/parse/common_checks.h"
#include "pcapmend/parse/fast_path.h"
#include "pcapmend/parse/interface_table.h"
#include "pcapmend/parse/mend.h"
#include "pcapmend/parse/pcapng_lists.h"

namespace pcapmend {

// The length of the block at `offset`, if it is at most `longest` and its trailing length repeats it.
std::optional<uint32_t> SoundLength(Window& window, uint64_t offset, ByteOrder order, uint64_t longest);

class PcapngParser {
 public:
  enum class State : uint8_t {
    kBeforeSection,  // the next block is a Section Header Block, whatever its type says
    kInSection,
  };

  // `length_order` is that of each block's type and lengths, which only a faulty writer makes differ from `order`.
  PcapngParser(CommonChecks& checks, ByteOrder order, ByteOrder length_order)
      : checks_(checks), lists_(checks.settings, checks.log), order_(order), length_order_(length_order) {}

  Progress Advance();

  // Passes on the block at the window's position.
  void Take(const Mend& mend);

  // Starts a section whose header is lost.
  void SupplySection();
  void SupplyInterface(uint32_t id, const Interface& inferred);
  void NoteLoss() { interfaces_.NoteLoss(); }

  void SwitchToUnpaddedOptions();

  // Leaves out so many ids, whose descriptions are lost.
  void SkipInterfaces(unsigned count);

  // Checks the stated length of the section that ends at the window's position, unless the input's end cut it.
  void EndSection(bool cut);

  State state() const { return state_; }
  const InterfaceTable& interfaces() const { return interfaces_; }
  Framing framing() const;
  bool states_length() const { return stated_length_ != pcapng::kNoSectionLength; }

 private:
  // The block being taken.
  struct Current {
    uint64_t offset;
    Mend mend;
    uint32_t type;
    ByteReader block;  // up to its trailing length
    uint64_t accounted_before;
    std::optional<Code> cause;  // of a change to its size
    bool dropped = false;       // and accounted for, so that its faults are only reported
  };

  void TakeRun();
  bool IsConfirmedBy(uint64_t next);
  std::optional<Time> TimeAt(uint64_t offset) const;
  bool StepsBack(uint64_t offset, uint64_t next) const;
  bool HasOrdinaryFields(uint64_t offset) const;
  ByteReader InOneOrder(Bytes block, const Mend& mend);

  void TakeSection(Current& current);
  void TakeInterface(Current& current);
  void TakePacket(Current& current);
  void TakeOther(Current& current);

  std::optional<Packet> ReadPacket(Current& current, const pcapng::PacketFields& fields);
  bool ReadContent(const Current& current, Block& out);
  bool ReadStatistics(const Current& current, Block& out);
  bool ReadSecrets(const Current& current, Block& out);

  // Refuses the input, and returns false, if libpcap would stop at an output block of `size` bytes.
  bool CheckBlockSize(const Current& current, uint64_t size);

  void BeginSection(const Section& section);
  bool HasRoomForInterface(uint64_t offset);
  Link Declare(const InterfaceRecord& record);
  size_t CheckPacketType(Current& current, const Link& link, Packet& packet);
  void AccountPacketFields(const Current& current, const pcapng::PacketFields& fields, const Admission& admission,
                           Packet& packet);

  // Checks the padding behind a payload that ends at `at`, then the lists behind that.
  Bytes CheckRest(Current& current, size_t at);

  // Accounts for the two lengths, if they are not those of a block with so many bytes before its trailer.
  void AccountLengths(const Current& current, uint64_t bytes);

  void Discard(const Current& current, Code code, std::string_view detail, Arguments arguments = {});
  Origin OriginOf(const Current& current, uint64_t pending_bytes) const;

  CommonChecks& checks_;
  FastPath fast_path_{checks_, Format::kPcapng};
  ListChecker lists_;
  ByteOrder order_;
  ByteOrder length_order_;
  bool has_told_mixed_order_ = false;
  Buffer reordered_;  // the block being taken, where its type and length had to be turned round
  State state_ = State::kBeforeSection;
  InterfaceTable interfaces_;
  bool unpadded_options_ = false;
  uint64_t longest_block_ = kLibpcapBlockBytes;  // holding one is what the bound on memory allows
  uint64_t readable_block_ = kLibpcapBlockBytes;
  // An interface gets another id after one that was supplied, or after a description that was dropped.
  Code renumbering_cause_ = Code::kBlockTooShort;
  uint64_t section_offset_ = 0;
  uint64_t section_body_offset_ = 0;
  uint64_t stated_length_ = pcapng::kNoSectionLength;
};

}  // namespace pcapmend
