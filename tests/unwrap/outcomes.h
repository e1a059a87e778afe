// What the tests of all layers ask of a run.
#pragma once

#include <gtest/gtest.h>

#include <string>

#include "fuzz/guarantees.h"
#include "support/run.h"

namespace pcapmend::test {

// The names of the layers, outermost first and with spaces between them.
inline std::string LayersOf(const Outcome& outcome) {
  std::string names;
  for (const Layer& layer : outcome.report.layers) names += (names.empty() ? "" : " ") + layer.name;
  return names;
}

inline const Place& FirstPlace(const Outcome& outcome, Code code) {
  static const Place kNone;
  EXPECT_TRUE(outcome.Has(code)) << outcome;
  return outcome.Has(code) ? outcome.report.Find(code)->places.at(0) : kNone;
}

// Repairs `input`, and expects every guarantee to hold for it: the ledger, and one answer for any chunking among them.
inline Outcome RepairChecked(const Buffer& input, const Settings& settings = {}) {
  EXPECT_EQ(fuzz::BrokenGuarantee(input, {settings}), "");
  return Repair(input, settings);
}

// How many of `found` are none of `real`.
inline size_t FalsePackets(const Packets& found, const Packets& real) {
  const auto is_false = [&](const Packet& packet) { return std::find(real.begin(), real.end(), packet) == real.end(); };
  return static_cast<size_t>(std::count_if(found.begin(), found.end(), is_false));
}

}  // namespace pcapmend::test
