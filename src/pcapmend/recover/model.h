// What a step to a candidate is worth: log2(how often real records look so / how often other bytes do).
//
// Both rates start from the priors in signs.inc, and are then counted in the capture itself: in records that are
// trusted, and in the decoys inside their packets. That tells usbmon's headers, tables and captures in payloads from
// records, without a rule for any of them.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "pcapmend/recover/signs.h"

namespace pcapmend {

// Worth is counted in whole numbers, so that every processor gives the same answer.
inline constexpr int kBit = 16;

inline constexpr int kNever = 1000 * kBit;

// In that unit, to within a tenth of a bit.
int Log2(uint64_t number);

// The three rates of a candidate's signs, as surprise.
struct Surprise {
  int real = 0;
  int chance = 0;
  int decoy = 0;
};

class Model {
 public:
  // Of a trusted record, which has so many bytes.
  void CountRecord(const Signs& signs, uint64_t bytes);

  // Of a candidate inside a trusted record, and of the one that it leads to, if any.
  void CountDecoy(const Signs& signs, const Signs* led_to);

  // Call it once all is counted.
  void Settle();

  // All but the step, which depends on the path. A decoy has one rate at any offset, and another where a decoy leads.
  Surprise SurpriseOf(const Signs& signs, bool is_led_to) const;

  // The worth of a candidate with that `surprise`, after a step in time.
  int Worth(const Signs& signs, Surprise surprise, Value step, bool is_led_to) const;

 private:
  struct Tally {
    void Add(const Signs& signs);
    int SurpriseOf(Value value) const;

    uint32_t total = 0;
    std::array<uint16_t, kPriors.size()> counts{};
  };

  // Decoys are counted apart by their lengths: a table of numbers is not like a capture in a payload.
  struct Decoys {
    Value lengths;
    Tally anywhere;
    Tally led_to;
  };

  const Tally* FindDecoys(const Signs& signs, bool is_led_to) const;
  Decoys& DecoysLike(const Signs& signs);

  Tally real_;
  std::array<int, kPriors.size()> real_surprise_{};
  std::vector<Decoys> decoys_;
  uint64_t bytes_ = 0;  // in which decoys were looked for
  uint64_t leads_ = 0;  // decoys that might have led to another
};

}  // namespace pcapmend
