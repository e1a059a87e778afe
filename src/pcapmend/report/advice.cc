#include "pcapmend/report/advice.h"

#include <algorithm>
#include <string_view>

#include "pcapmend/format/foreign.h"

namespace pcapmend {
namespace {

bool Found(const Report& report, Code code) { return report.Find(code) != nullptr; }

bool Given(const Invocation& invocation, std::string_view word) {
  return std::find(invocation.options.begin(), invocation.options.end(), word) != invocation.options.end();
}

bool HasUnreadableMember(const Report& report) {
  const Finding* unreadable = report.Find(Code::kArchiveUnreadable);
  return unreadable != nullptr && (unreadable->dropped_bytes != 0 || !HasOutput(report.verdict));
}

bool HasCorruptBzip2(const Report& report) {
  return Found(report, Code::kCompressedStreamCorrupt) && !report.layers.empty() &&
         report.layers.front().name == "bzip2";
}

// Whether a repair keeps whole packets that a broken compressed stream or a wrong checksum puts in doubt.
bool KeepsSuspectPackets(const Report& report) {
  for (const Finding& finding : report.findings) {
    for (const Place& place : finding.places) {
      const bool is_spoiled = place.suspect && finding.code != Code::kPacketsUnchecked;
      if (is_spoiled || (finding.code == Code::kChecksumWrong && place.fate == PacketFate::kKept)) return true;
    }
  }
  return false;
}

bool HasOneLinktype(const Report& report) {
  const std::vector<Interface>& listed = report.interfaces;
  if (listed.size() != report.interface_count) return false;
  return std::all_of(listed.begin(), listed.end(),
                     [&](const Interface& interface) { return interface.linktype == listed.front().linktype; });
}

std::vector<Advice> AdviseOnForeignFile(const Report& report, const Invocation& invocation) {
  using enum Advice;
  if (HasUnreadableMember(report)) return {kUnpackArchive};
  if (HasCorruptBzip2(report)) return {kSplitBzip2};
  // Then the compression is at fault, and what little came out of it says nothing.
  if (Found(report, Code::kCompressedStreamCorrupt)) return {};
  const ForeignKind kind = KindOfForeign(report.foreign_name);
  if (kind == ForeignKind::kUnknown && Found(report, Code::kCompressedStreamCut)) return {};
  if (kind == ForeignKind::kTarOrZip && !Given(invocation, "--carve")) return {kCarveArchive};
  // An archive holds logs and other files too.
  const bool is_in_archive = Found(report, Code::kArchiveMemberSkipped) || !report.container.empty();
  if (is_in_archive || kind == ForeignKind::kTarOrZip || kind == ForeignKind::kUnrelated) return {};
  return {kind == ForeignKind::kUnknown ? kSupplyHeader : kApplyRemedy};
}

std::vector<Advice> AdviseOnCapture(const Report& report, const Invocation& invocation) {
  using enum Advice;
  std::vector<Advice> list;
  const auto add = [&](Advice advice, bool applies) {
    if (applies) list.push_back(advice);
  };
  add(kUnpackArchive, HasUnreadableMember(report));
  add(kCarveImage, report.StartsLate() && !Given(invocation, "--carve"));
  // A copy that holds no packet is of no use.
  add(invocation.repair ? kOpenOutput : kRepair, report.HasFault() && report.packets != 0);
  // This destroys bytes. After a repair there is no need, and among several files the next may hold the packet's rest.
  add(kTruncate, report.truncation && !invocation.repair && !invocation.batch);
  add(kSortByTime, Found(report, Code::kTimesOverlap) || report.has_wrapped);
  add(kDropPartial, KeepsSuspectPackets(report) && !Given(invocation, "drop"));
  add(kSplitBzip2, HasCorruptBzip2(report));
  add(kNameLinktype, Found(report, Code::kLinktypeUnsettled));
  add(kUseLikelyLinktype, report.likely_linktype.has_value());
  if (OutputFormat(report) == Format::kPcap) return list;

  const bool is_mixed = Found(report, Code::kMixedInterfaces);
  const bool can_be_aligned = HasOneLinktype(report) && !Given(invocation, "--to") && !Given(invocation, "--scrub");
  const bool needs_classic = Found(report, Code::kTimeUnitTooFine) || (is_mixed && !can_be_aligned);
  add(needs_classic ? kSplitByLinktype : kAlignInterfaces, needs_classic || is_mixed);
  add(kScrub, Found(report, Code::kSecretsPresent) && !Found(report, Code::kMetadataScrubbed));
  return list;
}

}  // namespace

std::vector<Advice> Advise(const Report& report, const Invocation& invocation) {
  if (HasOutput(report.verdict)) return AdviseOnCapture(report, invocation);
  if (report.verdict == Verdict::kNotACapture) return AdviseOnForeignFile(report, invocation);
  if (HasUnreadableMember(report)) return {Advice::kUnpackArchive};
  return {};
}

Format OutputFormat(const Report& report) {
  if (!report.outputs.empty()) return report.outputs.front().format;
  return Found(report, Code::kFormatConverted) ? Format::kPcapng : report.format.value_or(Format::kPcap);
}

}  // namespace pcapmend
