// Takes mended records and chooses the files that hold them.
//
// The output has the format of the input unless the settings ask for another. Classic pcap turns into pcapng where a
// joined capture does not fit its header, and into one file for each link type where classic pcap was asked for.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/parse/records.h"
#include "pcapmend/repair/draft.h"
#include "pcapmend/repair/hindsight.h"
#include "pcapmend/repair/output.h"
#include "pcapmend/repair/pcap_writer.h"
#include "pcapmend/repair/pcapng_writer.h"

namespace pcapmend {

class Repairer final : public RecordSink {
 public:
  // Without an `output` it decides and reports all the same.
  Repairer(const Settings& settings, Output* output, Log& log);

  void OnSection(const Section& section) override;
  void OnInterface(const InterfaceRecord& described) override;
  void OnBlock(const Block& block) override;
  bool OnPacket(const Packet& packet) override;
  bool TakesRuns() const override;
  void OnRun(const PacketRun& run) override;
  void OnDamage(uint64_t offset) override { hindsight_.NoteDamage(offset); }
  void OnCutEnd() override {
    for (Draft& draft : drafts_) draft.copies.NoteCutEnd();
  }
  bool WatchesChecksums(uint64_t offset) const override { return hindsight_.Watches(offset); }
  bool Accuses(uint64_t offset, uint16_t linktype, Bytes packet) override {
    return hindsight_.Accuses(offset, linktype, packet);
  }
  void OnNanoseconds(uint64_t offset) override;
  bool IsLive() const override { return spool_.is_stream(); }

  Hindsight& hindsight() { return hindsight_; }

  // The records from now on come from this member of an archive, which pcapng output says at their interfaces.
  void NameSource(std::string_view name);

  // A file or an archive's member ends at `offset`.
  void EndInput(uint64_t offset);

  void Flush();

  // Completes the files, with the finishing pass if they need it. Not for an input that held no capture.
  std::vector<WrittenFile> Finish(uint64_t end_offset);

 private:
  void BeginCapture(uint64_t offset);
  std::string CommentFor(const InterfaceRecord& record);
  bool Write(const Packet& packet);
  bool OutgrowsClassicHeader() const;
  bool WriteAsPcap(const Packet& packet);
  PcapWriter* FileFor(const InterfaceRecord& source, uint64_t offset);
  PcapWriter& Open(Draft& draft, InterfaceRecord source);
  void SwitchToPcapng(uint64_t offset);
  uint32_t DescribeClassic(const InterfaceRecord& source);
  void RefuseWhatReadersDisagreeOn(uint64_t offset);
  bool CanTakeBack(uint64_t offset, std::string_view what);
  void Reframe(const Origin& origin, std::string_view how);
  void GiveWay(InterfaceRecord& record);
  void ReframeWritten(uint64_t offset, std::string_view how);

  const Settings& settings_;
  Log& log_;
  std::optional<Format> asked_;
  Hindsight hindsight_;
  std::deque<Draft> drafts_;
  Spool& spool_;  // of the first
  std::deque<PcapWriter> pcaps_;
  std::optional<PcapngWriter> pcapng_;

  std::vector<InterfaceRecord> sources_;  // of the input's present section, for classic output and input
  std::optional<InterfaceRecord> first_source_;
  std::vector<Interface> classic_interfaces_;  // in the present section of pcapng output
  std::optional<uint32_t> source_number_;      // among those
  bool copies_records_ = false;                // the last packet went out as it came in
  PcapWriter* last_pcap_ = nullptr;
  uint64_t copied_framing_bytes_ = 0;  // in classic output: what a rewrite changes
  uint64_t source_packets_ = 0;
  std::string source_comment_;
  std::string unnamed_source_;  // the comment that the interfaces so far have gone without
  bool has_interface_ = false;
  uint64_t classic_sources_ = 0;  // whose packets have gone out under a classic header
  bool has_supplied_section_ = false;
  bool conversion_reported_ = false;
};

}  // namespace pcapmend
