#include "offers.h"

#include <algorithm>

#include "pcapmend/format/foreign.h"
#include "pcapmend/format/linktype.h"
#include "pcapmend/report/advice.h"

namespace pcapmend {
namespace {

std::string RemedyWithoutShell(ForeignKind kind) {
  switch (kind) {
    case ForeignKind::kUnknown:
    case ForeignKind::kUnrelated:
      return "";
    case ForeignKind::kWebPage:
      return "This may be the error or login page of a download. Fetch the capture again.";
    case ForeignKind::kOtherCaptureFormat:
    case ForeignKind::kLinkPerPacket:
    case ForeignKind::kEventTraceLog:
      return "Try to open it in Wireshark, and save it as pcapng. Or export it with the program that wrote it.";
    case ForeignKind::kPacketRingBlocks:
      return "Export the packets as pcap with the program that wrote the file.";
    case ForeignKind::kTarOrZip:
    case ForeignKind::kOtherArchive:
    case ForeignKind::kLegacyLz4:
      return "Unpack it, and drop what comes out on this page.";
    case ForeignKind::kGitLfsPointer:
      return "This only stands for the capture. Download the file itself from its repository's website.";
    case ForeignKind::kLossyUtf8:
    case ForeignKind::kPowerShellText:
    case ForeignKind::kTcpdumpText:
      return "The packets cannot be rebuilt from this text. Get the capture again, saved as a file and not as text.";
    case ForeignKind::kDumpOfEthernet:
    case ForeignKind::kDumpOfRawIp:
    case ForeignKind::kDumpOfLinuxSll:
    case ForeignKind::kDumpOfLinuxSll2:
      return "Wireshark may rebuild the packets from this text: in its File menu, choose Import from Hex Dump.";
  }
  return "";
}

Offer OfferFor(Advice advice, const Report& report) {
  switch (advice) {
    case Advice::kRepair:
    case Advice::kCarveArchive:
    case Advice::kOpenOutput:
    case Advice::kTruncate:
      return {};  // The page has done these, or has no need of them.
    case Advice::kCarveImage:
      return {"Search it as a disk image", "searchImages"};
    case Advice::kDropPartial:
      return {"Leave out the packets in doubt", "partial", "drop"};
    case Advice::kUseLikelyLinktype: {
      const std::string name = LinktypeName(report.likely_linktype.value_or(0));
      return {"Label the packets as " + name, "linktype", name};
    }
    case Advice::kSplitByLinktype:
      return {"Save as classic pcap, for stricter programs", "format", "pcap"};
    case Advice::kAlignInterfaces:
      return {"Make the interfaces agree, for stricter programs", "format", "pcapng"};
    case Advice::kScrub:
      return {"The capture holds decryption keys. Prepare it before you share it."};
    case Advice::kNameLinktype:
      return {"Its header is lost, and the packets do not show their link type. Wireshark needs it.", "ask"};
    case Advice::kSupplyHeader:
      return {"It may be a capture that lost its header. If it is one of several pieces, choose them together.", "ask"};
    case Advice::kSortByTime:
      return {"The packets are not in the order of their times. In Wireshark, click the Time column to sort them."};
    case Advice::kUnpackArchive:
      return {"Unpack the archive with 7-Zip or the like, which asks for any password. Then drop the folder here."};
    case Advice::kSplitBzip2:
      return {"Later blocks of the bzip2 file may be intact, but this page cannot reach them. Keep the original."};
    case Advice::kApplyRemedy:
      return {RemedyWithoutShell(KindOfForeign(report.foreign_name))};
  }
  return {};
}

}  // namespace

std::vector<Offer> Offers(const Report& report, const Invocation& invocation) {
  std::vector<Offer> offers;
  for (const Advice advice : Advise(report, invocation)) {
    offers.push_back(OfferFor(advice, report));
    if (advice == Advice::kSupplyHeader) offers.push_back(OfferFor(Advice::kCarveImage, report));
  }
  const bool may_hold_metadata = !report.outputs.empty() && OutputFormat(report) == Format::kPcapng;
  const bool is_scrubbed = std::count(invocation.options.begin(), invocation.options.end(), "--scrub") != 0;
  if (may_hold_metadata && !is_scrubbed) offers.push_back({"Prepare for sharing", "scrub", "on"});
  std::erase_if(offers, [](const Offer& offer) { return offer.text.empty(); });
  return offers;
}

}  // namespace pcapmend
