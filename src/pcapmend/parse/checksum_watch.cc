#include "pcapmend/parse/checksum_watch.h"

#include "pcapmend/format/evidence.h"

namespace pcapmend {
namespace {

// 64 KiB, which stays in the processor's cache.
constexpr size_t kSlots = 4096;

// A source is believed while it has this many right checksums for each wrong one so far.
constexpr uint32_t kGoodPerBad = 3;

// A source that is new is believed if the whole capture has this many.
constexpr uint32_t kGoodPerBadOverall = 8;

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
  const bool is_believed = headers_.good >= (headers_.bad + 1) * kGoodPerBadOverall;
  headers_.Count(is_good);
  return is_believed && !is_good;
}

bool ChecksumWatch::AccusesTransport(uint64_t source, bool is_good) {
  if (sources_.empty()) sources_.resize(kSlots);
  Record& record = sources_[static_cast<size_t>(source % kSlots)];
  if (record.source != source) record = {source};
  bool is_believed = record.good > record.bad * kGoodPerBad;
  if (record.good + record.bad == 0) is_believed = transport_.good >= (transport_.bad + 1) * kGoodPerBadOverall;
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
