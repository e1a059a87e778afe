#include "fuzz/truth/damage.h"

#include <algorithm>

#include "fuzz/mutator/pieces.h"

namespace pcapmend::fuzz::truth {
namespace {

using enum FaultKind;
using Edits = std::vector<Edit>;

constexpr size_t kSectorBytes = 512;

// Turns one fault into edits: none where the capture has nothing for it to hit.
class Striker {
 public:
  Striker(const Capture& capture, const Fault& fault, uint64_t seed)
      : capture_(capture), fault_(fault), random_(seed) {}

  Edits Strike() {
    if (fault_.kind >= kLeadingText) return HitHeader();
    const size_t end = capture_.bytes.size();
    switch (fault_.kind) {
      case kCutEnd:
        return {{{at_, end}}};
      case kZeroEnd:
        return {{{at_, end}, Buffer(fault_.size + 4096 - at_ % 4096)}};
      case kLoss:
        return {{Stretch(at_, fault_.size)}};
      case kZeros:
        return {Over(at_, Buffer(fault_.size))};
      case kGarbage:
        return {Over(at_, random_.Noise(fault_.size))};
      case kZeroedSector:
        return {Over(std::max(at_ / kSectorBytes, size_t{1}) * kSectorBytes, Buffer(kSectorBytes))};
      case kInsertedZeros:
        return {{{at_, at_}, Buffer(fault_.size)}};
      case kInsertedGarbage:
        return {{{at_, at_}, random_.Noise(fault_.size)}};
      case kInsertedText:
        return {{{at_, at_}, Text()}};
      case kRepeat:
        return Repeat();
      case kFlippedBit:
        return {Flip(at_)};
      case kFlippedLength:
        return {Flip(unit_.range.begin + LengthAt(style_) + fault_.within % 4)};
      case kRecordHeaderGarbage:
        return {Over(unit_.range.begin, random_.Noise(unit_.data.begin - unit_.range.begin))};
      case kTwoThreads:
        return TwoThreads();
      case kRestart:
        return Restart();
      default:
        return Scatter();
    }
  }

 private:
  // A quarter of the faults start in the first 32 bytes of a record, where its framing is.
  size_t Offset() const {
    const size_t size = unit_.range.size();
    return unit_.range.begin +
           (fault_.within >= 192 ? fault_.within % 32U % size : (fault_.within + 96U) % 192 * size / 192);
  }

  Range Stretch(size_t at, size_t size) const {
    return {std::min(at, capture_.bytes.size()), std::min(at + size, capture_.bytes.size())};
  }

  Edit Over(size_t at, Buffer bytes) const {
    const Range range = Stretch(at, bytes.size());
    bytes.resize(range.size());
    return {range, std::move(bytes)};
  }

  Edit Flip(size_t at) { return Over(at, {static_cast<uint8_t>(capture_.bytes[at] ^ 1U << random_.Below(8))}); }

  Buffer Text() {
    return Copy(AsBytes(random_.Of<std::string_view>(
        {"\n", "Got 1234\r", "warning: buffer full\n",
         "tcpdump: listening on eth0, link-type EN10MB (Ethernet), snapshot length 262144 bytes\n"})));
  }

  // A write that was tried again.
  Edits Repeat() const {
    const size_t size = std::min<size_t>(fault_.size, at_ - section_.headers.back().end);
    return {{{at_, at_}, Copy(Slice(capture_.bytes, at_ - size, size)), true}};
  }

  // Header, header, body, body.
  Edits TwoThreads() const {
    if (style_.IsPcapng() || index_ + 1 == capture_.units.size()) return {};
    const Unit& next = capture_.units[index_ + 1];
    if (!next.packet) return {};
    Buffer mixed = Copy(Range{next.range.begin, next.data.begin}.Of(capture_.bytes));
    Replace(mixed, mixed.size(), 0, unit_.data.Of(capture_.bytes));
    return {{.range = {unit_.data.begin, next.data.begin}, .bytes = mixed, .interleaves = true}};
  }

  // The writer is killed inside a record, and started again on the same file.
  Edits Restart() const {
    const Range headers = {section_.headers.front().begin, section_.headers.back().end};
    return {{{at_, unit_.range.end}, Copy(headers.Of(capture_.bytes))}};
  }

  // Small faults in about one of 4 to 35 records, over the next 200.
  Edits Scatter() {
    Edits edits;
    const uint32_t every = 4 + fault_.within % 32U;
    for (const Unit& unit : std::span(capture_.units).subspan(index_)) {
      if (&unit > &unit_ + std::min<size_t>(200, capture_.units.size() - index_)) break;
      if (!unit.packet || !random_.OneIn(every)) continue;
      const size_t at = unit.range.begin + random_.Below(unit.range.size());
      const size_t size = random_.Of<size_t>({3, 16, 40});
      edits.push_back(random_.Of<Edit>({Over(at, random_.Noise(size)),
                                        Over(at, Buffer(size)),
                                        {Stretch(at, size)},
                                        {{at, at}, random_.Noise(size)}}));
    }
    return edits;
  }

