// Gives each candidate of a search its signs and its worth.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "pcapmend/recover/candidates.h"
#include "pcapmend/recover/model.h"

namespace pcapmend {

class Judge {
 public:
  // It starts from the priors.
  Judge(const Profile& profile, Candidates& candidates) : profile_(profile), nodes_(candidates.nodes) { Learn(); }

  // Learns afresh what this capture's records and decoys are like, from the nodes that are trusted.
  void Learn();

  // The worth of the node at `index`, after that step in time.
  int Worth(uint32_t index, Value step, bool is_led_to) const;

 private:
  void SetSigns();
  void CountDecoysIn(uint32_t index);

  const Profile& profile_;
  std::vector<Node>& nodes_;
  std::vector<std::array<Surprise, 2>> surprises_;  // of each node: at any offset, and led to
  Model model_;
};

}  // namespace pcapmend
