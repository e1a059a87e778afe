#include "pcapmend/recover/judge.h"

#include <algorithm>

namespace pcapmend {
namespace {

// A stranger is worth no more than this after a gap, and next to nothing where it is led to.
constexpr int kStrangerHeadWorth = -16 * kBit;

// A little less than any gap costs.
constexpr int kLeastGapCost = 12 * kBit;

// Tells the numbers that were seen more than once, but for the few that share a slot.
class Seen {
 public:
  void Add(uint32_t number) { counts_[Slot(number)] = counts_[Slot(number)] == 0 ? 1 : 2; }
  bool IsUsual(uint32_t number) const { return number != 0 && counts_[Slot(number)] > 1; }

 private:
  static size_t Slot(uint32_t number) { return (number * 0x9E37'79B1U) >> 22U; }
  std::array<uint8_t, 1024> counts_{};
};

Signs SignsAfter(const Node& before, const Node& node) {
  Signs signs = node.signs;
  signs[Sign::kStep] = StepSign(before.time, node.time);
  return signs;
}

}  // namespace

int Judge::Worth(uint32_t index, Value step, bool is_led_to) const {
  const Node& node = nodes_[index];
  int worth = model_.Worth(node.signs, surprises_[index][0], step, false);
  // Where decoys lead to decoys, a record that is led to says less. That must not make a gap before it the better way.
  if (is_led_to) worth = std::max(worth - kLeastGapCost, model_.Worth(node.signs, surprises_[index][1], step, true));
  if (node.stranger == Stranger::kNo) return worth;
  if (!is_led_to) return std::min(worth, kStrangerHeadWorth);
  return std::min(worth, node.stranger == Stranger::kUnproven ? 0 : -kBit);
}

// The signs that compare a candidate with the capture's other records.
void Judge::SetSigns() {
  Seen slices;
  Seen starts;
  bool has_trusted = false;
  for (const Node& node : nodes_) {
    if (!node.is_trusted) continue;
    if (node.caplen + kMostLengthsApartBytes < node.original) slices.Add(node.caplen);
    starts.Add(node.first_bytes);
    has_trusted = true;
  }
  for (Node& node : nodes_) {
    if (!node.is_packet) continue;
    node.signs[Sign::kDay] = DaySign(profile_.clock, node.time);
    node.signs[Sign::kLengths] = LengthsSign(node, profile_.LengthsAgree(node) || slices.IsUsual(node.caplen));
    if (node.caplen == 0) continue;
    node.signs[Sign::kSize] = SizeSign(node.caplen);
    if (has_trusted) node.signs[Sign::kStart] = starts.IsUsual(node.first_bytes) ? Value::kSeenStart : Value::kNewStart;
  }
}

void Judge::CountDecoysIn(uint32_t index) {
  const Node& record = nodes_[index];
  for (uint32_t inside = index + 1; inside < record.next; ++inside) {
    const Node& decoy = nodes_[inside];
    if (decoy.start == record.start || !decoy.is_sound()) continue;
    const bool leads_on = decoy.follower != kNoIndex && decoy.end < record.end;
    const Signs led_to = leads_on ? SignsAfter(decoy, nodes_[decoy.follower]) : Signs();
    model_.CountDecoy(SignsAfter(record, decoy), leads_on ? &led_to : nullptr);
  }
}

void Judge::Learn() {
  SetSigns();
  model_ = {};
  for (uint32_t index = 0; index < nodes_.size(); ++index) {
    const Node& node = nodes_[index];
    if (!node.is_trusted) continue;
    Signs signs = node.signs;
    signs[Sign::kStep] = node.trusted_step;
    model_.CountRecord(signs, node.size());
    // A false header may lead on by chance, and cover real records.
    const Value lengths = node.signs[Sign::kLengths];
    if (node.is_packet && lengths != Value::kShortOriginal && lengths != Value::kHugeOriginal) CountDecoysIn(index);
  }
  model_.Settle();
  surprises_.resize(nodes_.size());
  for (size_t index = 0; index < nodes_.size(); ++index) {
    const Node& node = nodes_[index];
    surprises_[index] = {model_.SurpriseOf(node.signs, false), model_.SurpriseOf(node.signs, true)};
    if (node.is_trusted) surprises_[index][1].decoy = kNever;
  }
}

}  // namespace pcapmend
