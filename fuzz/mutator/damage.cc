#include <array>
#include <string_view>

#include "fuzz/mutator/invent.h"
#include "fuzz/mutator/mutator.h"
#include "fuzz/mutator/wrap.h"

namespace pcapmend::fuzz {
namespace {

using namespace std::string_view_literals;

// A file, and the stretch of it that is to be hit.
struct Site {
  Buffer bytes;
  ByteOrder order;
  size_t at;
  size_t size;
};

void CutEnd(Site& site, Sources& /*sources*/) { site.bytes.resize(site.at); }

void CutStart(Site& site, Sources& /*sources*/) { Replace(site.bytes, 0, site.at, {}); }

void Lose(Site& site, Sources& /*sources*/) { Replace(site.bytes, site.at, site.size, {}); }

void Repeat(Site& site, Sources& /*sources*/) {
  Replace(site.bytes, site.at, 0, Copy(Slice(site.bytes, site.at, site.size)));
}

// Zeros, noise, text or part of another file go over the stretch, before it, or in the place of all the rest.
void Intrude(Site& site, Sources& sources) {
  Random& random = sources.random;
  Buffer foreign(site.size);
  switch (random.Below(5)) {
    case 0:
      foreign = random.Noise(site.size);
      break;
    case 1:
      foreign = Copy(AsBytes(
          random.Of({"\n"sv, "tcpdump: listening on eth0, link-type EN10MB (Ethernet)\n"sv,
                     "12:00:00.000001 IP 192.0.2.1.53 > 192.0.2.2.53: UDP, length 9\n"sv, "\r\n--boundary--\r\n"sv})));
      break;
    case 2:
      foreign = Copy(Slice(sources.donor, random.OneIn(2) ? 0 : random.Below(sources.donor.size())));
      break;
    default:
      break;
  }
  Replace(site.bytes, site.at, random.Of<size_t>({0, foreign.size(), SIZE_MAX}), foreign);
}

void BreakNumber(Site& site, Sources& sources) {
  const uint32_t old = ByteReader(site.bytes, site.order).U32(site.at);
  Overwrite(site.bytes, site.at, InventNumber(old, sources.random), site.order);
}

// Rewrites classic pcap as Kuznetzov, SuSE 6.3, Red Hat 6.1, Nokia, Ixia or a writer of 64-bit times would have.
void SpeakDialect(Pieces& pieces, Random& random) {
  struct Dialect {
    uint32_t magic;
    size_t behind_record_header;
    size_t behind_file_header = 0;
    bool wide_times = false;
  };
  const auto dialect = random.Of<Dialect>({{0xa1b2cd34, 8},
                                           {0xa1b2cd34, 12},
                                           {kMicrosecondMagic, 8},
                                           {kMicrosecondMagic, 4},
                                           {0x1c0001ac, 0, 4},
                                           {kMicrosecondMagic, 0, 0, true}});
  for (Piece& piece : pieces) {
    if (piece.type == kFileHeader) {
      Overwrite(piece.bytes, 0, dialect.magic, piece.order);
      piece.bytes.resize(piece.bytes.size() + dialect.behind_file_header);
    }
    if (piece.type != kRecord) continue;
    Replace(piece.bytes, 16, 0, Buffer(dialect.behind_record_header));
    if (!dialect.wide_times) continue;
    const ByteReader record(piece.bytes, piece.order);
    Buffer times;
    ByteWriter(times, piece.order).U64(record.U32(0)).U64(record.U32(4));
    Replace(piece.bytes, 0, 8, times);
  }
}

// Faults gather where pieces meet: in the fields behind a boundary, and the length before it.
size_t ChooseOffset(const Pieces& pieces, size_t file_size, Random& random) {
  if (random.OneIn(3)) return random.Below(file_size);
  size_t at = 0;
  for (const Piece& piece : std::span(pieces).first(random.Below(pieces.size() + 1))) at += piece.bytes.size();
  if (random.OneIn(3)) return at;
  return std::min(file_size, std::max<size_t>(at + 4 * random.Below(9), 4) - 4);
}

}  // namespace

Buffer Damage(Pieces pieces, Sources& sources) {
  Random& random = sources.random;
  const bool in_dialect = random.OneIn(16);
  if (in_dialect) SpeakDialect(pieces, random);
  Site site = {Join(pieces), pieces.empty() ? ByteOrder::kLittle : pieces.front().order, 0, 0};
  site.at = ChooseOffset(pieces, site.bytes.size(), random);
  // In a large file, some faults are as long as the file.
  const auto file_bits = static_cast<uint32_t>(std::bit_width(site.bytes.size()));
  site.size = random.Size(random.OneIn(4) ? std::max(file_bits, 10U) : 10);
  auto* const hit = random.Of({CutEnd, CutStart, Lose, Lose, Repeat, Intrude, Intrude, Intrude, Intrude, BreakNumber,
                               BreakNumber, BreakNumber, BreakNumber});
  const bool wrapped = random.OneIn(4);
  if (!(in_dialect || wrapped) || random.OneIn(4)) hit(site, sources);
  if (wrapped) {
    for (uint32_t layers = random.Size(2); layers > 0; --layers) site.bytes = Wrap(site.bytes, random);
  }
  return std::move(site.bytes);
}

}  // namespace pcapmend::fuzz
