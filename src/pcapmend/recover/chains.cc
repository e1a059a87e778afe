#include "pcapmend/recover/chains.h"

#include <algorithm>

namespace pcapmend {
namespace {

// A writer that is odd in several ways leaves steps that are worth less than nothing by the priors.
constexpr int kLeastLinkWorth = -8 * kBit;
constexpr int kLeastMeanWorth = -2 * kBit;

// The records that follow each other from one node on. The first may be false and still land on a true one, and a fault
// may have hit the last, so those two do not count.
struct Chain {
  uint64_t bytes() const { return end - begin; }

  // Of two readings of the same bytes the better one counts, and of a packet and its payload the larger.
  int Rank() const {
    const int size_worth = Log2(bytes() + 1) + Log2(bytes() / static_cast<uint64_t>(links) + 1);
    return worth / links + 3 * size_worth + (is_settled ? 8 * kBit : 0);
  }

  uint32_t head = 0;
  uint64_t begin = 0;
  uint64_t end = 0;
  int links = 0;
  int worth = 0;
  bool is_settled = false;  // it leads to where the parser has got
  bool is_part = false;     // of a longer one
};

std::vector<Chain> FindChains(const Judge& judge, const Candidates& candidates) {
  const std::vector<Node>& nodes = candidates.nodes;
  std::vector<Chain> chains(nodes.size());
  for (auto index = static_cast<uint32_t>(nodes.size()); index-- > 0;) {
    const Node& node = nodes[index];
    const bool is_settled = node.start == candidates.expected || node.end == candidates.expected;
    chains[index] = {.head = index, .begin = node.end, .end = node.start, .is_settled = is_settled};
    if (node.follower == kNoIndex || nodes[node.follower].stranger != Stranger::kNo) continue;
    const int worth = judge.Worth(node.follower, StepSign(node.time, nodes[node.follower].time), true);
    if (worth < kLeastLinkWorth) continue;
    Chain& rest = chains[node.follower];
    chains[index] = {index, node.end, rest.end, rest.links + 1, rest.worth + worth, is_settled || rest.is_settled};
    rest.is_part = true;
  }
  return chains;
}

}  // namespace

void TrustLongChains(const Judge& judge, Candidates& candidates) {
  std::vector<Chain> chains = FindChains(judge, candidates);
  std::erase_if(chains, [&](const Chain& chain) {
    const bool is_long = chain.bytes() > candidates.LargestCarrier() && chain.worth > kLeastMeanWorth * chain.links;
    return chain.is_part || chain.links < 2 || (!chain.is_settled && !is_long);
  });
  std::stable_sort(chains.begin(), chains.end(), [](const Chain& a, const Chain& b) { return a.Rank() > b.Rank(); });
  std::vector<Chain> taken;
  for (const Chain& chain : chains) {
    const auto overlaps = [&](const Chain& other) { return other.begin < chain.end && chain.begin < other.end; };
    if (std::any_of(taken.begin(), taken.end(), overlaps)) continue;
    taken.push_back(chain);
    uint32_t before = chain.head;
    for (int link = 1; link < chain.links; ++link) {
      const uint32_t index = candidates.nodes[before].follower;
      candidates.nodes[index].Trust(candidates.nodes[before]);
      before = index;
    }
  }
}

}  // namespace pcapmend
