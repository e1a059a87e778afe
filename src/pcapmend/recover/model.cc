#include "pcapmend/recover/model.h"

#include <algorithm>
#include <bit>

namespace pcapmend {
namespace {

// The priors weigh as much as so many counted records.
constexpr uint64_t kPriorRecords = 4;

// A few decoys in a few bytes give no rate.
constexpr uint64_t kPriorBytes = 1000;
constexpr uint64_t kPriorLeads = 4;

size_t IndexOf(Value value) { return static_cast<size_t>(value); }

}  // namespace

int Log2(uint64_t number) {
  const int whole = static_cast<int>(std::bit_width(number | 1U)) - 1;
  return whole * kBit + static_cast<int>((number * kBit >> whole) - kBit);
}

void Model::Tally::Add(const Signs& signs) {
  ++total;
  for (const Value value : signs) ++counts[IndexOf(value)];
}

// Beside those counted there is one more decoy, halfway between chance and any value at all.
int Model::Tally::SurpriseOf(Value value) const {
  constexpr int kScale = 24;
  if (value == Value::kNone) return 0;
  const uint64_t unseen = uint64_t{1} << (kScale - 1 - PriorOf(value).chance / 2);
  return Log2((uint64_t{total} + 1) << kScale) - Log2((uint64_t{counts[IndexOf(value)]} << kScale) + unseen);
}

void Model::CountRecord(const Signs& signs, uint64_t bytes) {
  real_.Add(signs);
  bytes_ += bytes;
}

Model::Decoys& Model::DecoysLike(const Signs& signs) {
  for (Decoys& decoys : decoys_) {
    if (decoys.lengths == signs[Sign::kLengths]) return decoys;
  }
  return decoys_.emplace_back(Decoys{signs[Sign::kLengths]});
}

void Model::CountDecoy(const Signs& signs, const Signs* led_to) {
  ++leads_;
  DecoysLike(signs).anywhere.Add(signs);
  if (led_to == nullptr) return;
  DecoysLike(*led_to).anywhere.Add(*led_to);
  DecoysLike(*led_to).led_to.Add(*led_to);
}

void Model::Settle() {
  constexpr int kScale = 16;
  const int all = Log2((real_.total + kPriorRecords) << kScale);
  for (size_t value = 1; value < kPriors.size(); ++value) {
    const uint64_t share =
        (uint64_t{real_.counts[value]} << kScale) + (kPriorRecords << (kScale - kPriors[value].real));
    real_surprise_[value] = all - Log2(share);
  }
}

const Model::Tally* Model::FindDecoys(const Signs& signs, bool is_led_to) const {
  for (const Decoys& decoys : decoys_) {
    const Tally& tally = is_led_to ? decoys.led_to : decoys.anywhere;
    if (decoys.lengths == signs[Sign::kLengths] && tally.total != 0) return &tally;
  }
  return nullptr;
}

Surprise Model::SurpriseOf(const Signs& signs, bool is_led_to) const {
  const Tally* decoys = FindDecoys(signs, is_led_to);
  Surprise surprise{.decoy = kNever};
  if (decoys != nullptr)
    surprise.decoy = Log2(is_led_to ? leads_ + kPriorLeads : bytes_ + kPriorBytes) - Log2(decoys->total);
  for (const Value value : signs) {
    surprise.real += real_surprise_[IndexOf(value)];
    surprise.chance += PriorOf(value).chance * kBit;
    if (decoys != nullptr) surprise.decoy += decoys->SurpriseOf(value);
  }
  return surprise;
}

int Model::Worth(const Signs& signs, Surprise surprise, Value step, bool is_led_to) const {
  const Tally* decoys = surprise.decoy < surprise.chance + 8 * kBit ? FindDecoys(signs, is_led_to) : nullptr;
  if (decoys != nullptr) surprise.decoy += decoys->SurpriseOf(step);
  surprise.chance += PriorOf(step).chance * kBit;
  return std::min(surprise.chance, surprise.decoy) - surprise.real - real_surprise_[IndexOf(step)];
}

}  // namespace pcapmend
