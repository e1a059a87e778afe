// Decides on the sections and interfaces of a pcapng output, and writes their headers.
//
// libpcap reads only files with one byte order, link type and snaplen. A file that is simply repaired keeps its own
// layout, whatever that is. The layout is aligned for libpcap where --scrub or --to asks for it, and from the first
// interface on that the repair adds itself, so that it never makes a mix of its own:
//
//   - Sections take the first one's byte order, unless their packets depend on their own.
//   - Interfaces of raw IP become one, and so do their sections.
//   - All snaplens become the largest, at the end of the file. So they do if a packet outgrows one, or if nothing
//     else keeps libpcap from reading the file.
//   - Only where a flag asks: an interface waits until a packet uses its link type, so that idle ones make no mix.
//   - Only under --gate: a clock that readers disagree on becomes one of nanoseconds since 1970.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/parse/records.h"
#include "pcapmend/repair/block_writer.h"
#include "pcapmend/repair/draft.h"
#include "pcapmend/repair/mix_finder.h"
#include "pcapmend/repair/snaplen.h"
#include "pcapmend/repair/spool.h"

namespace pcapmend {

class PcapngLayout {
 public:
  // An interface in the output.
  struct Target {
    uint32_t number = 0;
    Interface interface;           // with the snaplen as it was written, and the byte order of the input
    bool has_plain_clock = false;  // it was given nanoseconds since 1970 in place of its own clock
  };

  PcapngLayout(Spool& spool, BlockWriter& blocks, const Settings& settings, Log& log);

  void AddSection(const Section& section);
  void AddInterface(const InterfaceRecord& record);

  // Where the packets of an interface go, by the parser's number. Writes all that must precede them.
  const Target& TargetOf(uint32_t source);

  // Whether there are interfaces, and all of them still wait. StopWaiting then settles on the first one's link type.
  bool awaits_first_packet() const { return descriptions_written_ == 0 && !waiting_.empty(); }
  void StopWaiting();

  // Writes the section's header, if it still waits. Call it before any other block than a packet or an interface.
  void OpenSection() { OpenSection(mixes_.first_order().value_or(input_order_)); }

  // The interface's number in the output, if it is there in its own right.
  std::optional<uint32_t> OwnNumberOf(uint32_t source) const;

  // Makes sure that the target's snaplen will hold the packet.
  void Hold(const Target& target, const Packet& packet);
  void NoteSlicedSimplePacket() { sliced_simple_packets_ = true; }

  // Accounts for bytes that aligning changes or drops. It is listed as a place only if `detail` is given.
  void Align(Region region, std::string_view detail = {}, Arguments arguments = {});

  // Notes in `headers` what no patch can change.
  void Finish(bool is_mended, DraftHeaders& headers);

  const MixFinder& mixes() const { return mixes_; }
  ByteOrder input_order() const { return input_order_; }

  // Whether each interface of the section is in the output under the parser's number, and in its own byte order.
  bool keeps_interfaces() const { return unchanged_sources_ == sources_.size(); }

 private:
  // An interface of the input's present section.
  struct Source {
    InterfaceRecord record;         // without its options, whose bytes do not last
    std::optional<Buffer> options;  // while it waits
    std::optional<Target> target;
    bool merged = false;
  };

  // An Interface Description Block in the output's present section.
  struct Description {
    Interface interface;
    uint64_t output_offset;
  };

  void OpenSection(ByteOrder order);
  bool JoinsSection() const;
  bool ChangesOrder(const Section& section) const;
  void BeginSection(const Section& section, ByteOrder order);
  void EndSection();
  void RestartSection(const InterfaceRecord& record);
  void UseLinktype(uint16_t linktype);
  void DropWaiting();
  void Place(uint32_t source, std::optional<Bytes> options);
  bool JoinsFirst(const Interface& interface) const;
  void Describe(InterfaceRecord& record, std::optional<Bytes> options);
  bool NeedsPlainClock(const Interface& interface) const;
  uint32_t StreamSnaplen(const Interface& interface) const;
  void RaiseSnaplens(DraftHeaders& headers);

  Spool& spool_;
  BlockWriter& blocks_;
  const Settings& settings_;
  Log& log_;
  bool asked_;
  bool aligns_;
  bool alignment_reported_ = false;
  MixFinder mixes_;
  CommonSnaplen snaplen_;
  std::optional<uint16_t> first_linktype_;  // of the input, also where that interface is left out
  std::set<uint16_t> linktypes_in_use_;
  uint64_t descriptions_written_ = 0;
  bool sliced_simple_packets_ = false;

  ByteOrder input_order_ = ByteOrder::kLittle;
  // A header that is to change its byte order waits for the next block, which may need it as it is.
  std::optional<Section> waiting_section_;
  Buffer waiting_section_options_;
  std::vector<Source> sources_;
  std::multimap<uint16_t, uint32_t> waiting_;  // indexes into sources_, by link type
  size_t waiting_option_bytes_ = 0;
  size_t unchanged_sources_ = 0;

  uint64_t section_input_offset_ = 0;
  std::vector<Description> descriptions_;
  Buffer scratch_;
};

}  // namespace pcapmend