  Edits HitHeader() {
    const Range header = section_.headers.front();
    const Range headers = {header.begin, section_.headers.back().end};
    switch (fault_.kind) {
      case kLeadingText:
        return {{{header.begin, header.begin}, Text()}};
      case kBadMagic:
        return {Over(header.begin, random_.Noise(4))};
      case kHeaderInOtherOrder:
        return InOtherOrder(header);
      case kHeaderLost:
        return {{headers}};
      case kHeaderZeroed:
        return {Over(header.begin, Buffer(std::max<size_t>(headers.size(), std::min(fault_.size, 4096U))))};
      case kStartLost:
        return {{{header.begin, at_}}};
      default:
        return OverwriteInterface();
    }
  }

  Edits InOtherOrder(Range header) const {
    if (style_.container != Container::kPcap) return {};
    const ByteReader old(header.Of(capture_.bytes), style_.order);
    Buffer bytes;
    ByteWriter writer(bytes, style_.order == ByteOrder::kBig ? ByteOrder::kLittle : ByteOrder::kBig);
    writer.U32(old.U32(0)).U16(2).U16(4).U64(0).U32(old.U32(16)).U32(old.U32(20));
    return {{header, bytes}};
  }

  Edits OverwriteInterface() {
    if (!style_.IsPcapng()) return {};
    const Range block = section_.headers[1 + fault_.within % (section_.headers.size() - 1)];
    return {{block, random_.OneIn(2) ? Buffer(block.size()) : random_.Noise(block.size())}};
  }

  const Capture& capture_;
  const Fault& fault_;
  Random random_;
  size_t index_ = capture_.records[(fault_.place + 64U) % 256 * capture_.records.size() / 256];
  const Unit& unit_ = capture_.units[index_];
  const Section& section_ = capture_.sections[unit_.section];
  const Style& style_ = section_.style;
  size_t at_ = Offset();
};

// Leaves out the ends of an overwrite that change nothing, as where zeros go over zeros.
void Trim(Edit& edit, Bytes capture) {
  if (edit.bytes.size() != edit.range.size()) return;
  while (!edit.bytes.empty() && edit.bytes.back() == capture[edit.range.end - 1]) {
    edit.bytes.pop_back();
    --edit.range.end;
  }
  const Bytes old = edit.range.Of(capture);
  const auto same = static_cast<size_t>(std::mismatch(old.begin(), old.end(), edit.bytes.begin()).first - old.begin());
  Replace(edit.bytes, 0, same, {});
  edit.range.begin += same;
}

std::string Describe(const Edit& edit, const Capture& capture) {
  const auto record = std::partition_point(capture.records.begin(), capture.records.end() - 1, [&](size_t index) {
    return capture.units[index].range.end <= edit.range.begin;
  });
  const Range range = capture.units[*record].range;
  std::string words = " -" + std::to_string(edit.range.size()) + "+" + std::to_string(edit.bytes.size());
  words += " at " + std::to_string(edit.range.begin) + " (";
  if (edit.range.begin < range.begin) {
    words += "before";
  } else {
    words += "byte " + std::to_string(edit.range.begin - range.begin) + "/" + std::to_string(range.size()) + " of";
  }
  return words + " #" + std::to_string(record - capture.records.begin() + 1) + ")";
}

}  // namespace

Damaged::Damaged(const Recipe& recipe, const Capture& capture) {
  for (const Fault& fault : recipe.faults) {
    std::string first;
    for (Edit& edit : Striker(capture, fault, recipe.seed + fault.place).Strike()) {
      Trim(edit, capture.bytes);
      if (Add(edit) && first.empty()) first = Describe(edit, capture);
    }
    if (first.empty()) continue;
    words_.append(words_.empty() ? "" : ", ").append(fault.name).append(first);
    kinds_.push_back(fault.name);
  }
  ByteWriter writer(bytes_, ByteOrder::kLittle);
  size_t done = 0;
  for (const Edit& edit : edits_) {
    writer.Append(Range{done, edit.range.begin}.Of(capture.bytes)).Append(edit.bytes);
    new_ends_.push_back(bytes_.size());
    done = edit.range.end;
  }
  writer.Append(Slice(capture.bytes, done));
}

// An edit that changes nothing or meets an earlier one is left out.
bool Damaged::Add(Edit edit) {
  if (edit.range.size() == 0 && edit.bytes.empty()) return false;
  const auto next = std::partition_point(edits_.begin(), edits_.end(),
                                         [&](const Edit& other) { return other.range.end < edit.range.begin; });
  if (next != edits_.end() && next->range.begin <= edit.range.end) return false;
  edits_.insert(next, std::move(edit));
  return true;
}

size_t Damaged::FirstAfter(size_t offset) const {
  const auto edit =
      std::partition_point(edits_.begin(), edits_.end(), [&](const Edit& other) { return other.range.end <= offset; });
  return static_cast<size_t>(edit - edits_.begin());
}

bool Damaged::Survives(Range range) const {
  const size_t next = FirstAfter(range.begin);
  return next == edits_.size() || edits_[next].range.begin >= range.end;
}

std::optional<size_t> Damaged::Find(size_t offset) const {
  const size_t next = FirstAfter(offset);
  if (next < edits_.size()) {
    const Edit& edit = edits_[next];
    if (edit.range.begin <= offset && edit.range.size() != edit.bytes.size()) return std::nullopt;
  }
  if (next == 0) return offset;
  return new_ends_[next - 1] + (offset - edits_[next - 1].range.end);
}

}  // namespace pcapmend::fuzz::truth
