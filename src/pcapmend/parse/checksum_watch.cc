#include "pcapmend/parse/checksum_watch.h"

#include "pcapmend/format/packet_checksums.h"

namespace pcapmend {
namespace {

// 64 KiB, which stays in the processor's cache.
constexpr size_t kSlots = 4096;

// A source is believed while it has more than this many right checksums for each wrong one so far.
constexpr uint32_t kGoodPerBad = 2;

// Nothing is believed before the capture has this many right ones: an anonymiser leaves the three of a TCP handshake
// right. A new source is believed then, if no checksum has been wrong.
constexpr uint32_t kLeastGood = 4;

// The header's checksum is believed while all sources together have this many right ones for each wrong one.
constexpr uint32_t kGoodPerBadHeader = 8;

}  // namespace

void ChecksumWatch::Record::Count(bool is_good) {
  ++(is_good ? good : bad);
  // Halving keeps the ratio, and lets the present outweigh the distant past.
  constexpr uint32_t kMostCounted = 1U << 16U;
  if (good + bad < kMostCounted) return;
  good /= 2;
  bad /= 2;
}

bool ChecksumWatch::AccusesHeader(bool is_good) {
  const bool is_believed = headers_.good >= (headers_.bad + 1) * kGoodPerBadHeader;
  headers_.Count(is_good);
  return is_believed && !is_good;
}

bool ChecksumWatch::AccusesTransport(uint64_t source, bool is_good) {
  if (sources_.empty()) sources_.resize(kSlots);
  Record& record = sources_[static_cast<size_t>(source % kSlots)];
  if (record.source != source) record = {source};
  const bool has_good_record = record.good > record.bad * kGoodPerBad || transport_.bad == 0;
  const bool is_believed = has_good_record && transport_.good >= kLeastGood;
  record.Count(is_good);
  transport_.Count(is_good);
  return is_believed && !is_good;
}

bool ChecksumWatch::Accuses(uint16_t linktype, Bytes packet) {
  const Checksums checksums = ReadChecksums(linktype, packet);
  if (checksums.ip_header != Checksum::kUnknown && AccusesHeader(checksums.ip_header == Checksum::kGood)) return true;
  if (checksums.transport == Checksum::kUnknown) return false;
  return AccusesTransport(checksums.source, checksums.transport == Checksum::kGood);
}

}  // namespace pcapmend
